"""What every solver back end takes and gives."""

import re
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from ...model.equations.declare import Model

OptionValue = bool | int | float | str
Options = Mapping[str, OptionValue]
# What a solver claims. Only the check makes its point a schedule.
Claim = Literal[
    "optimal",
    "locally_optimal",
    "feasible",
    "infeasible",
    "not_found",
    "failed",
    "time_limit",
    "interrupted",
]

IPOPT_FAMILY = ("ipopt", "pounce")
# For a scaled model that starts near a solution. Every IPOPT since 3.12 knows these.
IPOPT_OPTIONS: dict[str, OptionValue] = {
    "bound_relax_factor": 0.0,  # keeps the base of each fractional power positive
    "nlp_scaling_method": "none",
    "mu_init": 1e-5,
    "bound_push": 1e-4,
    "max_iter": 1000,
}
_FROM_AFAR: dict[str, OptionValue] = {"mu_init": 1e-3, "bound_push": 1e-2}
GAP = 1e-6  # relative: a global solver is asked to close its gap to this
NO_BOUND = 1e19  # solvers write a bound that they lack as a number beyond this
_TOLERANCE = re.compile(r"gap|tol|stop|delta|(?<!st)eps|accept", re.IGNORECASE)
_SHORT_CUT = re.compile(r"cut_?off|target|firstfeas|firstloc", re.IGNORECASE)
# With one of these, a solver takes on trust what it would otherwise prove.
_ASSUMPTION = re.compile(r"assume|art_lower", re.IGNORECASE)


@dataclass(frozen=True)
class SolverOutput:
    """The end of one run. The model holds the solver's point only if `has_point`.

    `loose` says that the claim was made to a wide or unknown tolerance. `mishap` is what befell
    the solver's process, in words that follow its name.
    """

    claim: Claim
    message: str = ""
    has_point: bool = False
    bound: float | None = None
    duals: Mapping[ConstraintData, float] = field(default_factory=dict)
    loose: bool = False
    mishap: str = ""
    solver: str = ""

    def unproven(self, optimum: Claim = "feasible") -> "SolverOutput":
        """This output from a run that proves nothing: with no bound, and no global claim."""
        modest: dict[Claim, Claim] = {"optimal": optimum, "infeasible": "not_found"}
        return replace(self, claim=modest.get(self.claim, self.claim), bound=None)


@dataclass(frozen=True)
class Backend:
    """A solver. `integers` is None where it is not known whether the solver honours them."""

    name: str
    integers: bool | None = False
    is_global: bool = False
    options: Options = field(default_factory=dict)

    def run(self, model: Model, seconds: float | None, verbose: bool = False) -> SolverOutput:
        """Solve `model` from its present values, in at most about `seconds` of wall time."""
        output = self._run(model, seconds, verbose)
        if any(value and _ASSUMPTION.search(key) for key, value in self.options.items()):
            output = output.unproven()
        loose = output.loose or any(map(_loosens, self.options, self.options.values()))
        return replace(output, solver=self.name, loose=loose)

    def _run(self, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        raise NotImplementedError

    def version(self) -> str:
        raise NotImplementedError

    def from_afar(self) -> "Backend":
        """This solver, set for a start that may be far from a solution."""
        if self.name not in IPOPT_FAMILY:
            return self
        return replace(self, options=_FROM_AFAR | dict(self.options))

    def given(self, key: str | None = None) -> str:
        """The user's options as they are typed, or only the one named."""
        return ", ".join(f"{k}={value}" for k, value in self.options.items() if key in (None, k))

    def cautions(self) -> list[str]:
        """What a user of this solver should be told."""
        return []

    def claim(self, solved: bool) -> Claim:
        """Solved or infeasible, in words that prove something only for a global solver."""
        if self.is_global:
            return "optimal" if solved else "infeasible"
        return "locally_optimal" if solved else "not_found"

    def claim_of_code(self, code: int, message: str) -> Claim:
        """AMPL's solve_result_num in our words. The 100s mean "solved, but an error is likely"."""
        if 0 <= code < 100 or 200 <= code < 300:
            return self.claim(solved=code < 100)
        if 400 <= code < 500 and "time" in message.lower():
            return "time_limit"
        return "feasible" if 100 <= code < 200 or 400 <= code < 500 else "failed"


@dataclass(frozen=True)
class Outside(Backend):
    """A solver of the user's own. `time_option` is its name for a time limit, if that is known."""

    path: Path | None = None
    time_option: str | None = None
    environment: Mapping[str, str] = field(default_factory=dict)

    def available(self) -> bool:
        return self.path is not None

    def runs_its_path(self) -> bool:
        """Whether the program that runs is the one at `path`."""
        return True

    def cautions(self) -> list[str]:
        if self.time_option:
            return []
        return [
            f"{self.name}'s own time option is not known, so it is interrupted at the time limit, "
            "which may lose its point; give that option too."
        ]

    def options_for(self, seconds: float | None) -> dict[str, OptionValue]:
        if seconds is None or self.time_option is None:
            return dict(self.options)
        return {self.time_option: round(max(seconds, 0.01), 2), **self.options}


def _loosens(option: str, value: OptionValue) -> bool:
    """Whether an option may weaken a claim, to go by the names that solvers give such options."""
    if not _TOLERANCE.search(option):
        return bool(_SHORT_CUT.search(option))
    try:
        return not abs(float(value)) <= GAP
    except (TypeError, ValueError):
        return True


@contextmanager
def noting_ctrl_c(finish: bool = False) -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C sets, for native code that swallows the KeyboardInterrupt.

    With `finish`, the block runs to its end. Only a second Ctrl-C is raised, and not caught.
    """
    pressed = threading.Event()
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(*_: object) -> None:
        stops = pressed.is_set() or not finish
        pressed.set()
        if stops:
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    except BaseException:
        if finish or not pressed.is_set():
            raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def set_values(variables: Iterable[VarData], values: Iterable[float]) -> None:
    for variable, value in zip(variables, values, strict=True):
        variable.set_value(float(value), skip_validation=True)
