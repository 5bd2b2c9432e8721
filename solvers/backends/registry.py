"""From a solver's name to its back end: what is here, and how to get the rest."""

import os
import shutil
import sysconfig
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import pyomo.environ as pyo

from ...data import InputError
from .base import IPOPT_FAMILY, Backend, Options
from .bundled import Bundled
from .executable import Executable
from .factory import PyomoSolver
from .scip import Scip

_IDAES = "pip install idaes-pse, then idaes get-extensions"
_CONDA = "conda install -c conda-forge ipopt"
_PYSCIPOPT = 'pip install pyscipopt (the extra "global")'


@dataclass(frozen=True)
class Traits:
    """What is known of a solver. `integers` is None where that is not known.

    `native` is a back end that runs it in this process, with the package that it needs.
    """

    integers: bool | None = None
    is_global: bool = False
    time_option: str | None = None
    advice: str = "install it, and put it on PATH or give --executable"
    native: tuple[type[Backend], str] | None = None


_KNOWN = {
    "ipopt": Traits(False, False, "max_cpu_time", f"{_CONDA}; or {_IDAES}", (Bundled, "casadi")),
    "bonmin": Traits(True, False, "bonmin.time_limit", _IDAES, (Bundled, "casadi")),
    "couenne": Traits(True, True, "time_limit", _IDAES),
    "baron": Traits(True, True, "MaxTime", "get a licence, and put baron on PATH"),
    "scip": Traits(True, True, "limits/time", _PYSCIPOPT, (Scip, "pyscipopt")),
    "pounce": Traits(False, False, "max_cpu_time", "pip install pyomo-pounce"),
    "scip_direct": Traits(True, True, "limits/time"),
    "cyipopt": Traits(False, False, "max_cpu_time"),
    "ipopt_v2": Traits(False, False, "max_cpu_time"),
    "appsi_ipopt": Traits(False, False, "max_cpu_time"),
    "knitro": Traits(True, False, "maxtime"),
    "gurobi": Traits(True, False, "TimeLimit"),
    "conopt": Traits(False),
    "snopt": Traits(False),
    "minos": Traits(False),
}
# HiGHS calls a wrong answer optimal on a nonconvex objective, and (16) is always one.
_CONVEX_ONLY = ("highs", "cbc", "glpk")
_LISTED = ("ipopt", "bonmin", "scip", "ipopt-external", "bonmin-external", "couenne", "baron")


def find_backend(
    name: str | None, executable: str | Path | None = None, options: Options | None = None
) -> Backend:
    """The back end for a solver, or an InputError that says how to get it."""
    if name is None and executable is not None:
        stem = Path(executable).stem.lower()
        name = stem if stem in _KNOWN else "ipopt"
    name = (name or "ipopt").lower().removeprefix("casadi_")
    own, name = name.endswith("-external"), name.removesuffix("-external")
    if name.removeprefix("appsi_") in _CONVEX_ONLY:
        raise InputError(
            f"solver: {name} takes only linear or convex models, and Model 1 is neither; "
            "flowbatch export writes an .lp file"
        )
    traits = _KNOWN.get(name, Traits())
    common = (name, traits.integers, traits.is_global, dict(options or {}))
    if executable is None and not own and traits.native and find_spec(traits.native[1]):
        return traits.native[0](*common)

    path = find_executable(executable or name)
    if executable is not None and path is None:
        raise InputError(
            f"executable: {executable} is not a program that can be run. "
            f"To get {name}: {traits.advice}"
        )
    if name in pyo.SolverFactory and name not in IPOPT_FAMILY:
        solver = PyomoSolver(
            *common, path if name in _KNOWN or executable else None, traits.time_option
        )
        if solver.available():
            return solver
    elif path is not None:
        return Executable(*common, path, traits.time_option)
    raise InputError(
        f"solver: {name} was not found. To get it: {traits.advice}. "
        "flowbatch solvers lists what is here."
    )


def find_executable(name: str | Path) -> Path | None:
    """A program by its path, on PATH, beside this Python's scripts, or where IDAES puts it."""
    folders = [os.environ.get("PATH", ""), sysconfig.get_path("scripts")]
    for variable, below in (("IDAES_DATA", "bin"), ("LOCALAPPDATA", "idaes/bin")):
        if variable in os.environ:
            folders.append(str(Path(os.environ[variable], below)))
    folders += [str(Path("~/.idaes/bin").expanduser())]
    found = shutil.which(Path(name).expanduser(), path=os.pathsep.join(folders))
    if found is None and name not in _KNOWN:
        found = shutil.which(Path(name).absolute())
    return Path(found).absolute() if found else None


def available_solvers() -> list[dict[str, str]]:
    """For each solver its name, its kind, and its version and place or else how to get it."""
    rows = []
    for name in (*_LISTED, "pounce"):
        traits = _KNOWN[name.removesuffix("-external")]
        kind = ("global" if traits.is_global else "local") + (
            ", integers" if traits.integers else ""
        )
        row = {"name": name, "kind": kind, "version": "", "place": "", "advice": traits.advice}
        try:
            backend = find_backend(name)
        except InputError:
            rows.append(row)
        else:
            place = str(getattr(backend, "path", None) or "")
            rows.append(row | {"version": backend.version(), "place": place, "advice": ""})
    return rows
