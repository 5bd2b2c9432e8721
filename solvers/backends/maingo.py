"""MAiNGO through maingopy. It takes no interrupt, so one loses its point, though not its bound."""

from __future__ import annotations

import math
import re
import signal
from contextlib import suppress
from dataclasses import replace
from types import ModuleType
from typing import TYPE_CHECKING

from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.fbbt.fbbt import fbbt

from ...model.equations.declare import Model
from . import process
from .algebra import Algebra, Column, Functions
from .base import GAP, Claim, OptionValue, SolverOutput
from .library import Library
from .refusals import bad_option

if TYPE_CHECKING:
    from maingopy import EvaluationContainer, FFVar, MAiNGOmodel, OptimizationVariable

_CLAIMS: dict[str, Claim] = {"GLOBALLY_OPTIMAL": "optimal", "INFEASIBLE": "infeasible"}
_FUNCTIONS = ("exp", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_TINY = 1e-12
_WIDE = 1e4  # typical sizes either side of its start, for a variable with no bound
_NO_FILES = ("writeResultFile", "writeCsv", "writeJson")


class Maingo(Library):
    package = "maingopy"

    def solve(
        self, api: ModuleType, model: Model, seconds: float | None, verbose: bool
    ) -> SolverOutput:
        algebra = _bounded(model, _functions(api))
        if algebra.contradictory:
            return SolverOutput("not_found", "a bound or a constraint on fixed variables is broken")
        problem = _problem(api, algebra)
        solver = api.MAiNGO(problem)
        settings: dict[str, OptionValue] = {"epsilonR": 10 * GAP, "epsilonA": 1e-9}
        settings |= dict.fromkeys(_NO_FILES, 0)
        settings["loggingDestination"] = int(verbose or process.CAN_FORK)
        limit = math.inf if seconds is None else max(int(seconds + 0.3), 1)
        if seconds is not None:  # it takes whole seconds, and no wall time under 10
            settings |= {"maxTime": limit, "maxwTime": max(limit, 10)}
        for key, value in (settings | dict(self.options)).items():
            if not isinstance(value, int | float):
                raise bad_option(self, "its options are numbers", key)
            if not solver.set_option(key, value):
                raise bad_option(self, "it has no such option", key)
        if process.CAN_FORK:  # Python would put the signal off until the solve is over
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        status = solver.solve().name

        found = status in ("GLOBALLY_OPTIMAL", "FEASIBLE_POINT")
        if found:
            algebra.load(solver.get_solution_point())
        late = solver.get_wallclock_solution_time() >= limit
        claim = _CLAIMS.get(status, "time_limit" if late else "feasible")
        output = SolverOutput(claim, status.lower().replace("_", " "), found)
        if name := _unbounded(algebra):
            mishap = f"needs bounds on {name}, and proves nothing within the wide ones assumed"
            return replace(output.unproven(), mishap=mishap)
        if status != "GLOBALLY_OPTIMAL" and not solver.get_iterations():
            return output  # with no branch and bound, what it calls a bound is its point's value
        return replace(output, bound=algebra.bound(solver.get_final_LBD()))

    def bound_in(self, log: str, model: Model) -> float | None:
        """The last in its table of iterations, lowered to allow for the seven printed digits."""
        found = re.findall(r"^[ *]*\d+ +(-?\d\.\d{6}E[-+]\d+) ", log, re.MULTILINE | re.IGNORECASE)
        if not found or _unbounded(algebra := _bounded(model, {})):
            return None
        bound = float(found[-1])
        return algebra.bound(bound - 1e-6 * abs(bound))


def _bounded(model: Model, functions: Functions) -> Algebra:
    """MAiNGO needs every bound. A missing one is derived from the rows, if it can be."""
    algebra = Algebra(model, "maingo", functions)
    if not _unbounded(algebra):
        return algebra
    given = [(variable, variable.lower, variable.upper) for variable in algebra.variables]
    try:
        with suppress(InfeasibleConstraintException):  # which is for MAiNGO to find
            fbbt(model)
        for (variable, lower, upper), column in zip(given, algebra.columns, strict=True):
            if math.isfinite(column.upper - column.lower):
                variable.bounds = lower, upper
        return Algebra(model, "maingo", functions)
    finally:
        for variable, lower, upper in given:
            variable.bounds = lower, upper


def _unbounded(algebra: Algebra) -> str | None:
    return next((c.name for c in algebra.columns if math.isinf(c.upper - c.lower)), None)


def _functions(api: ModuleType) -> Functions:
    """MAiNGO gives up if the bounds let an argument leave its domain, so each is held inside."""

    def log(x: FFVar | float) -> FFVar:
        return api.log(api.max(x, _TINY))

    def power(x: FFVar | float, y: FFVar | float) -> FFVar:
        if isinstance(x, float):
            return api.exp(math.log(x) * y)
        if not isinstance(y, float):
            return api.exp(log(x) * y)
        if y.is_integer():
            return api.pow(x, int(y))
        return api.pow(api.max(x, 0.0 if y > 0 else _TINY), y)

    return {name: getattr(api, name) for name in _FUNCTIONS} | {
        "abs": api.fabs,
        "log": log,
        "log10": lambda x: log(x) / math.log(10),
        "pow": power,
        "sqrt": lambda x: api.sqrt(api.max(x, 0.0)),
    }


def _problem(api: ModuleType, algebra: Algebra) -> MAiNGOmodel:
    def variable(column: Column) -> OptimizationVariable:
        lower = column.lower if column.lower > -math.inf else column.start - _WIDE
        upper = column.upper if column.upper < math.inf else column.start + _WIDE
        kind = api.VT_INTEGER if column.integer else api.VT_CONTINUOUS
        return api.OptimizationVariable(api.Bounds(lower, upper), kind, column.name)

    class Problem(api.MAiNGOmodel):  # type: ignore[name-defined]
        def get_variables(self) -> list[OptimizationVariable]:
            return list(map(variable, algebra.columns))

        def get_initial_point(self) -> list[float]:
            return [column.start for column in algebra.columns]

        def evaluate(self, columns: list[FFVar]) -> EvaluationContainer:
            algebra.use(columns)
            rows, result = list(algebra.rows()), api.EvaluationContainer()
            ranges = [row for row in rows if row[0] != row[2]]
            result.objective = algebra.objective()
            result.eq = [body - lower for lower, body, upper in rows if lower == upper]
            result.ineq = [lower - body for lower, body, _ in ranges if lower > -math.inf] + [
                body - upper for _, body, upper in ranges if upper < math.inf
            ]
            return result

    return Problem()
