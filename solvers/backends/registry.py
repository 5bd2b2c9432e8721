"""From a solver's name to its back end: what is here, and how to get the rest."""

import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import pyomo.environ as pyo

from ...data import InputError
from .baron import Baron
from .base import IPOPT_FAMILY, Backend, Options, Outside
from .bundled import Bundled
from .executable import Executable
from .factory import PyomoSolver
from .gams import Gams
from .gurobi import Gurobi
from .library import Library
from .maingo import Maingo
from .scip import Scip
from .xpress import Xpress

_IDAES = "pip install idaes-pse, then idaes get-extensions"
_CONDA = "conda install -c conda-forge ipopt"


@dataclass(frozen=True)
class Traits:
    """What is known of a solver. `integers` is None where that is not known.

    `native` is a back end that needs no program, with the package that it does need. A solver
    with such a back end and no `time_option` is never run as a program. `program` is the back end
    of a program that speaks neither AMPL's protocol nor Pyomo's usual one.
    """

    integers: bool | None = None
    is_global: bool = False
    time_option: str | None = None
    advice: str = "install it, and put it on PATH or give --executable"
    native: tuple[type[Backend], str] | None = None
    program: type[Outside] | None = None


def _from_pip(library: type[Library], extra: str, time_option: str | None = None) -> Traits:
    advice = f'pip install {library.package} (the extra "{extra}")'
    return Traits(True, True, time_option, advice, (library, library.package))


_KNOWN = {
    "ipopt": Traits(False, False, "max_cpu_time", f"{_CONDA}; or {_IDAES}", (Bundled, "casadi")),
    "bonmin": Traits(True, False, "bonmin.time_limit", _IDAES, (Bundled, "casadi")),
    "scip": _from_pip(Scip, "global", "limits/time"),
    "gurobi": _from_pip(Gurobi, "gurobi"),
    "xpress": _from_pip(Xpress, "xpress"),
    "maingo": _from_pip(Maingo, "maingo"),
    "couenne": Traits(True, True, "time_limit", _IDAES),
    "baron": Traits(True, True, "MaxTime", "get a licence, and put baron on PATH", program=Baron),
    "gams": Traits(True, False, "reslim", "get a licence, and put gams on PATH", program=Gams),
    "pounce": Traits(False, False, "max_cpu_time", "pip install pyomo-pounce"),
    "knitro": Traits(True, False, "maxtime"),
    **dict.fromkeys(("cyipopt", "conopt", "snopt", "minos"), Traits(False)),
}
# HiGHS calls a wrong answer optimal on a nonconvex objective, and (16) is always one.
_CONVEX_ONLY = ("highs", "cbc", "glpk")
_LISTED = (
    *("ipopt", "bonmin", "scip", "gurobi", "xpress", "maingo"),
    *("ipopt-external", "bonmin-external", "couenne", "baron", "pounce"),
)
_INTERFACE = re.compile(r"^appsi_|(_direct|_persistent|_minlp|_v2)+$")  # as Pyomo names its own


def find_backend(
    name: str | None, executable: str | Path | None = None, options: Options | None = None
) -> Backend:
    """The back end for a solver, or an InputError that says how to get it."""
    if name is None and executable is not None:
        stem = Path(executable).stem.lower()
        name = stem if stem in _KNOWN else "ipopt"
    name = (name or "ipopt").lower().removeprefix("casadi_")
    own, name = name.endswith("-external"), name.removesuffix("-external")
    if (plain := _INTERFACE.sub("", name)) in _CONVEX_ONLY:
        raise InputError(
            f"solver: {name} takes only linear or convex models, and Model 1 is neither; "
            "flowbatch export writes an .lp file"
        )
    if plain != name and plain in _KNOWN and (_KNOWN[plain].native or _KNOWN[plain].program):
        own, name = own or plain == "ipopt", plain  # Pyomo's names for IPOPT mean the program
    traits = _KNOWN.get(name, Traits())
    common = (name, traits.integers, traits.is_global, dict(options or {}))
    if traits.native:
        backend, package = traits.native
        if executable is None and not own and find_spec(package):
            return backend(*common)
        if traits.time_option is None:
            raise InputError(f"solver: {name} runs only from its Python package: {traits.advice}")

    path = find_executable(executable or name)
    if executable is not None and path is None:
        raise InputError(
            f"executable: {executable} is not a program that can be run. "
            f"To get {name}: {traits.advice}"
        )
    is_pyomos = name in pyo.SolverFactory and name not in IPOPT_FAMILY
    if is_pyomos and name not in _KNOWN and executable is None:
        path = None  # Pyomo knows best which program, if any, such a name stands for
    kind = traits.program or (PyomoSolver if is_pyomos else Executable)
    solver = kind(*common, path, traits.time_option, _environment(path))
    if not solver.available():
        raise InputError(
            f"solver: {name} was not found. To get it: {traits.advice}. "
            "flowbatch solvers lists what is here."
        )
    if executable is not None and not solver.runs_its_path():
        raise InputError(f"executable: Pyomo's {name} cannot be given a program; leave it out")
    return solver


def find_executable(name: str | Path) -> Path | None:
    """A program by its path, on PATH, beside this Python's scripts, or where IDAES puts it."""
    folders: list[str | Path] = [
        os.environ.get("PATH", ""),
        sysconfig.get_path("scripts"),
        *_idaes_folders(),
    ]
    found = _which(name, folders)
    if found is None and name not in _KNOWN:
        found = _which(Path(name).absolute(), [])
    wrapper = name == "pounce" and found == _which(name, [sysconfig.get_path("scripts")])
    if wrapper and (package := find_spec("pounce")) and package.origin:  # which is slow to start
        found = _which(name, [Path(package.origin).with_name("bin")]) or found
    return Path(found).absolute() if found else None


def _which(name: str | Path, folders: Sequence[str | Path]) -> str | None:
    """Before Python 3.12, Windows' `which` takes only text, and adds no .exe to a path."""
    text = os.path.expanduser(name)  # noqa: PTH111, since a Path would lose the ./ of ./ipopt
    places = os.pathsep.join(map(str, folders))
    return shutil.which(text, path=places) or shutil.which(f"{text}.exe", path=places)


def _idaes_folders() -> list[Path]:
    places = (("IDAES_DATA", "bin"), ("LOCALAPPDATA", "idaes/bin"))
    named = [Path(os.environ[name], below) for name, below in places if name in os.environ]
    with suppress(RuntimeError):  # there is no home folder
        named.append(Path.home() / ".idaes" / "bin")
    return named


def _environment(program: Path | None) -> dict[str, str]:
    """IDAES's solvers need the libraries beside them, which IDAES itself puts on this path."""
    folder = program and program.resolve().parent
    if folder not in [place.resolve() for place in _idaes_folders()]:
        return {}
    name = {"darwin": "DYLD_LIBRARY_PATH", "win32": "PATH"}.get(sys.platform, "LD_LIBRARY_PATH")
    return {name: os.pathsep.join(filter(None, [os.environ.get(name), str(folder)]))}


def available_solvers() -> list[dict[str, str]]:
    """For each solver its name, its kind, and its version and place or else how to get it."""
    rows = []
    for name in _LISTED:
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
