"""BARON, and any other solver that Pyomo's SolverFactory knows by name."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .base import Backend, Claim, Reply

_CLAIMS: dict[str, Claim] = {
    "maxTimeLimit": "time_limit",
    "userInterrupt": "interrupted",
    "locallyOptimal": "locally_optimal",
    "feasible": "feasible",
    "maxIterations": "feasible",
    "maxEvaluations": "feasible",
    "minStepLength": "feasible",
    "other": "feasible",
    "unknown": "feasible",
}


@dataclass(frozen=True)
class PyomoSolver(Backend):
    """`time_option` is the solver's own name for a time limit, if that is known."""

    path: Path | None = None
    time_option: str | None = None

    def available(self) -> bool:
        try:
            with _quiet():
                return bool(self._create().available(exception_flag=False))
        except Exception:  # each interface fails in its own way
            return False

    def version(self) -> str:
        try:
            with _quiet():
                return ".".join(map(str, self._create().version()))
        except Exception:
            return "unknown"

    def cautions(self) -> list[str]:
        if self.time_option:
            return []
        return [
            f"{self.name}'s own time option is not known, so a time limit holds only between "
            "solves; give that option too."
        ]

    def run(self, model: Model, seconds: float | None, verbose: bool = False) -> Reply:
        options = {}
        if seconds is not None and self.time_option:  # Pyomo's `timelimit` loses the incumbent
            options[self.time_option] = round(max(seconds, 0.01), 2)
        try:
            with _quiet():
                solver = self._create()
                for key, value in (options | dict(self.options)).items():
                    solver.options[key] = value
                results = solver.solve(model, tee=verbose, load_solutions=False)
                claim = self._claim_of(results.solver)
                found = len(results.solution) > 0 and claim not in ("infeasible", "not_found")
                if found and claim != "failed":
                    results.solver.status = pyo.SolverStatus.ok
                    model.solutions.load_from(results)
        except Exception as error:
            return Reply("failed", " ".join(str(error).split())[:200])
        if not found and claim in ("optimal", "locally_optimal", "feasible"):
            return Reply("failed", f"{self.name} gave no point")
        lower = active_objective(model).is_minimizing()
        bound = results.problem.lower_bound if lower else results.problem.upper_bound
        known = self.is_global and isinstance(bound, float) and math.fabs(bound) < 1e19
        message = str(results.solver.termination_condition)
        return Reply(claim, message, found and claim != "failed", bound if known else None)

    def _create(self) -> Any:
        return pyo.SolverFactory(self.name, **({"executable": str(self.path)} if self.path else {}))

    def _claim_of(self, report: Any) -> Claim:
        ending = str(report.termination_condition)
        if ending in ("optimal", "globallyOptimal"):  # with a warning, "an error is likely"
            return self.claim(solved=True) if str(report.status) == "ok" else "feasible"
        if ending == "infeasible":
            return self.claim(solved=False)
        return _CLAIMS.get(ending, "failed")


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back Pyomo's log, which repeats at length what the reply says."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
