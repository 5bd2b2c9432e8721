"""BARON, and any other solver that Pyomo's SolverFactory knows by name."""

import logging
import math
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from ...model.values import every
from . import process
from .base import Claim, Outside, SolverOutput
from .refusals import require_no_refusal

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
class PyomoSolver(Outside):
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

    def _run(self, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        work = partial(self._solve, model, seconds, verbose)
        output, log = process.in_a_fork(work, every(model), seconds, verbose)
        require_no_refusal(self, output, log)
        return output

    def _solve(self, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        if process.CAN_FORK:  # this process is the solver's own
            os.environ.update(self.environment)
            signal.signal(signal.SIGINT, lambda *_: None)  # Pyomo must live to read the answer
        with _quiet():
            solver = self._create()
            try:
                for key, value in self.options_for(seconds).items():  # `timelimit` loses the point
                    solver.options[key] = value
                results = solver.solve(model, tee=verbose or process.CAN_FORK, load_solutions=False)
            except ApplicationError as error:
                mishap = process.death(getattr(solver, "_rc", None))
                return SolverOutput("failed", mishap or str(error), mishap=mishap)
            except (AttributeError, TypeError, ValueError, NotImplementedError) as error:
                if getattr(solver, "_rc", None) is not None:  # its program did run
                    raise
                cause = " ".join(str(error).split())[:200]
                raise InputError(
                    f"solver: Pyomo's {self.name} cannot be used here ({cause}). "
                    "flowbatch solvers lists those that can."
                ) from error
            claim, found = self._claim_of(results.solver), len(results.solution) > 0
            if found:
                results.solver.status = pyo.SolverStatus.ok
                model.solutions.load_from(results)
        lower = active_objective(model).is_minimizing()
        bound = results.problem.lower_bound if lower else results.problem.upper_bound
        known = self.is_global and isinstance(bound, float) and math.fabs(bound) < 1e19
        message = str(results.solver.termination_condition)
        return SolverOutput(claim, message, found, bound if known else None)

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
    """Hold back Pyomo's log, which repeats at length what the output says."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
