"""`SolverFactory("casadi_ipopt")` and `SolverFactory("casadi_bonmin")`, for any Pyomo model."""

import warnings
from dataclasses import replace
from typing import Self

import casadi
import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ...model.editing.edits import has_integers
from ...model.editing.rewriting import PlainCopy
from ...model.equations.declare import Model
from ...model.values import restore, snapshot
from .base import Options, SolverOutput
from .bundled import Bundled

AS_WRITTEN = 1e-4  # IPOPT's own tolerance on a constraint
# As with Pyomo's own IPOPT interface, "optimal" and "infeasible" are local findings.
_ENDINGS = {
    "locally_optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "feasible": (SolverStatus.warning, TerminationCondition.minStepLength),
    "not_found": (SolverStatus.warning, TerminationCondition.infeasible),
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "failed": (SolverStatus.error, TerminationCondition.solverFailure),
}


@pyo.SolverFactory.register("casadi_ipopt", doc="IPOPT from the casadi wheel")
class CasadiIpopt:
    """A Pyomo solver. It loads values into the model only when the solve has converged."""

    solver, integers = "ipopt", False

    def __init__(self, options: Options | None = None, **_: object) -> None:
        self.name = f"casadi_{self.solver}"
        self.options = Bunch(**(options or {}))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def available(self, exception_flag: bool = False) -> bool:
        return casadi.has_nlpsol(self.solver)

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        """The version of casadi."""
        return tuple(int(part) for part in casadi.__version__.split(".") if part.isdigit())

    def solve(
        self,
        model: Model,
        *,
        tee: bool = False,
        options: Options | None = None,
        timelimit: float | None = None,
        load_solutions: bool = True,
        **_: object,
    ) -> SolverResults:
        """Solve from the model's present values. Options about files have no effect."""
        plain = PlainCopy(model)
        if not self.integers and has_integers(plain.m):
            choices = ", ".join(sorted({s.parent_component().name for s, _ in plain.written.rules}))
            what = f"the choices in {choices}" if choices else "the model's integer variables"
            raise ValueError(f"IPOPT would relax {what}: use casadi_bonmin")
        for assumption in plain.written.assumptions:
            warnings.warn(assumption, stacklevel=2)
        given = dict(self.options) | dict(options or {})
        before = snapshot(model)
        backend = Bundled(self.solver, self.integers, options=given, tuned=False)
        output = backend.run(plain.m, timelimit, tee)
        if output.claim == "locally_optimal":
            plain.written.settle()
            faults, duals = plain.written.violations(AS_WRITTEN), plain.duals(output.duals)
            output = (
                SolverOutput("failed", str(faults[0])) if faults else replace(output, duals=duals)
            )
        if solved := output.claim == "locally_optimal":
            plain.hand_back(pyo.Var)
            if load_solutions:
                plain.hand_back(pyo.BooleanVar)
        results = SolverResults()
        results.solver.name, results.solver.message = self.name, output.message
        if solved and not load_solutions:
            _store(results, model, output)
        if not (solved and load_solutions):
            restore(before)
        if output.claim == "interrupted":
            raise KeyboardInterrupt
        results.solver.status, results.solver.termination_condition = _ENDINGS[output.claim]
        if load_solutions and "dual" in dict(active_import_suffix_generator(model)):
            model.dual.clear()
            model.dual.update(output.duals)
        return results


@pyo.SolverFactory.register("casadi_bonmin", doc="Bonmin from the casadi wheel")
class CasadiBonmin(CasadiIpopt):
    solver, integers = "bonmin", True


def _store(results: SolverResults, model: Model, output: SolverOutput) -> None:
    """Put the solution in `results`, for `model.solutions.load_from`."""
    symbols, solution = SymbolMap(), Solution()
    solution.status = SolutionStatus.optimal
    for number, (variable, value) in enumerate(snapshot(model)):
        if value is not None and not variable.fixed:
            symbols.addSymbol(variable, f"v{number}")
            solution.variable[f"v{number}"] = {"Value": value}
    for number, (row, dual) in enumerate(output.duals.items()):
        symbols.addSymbol(row, f"c{number}")
        solution.constraint[f"c{number}"] = {"Dual": dual}
    solution._cuid = False
    results.solution.insert(solution)
    results._smap = symbols
