"""What an edit makes of given sizes, as far as can be told without a solve. It only guides."""

from contextlib import suppress
from typing import Any

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.fbbt.fbbt import fbbt
from pyomo.core.expr.visitor import identify_variables

from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.editing.evaluation import evaluated
from ...model.editing.residuals import row_scale, typical_size
from ...model.numerics.simulation import Simulation
from ...model.numerics.times import pauses_between, waits_between

NOISE = 1e-3  # of a simulated row, in its own scale
BROKEN = 1e100  # the merit of sizes that break a row is this, times how far
SWEEPS = 3  # over the rows, to carry a bound from one to the next


class Preview:
    """An edit's rows and objective, evaluated on simulated schedules.

    It is `complete` if that is all there is to the edit: no equation is replaced, and no variable
    is out of the simulation's sight.
    """

    def __init__(self, model: EditedModel, near: Simulation) -> None:
        self.model, m, edit = model, model.pyomo, model.edit
        # Two points, since what takes no array, such as Expr_if, would take an array of one.
        known = {key: np.repeat(value, 2) for key, value in self._values(near).items()}
        self._limits: list[tuple[Any, float | None, float | None, float]] = []
        self._unseen = []
        for row in edit.rows:
            if row.parent_component().name in edit.replaced:
                continue
            if self._can_see(row.expr, row.body, known):
                self._limits.append((row.body, row.lb, row.ub, row_scale(m, row)))
            else:
                self._unseen.append(row)
        for variable, _, fixed in edit.moved:
            if id(variable) in known and variable.parent_component() is not m.Q:
                lower, upper = (variable.value,) * 2 if fixed else variable.bounds
                self._limits.append((variable, lower, upper, typical_size(m, variable)))
        goal = model.objective.expr
        self._sees_goal = self._can_see(goal, goal, known)
        self.complete = self._sees_goal and not self._unseen and edit.replaced <= {"flow_time"}

    @staticmethod
    def _can_see(whole: Any, body: Any, known: dict[int, Array]) -> bool:
        if not all(id(v) in known for v in identify_variables(whole, include_fixed=False)):
            return False
        with (
            suppress(ArithmeticError, TypeError, ValueError, RuntimeError),
            np.errstate(all="ignore"),
        ):
            return evaluated(body, known) is not None
        return False

    def _values(self, timed: Simulation) -> dict[int, Array]:
        m, start = self.model.pyomo, self.model.instance.due_date - timed.lead
        waits = np.pad(waits_between(start, timed.duration), ((0, 0), (1, 0), (0, 0)))
        values = {id(size): timed.sizes[:, i - 1] for i, size in m.Q.items()}
        for variable, array in (
            (m.B, start), (m.T, timed.duration), (m.alpha, timed.experience), (m.beta, timed.wear),
            (m.I, pauses_between(start, timed.duration)), (m.J, waits),
        ):  # fmt: skip
            values |= {id(entry): array[:, j - 1, i - 1] for (j, i), entry in variable.items()}
        return values

    def merit(self, timed: Simulation) -> Array:
        """The objective of each schedule. One that breaks a row gets more than any objective."""
        values, instance = self._values(timed), self.model.instance
        breach = np.zeros(len(timed.sizes)) + timed.runs_away
        if "time_zero" not in self.model.edit.replaced:
            breach += np.maximum(timed.lead_time / instance.due_date - 1, 0)
        with np.errstate(all="ignore"):
            for body, lower, upper, scale in self._limits:
                value = evaluated(body, values)
                ends = (-np.inf if lower is None else lower, np.inf if upper is None else upper)
                beyond = np.maximum(ends[0] - value, value - ends[1]) / scale
                breach += np.where(beyond <= NOISE, 0, np.nan_to_num(beyond, nan=1, posinf=1))
            cost, goal = timed.flow_time, self.model.objective
            if self._sees_goal:
                cost = evaluated(goal.expr, values) * (1 if goal.is_minimizing() else -1)
        return np.where(np.isfinite(cost) & (breach == 0), cost, BROKEN * (1 + breach))

    def rules_out(self, sizes: Array) -> bool:
        """Whether the rows with the edit's own integers cannot hold, by propagating bounds.

        A branch and bound takes a hundred times as long to say so.
        """
        with self.model.holding_sizes(sizes):
            if not self.model.integers():
                return False
            used = (v for row in self._unseen for v in identify_variables(row.expr))
            bounds = [(variable, variable.lower, variable.upper) for variable in used]
            try:
                for row in self._unseen * SWEEPS:
                    with suppress(ArithmeticError, TypeError, ValueError, KeyError):
                        fbbt(row, feasibility_tol=1e-6)
            except InfeasibleConstraintException:
                return True
            finally:
                for variable, lower, upper in bounds:
                    variable.lower, variable.upper = lower, upper
        return False
