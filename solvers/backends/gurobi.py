"""Gurobi through gurobipy, from version 12, which solves nonlinear models globally."""

import math
import operator
from typing import Any

from ...model.equations.declare import Model
from .algebra import Algebra
from .base import GAP, Claim, SolverOutput
from .library import Library
from .refusals import bad_option, no_licence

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

    def solve(self, api: Any, model: Model, seconds: float | None, verbose: bool) -> SolverOutput:
        functions = {n: getattr(api.nlfunc, n) for n in _FUNCTIONS if hasattr(api.nlfunc, n)}
        algebra = Algebra(model, self.name, functions | {"pow": operator.pow})
        if algebra.contradictory:
            return SolverOutput("not_found", "a bound or a constraint on fixed variables is broken")
        # Dual reductions would leave "infeasible or unbounded" undecided.
        settings = {"OutputFlag": int(verbose), "MIPGap": GAP, "DualReductions": 0}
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
                return _reply(api, problem, columns, algebra)


def _fill(api: Any, problem: Any, algebra: Algebra) -> list[Any]:
    columns = [
        problem.addVar(column.lower, column.upper, vtype="I" if column.integer else "C")
        for column in algebra.columns
    ]
    for variable, column in zip(columns, algebra.columns, strict=True):
        variable.Start = column.start
    algebra.use(columns)

    def as_variable(body: Any, lower: float = -math.inf, upper: float = math.inf) -> Any:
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


def _reply(api: Any, problem: Any, columns: list[Any], algebra: Algebra) -> SolverOutput:
    names = {getattr(api.GRB.Status, name): name for name in dir(api.GRB.Status) if name.isupper()}
    status, found = names.get(problem.Status, str(problem.Status)), problem.SolCount > 0
    if found:
        algebra.load(problem.getAttr("X", columns))
    try:
        bound = algebra.bound(problem.ObjBound)
    except (api.GurobiError, AttributeError):
        bound = None
    return SolverOutput(
        _CLAIMS.get(status, "feasible"), status.lower().replace("_", " "), found, bound
    )
