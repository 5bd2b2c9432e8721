"""Gurobi through gurobipy, from version 12, which solves nonlinear models globally."""

from __future__ import annotations

import math
import operator
from types import ModuleType
from typing import TYPE_CHECKING

from ...model.equations.declare import Model
from .algebra import Algebra
from .base import GAP, Claim, OptionValue, SolverOutput
from .library import Library
from .refusals import bad_option, no_licence

if TYPE_CHECKING:
    import gurobipy as gp

_CLAIMS: dict[str, Claim] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "LOCALLY_OPTIMAL": "locally_optimal",
    "TIME_LIMIT": "time_limit",
    "INTERRUPTED": "interrupted",
}
_FUNCTIONS = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh")


class Gurobi(Library):
    package = "gurobipy"

    def solve(
        self, api: ModuleType, model: Model, seconds: float | None, verbose: bool
    ) -> SolverOutput:
        functions = {n: getattr(api.nlfunc, n) for n in _FUNCTIONS if hasattr(api.nlfunc, n)}
        algebra = Algebra(model, self.name, functions | {"pow": operator.pow})
        if algebra.contradictory:
            return SolverOutput("not_found", "a bound or a constraint on fixed variables is broken")
        # Dual reductions would leave "infeasible or unbounded" undecided.
        settings: dict[str, OptionValue] = {
            "OutputFlag": int(verbose),
            "MIPGap": GAP,
            "DualReductions": 0,
        }
        settings |= {} if seconds is None else {"TimeLimit": seconds}
        with api.Env(empty=True) as environment:
            for key, value in (settings | dict(self.options)).items():
                try:
                    environment.setParam(key, value)
                except (api.GurobiError, TypeError, ValueError) as error:
                    raise bad_option(self, error, key) from error
            try:
                environment.start()
            except api.GurobiError as error:
                raise no_licence(self, error) from error
            with api.Model(env=environment) as problem:
                columns = _fill(api, problem, algebra)
                try:
                    problem.optimize()
                except api.GurobiError as error:
                    if error.errno == api.GRB.Error.SIZE_LIMIT_EXCEEDED:
                        raise no_licence(self, error) from error
                    raise
                return _output(api, problem, columns, algebra)


def _fill(api: ModuleType, problem: gp.Model, algebra: Algebra) -> list[gp.Var]:
    columns = [
        problem.addVar(column.lower, column.upper, vtype="I" if column.integer else "C")
        for column in algebra.columns
    ]
    for variable, column in zip(columns, algebra.columns, strict=True):
        variable.Start = column.start
    algebra.use(columns)

    def as_variable(body: gp.NLExpr, lower: float = -math.inf, upper: float = math.inf) -> gp.Var:
        variable = problem.addVar(lower, upper)  # Gurobi takes a nonlinear row only as y = f(x)
        problem.addGenConstrNL(variable, body)
        return variable

    for lower, body, upper in algebra.rows():
        if isinstance(body, api.NLExpr):
            as_variable(body, lower, upper)
        elif lower == upper:
            problem.addConstr(body == lower)
        else:
            if lower > -math.inf:
                problem.addConstr(body >= lower)
            if upper < math.inf:
                problem.addConstr(body <= upper)
    objective = algebra.objective()
    problem.setObjective(as_variable(objective) if isinstance(objective, api.NLExpr) else objective)
    return columns


def _output(
    api: ModuleType, problem: gp.Model, columns: list[gp.Var], algebra: Algebra
) -> SolverOutput:
    names = {getattr(api.GRB.Status, name): name for name in dir(api.GRB.Status) if name.isupper()}
    status, found = names.get(problem.Status, str(problem.Status)), problem.SolCount > 0
    if found:
        algebra.load(problem.getAttr("X", columns))
    try:
        bound = algebra.bound(problem.ObjBound)
    except (api.GurobiError, AttributeError):
        bound = None
    message = status.lower().replace("_", " ")
    output = SolverOutput(_CLAIMS.get(status, "feasible"), message, found, bound)
    is_local = getattr(problem.Params, "OptimalityTarget", 0) == 1  # a choice since version 13
    return output.unproven("locally_optimal") if is_local else output
