"""Any other solver that Pyomo's SolverFactory knows by name."""

import logging
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.opt import OptSolver
from pyomo.opt.results.solver import SolverInformation

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from ...model.values import every
from . import process
from .base import NO_BOUND, Claim, Options, Outside, SolverOutput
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
            with _quiet(), self._interface() as solver:
                return bool(solver.available(exception_flag=False))
        except Exception:  # each interface fails in its own way
            return False

    def version(self) -> str:
        try:
            with _quiet(), self._interface() as solver:
                return ".".join(map(str, solver.version()))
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
        with _quiet(), self._interface() as solver:
            try:
                self._configure(solver, self.options_for(seconds))  # `timelimit` loses the point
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
        known = self.is_global and isinstance(bound, float) and abs(bound) < NO_BOUND
        message = str(results.solver.termination_condition)
        return SolverOutput(claim, message, found, bound if known else None)

    def runs_its_path(self) -> bool:
        """Some of Pyomo's interfaces take `executable`, and pass it over without a word."""
        with _quiet(), self._interface() as solver:
            program = getattr(solver, "executable", None)
            program = program() if callable(program) else program
        return bool(program) and Path(str(program)) == self.path

    @contextmanager
    def _interface(self) -> Iterator[OptSolver]:
        yield pyo.SolverFactory(self.name, **({"executable": str(self.path)} if self.path else {}))

    def _configure(self, solver: OptSolver, options: Options) -> None:
        for key, value in options.items():
            solver.options[key] = value

    def _claim_of(self, report: SolverInformation) -> Claim:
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
