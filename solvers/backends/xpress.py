"""FICO Xpress through its Python package, with the global solver chosen."""

from __future__ import annotations

import operator
import warnings
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING

from ...model.equations.declare import Model
from .algebra import Algebra
from .base import GAP, Claim, SolverOutput
from .library import Library
from .process import on_interrupt
from .refusals import bad_option, no_licence

if TYPE_CHECKING:
    import xpress as xp

_STOPS: dict[str, Claim] = {"TIMELIMIT": "time_limit", "CTRLC": "interrupted", "MIPGAP": "optimal"}
_ENDS: dict[str, Claim] = {"OPTIMAL": "optimal", "INFEASIBLE": "infeasible"}
_FUNCTIONS = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "abs")


class Xpress(Library):
    package = "xpress"

    def solve(
        self, api: ModuleType, model: Model, seconds: float | None, verbose: bool
    ) -> SolverOutput:
        functions = {name: getattr(api, name) for name in _FUNCTIONS}
        algebra = Algebra(model, self.name, functions | {"pow": operator.pow})
        if algebra.contradictory:
            return SolverOutput("not_found", "a bound or a constraint on fixed variables is broken")
        try:
            with warnings.catch_warnings(action="ignore"):  # that the licence is pip's own
                problem = api.problem()
        except Exception as error:
            raise no_licence(self, error) from error
        settings = {"outputlog": int(verbose), "nlpsolver": 2, "miprelstop": GAP}
        settings |= {} if seconds is None else {"timelimit": max(seconds, 1e-3)}
        for key, value in (settings | dict(self.options)).items():
            try:
                problem.setControl(key.lower(), value)
            except Exception as error:
                raise bad_option(self, error, key) from error
        try:
            columns = _fill(api, problem, algebra)
            on_interrupt(partial(problem.interrupt, api.StopType.CTRLC))  # or it dies of the signal
            ending, outcome = problem.optimize()
        except api.SolverError as error:
            if "The maximum is" in str(error):  # of rows and columns, or of formulas
                raise no_licence(self, error) from error
            raise

        found = outcome.name in ("OPTIMAL", "FEASIBLE")
        if found:
            algebra.load(problem.getSolution(columns))
        status, claim = outcome.name, _ENDS.get(outcome.name, "feasible")
        if ending.name == "STOPPED":
            status = api.StopType(problem.attributes.stopstatus).name
            claim = _STOPS.get(status, "feasible")
        if problem.controls.nlpsolver != 2:  # the user chose a local solver, which proves nothing
            return SolverOutput(claim, status.lower(), found).unproven("locally_optimal")
        return SolverOutput(
            claim, status.lower(), found, algebra.bound(problem.attributes.bestbound)
        )


def _fill(api: ModuleType, problem: xp.problem, algebra: Algebra) -> list[xp.var]:
    columns = [
        problem.addVariable(
            lb=max(column.lower, -api.infinity),
            ub=min(column.upper, api.infinity),
            vartype=api.integer if column.integer else api.continuous,
        )
        for column in algebra.columns
    ]
    algebra.use(columns)
    problem.addConstraint(
        [
            api.constraint(body=body, lb=max(lower, -api.infinity), ub=min(upper, api.infinity))
            for lower, body, upper in algebra.rows()
        ]
    )
    problem.setObjective(algebra.objective())
    start = [column.start for column in algebra.columns]
    problem.nlpSetInitVal(columns, start)
    problem.addMipSol(start, columns)
    return columns
