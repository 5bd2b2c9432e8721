"""The tie rule: where the objective leaves a start free, the batch moves on as soon as it can.

An interior-point solver leaves such a start in the middle of its range, so that a batch waits
before an idle station. The paper's formulations keep their timing, since its tables stand on it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ...model.editing.edited import EditedModel
from ...model.equations.maximum import on_present_sides, smoothed_by
from ...model.formulations import formulation_of
from ...model.numerics.forward import idle_waits, moved_early
from ...model.schedule import Schedule
from ...model.values import holding, restore
from ..backends.base import Reply
from ..settings import Deadline
from .descent import integers_held, run
from .judge import CLEAN, judge
from .verdict import Verdict

TIED = 1e-7  # objectives this near, relatively, are the same
MOST_OPERATIONS = 1000  # for a second solve, which beyond them can take as long as the first
# The pull toward an early start is faint, so the barrier must be fainter still.
_FINE = {"mu_init": 1e-8, "bound_push": 1e-8, "compl_inf_tol": 1e-12, "max_iter": 100}


def break_ties(best: Verdict, deadline: Deadline) -> Verdict:
    """`best` with the least waiting that its sizes, integers and objective allow.

    Its status, bound and duals stay. So does its timing, if no better one passes the check in time.
    """
    model, schedule = best.model, best.schedule
    if model is None or schedule is None or best.interrupted:
        return best
    if not (formulation_of(model.instance).may_idle and idle_waits(schedule).any()):
        return best
    try:
        for retime in _ways(schedule):
            if deadline.passed:
                break
            restore(best.values)
            with suppress(Exception), holding((q, q.value) for q in model.pyomo.Q.values()):
                found = judge(model, retime(model, deadline), deadline)
                if found.interrupted:
                    raise KeyboardInterrupt
                if found.schedule and found.cost <= best.cost + TIED * abs(best.cost):
                    point = ("schedule", "objective", "cost", "values")
                    return replace(best, **{name: getattr(found, name) for name in point})
    except KeyboardInterrupt:
        best = replace(best, status="interrupted")
    except Exception:  # the rule is never worth a checked schedule
        pass
    restore(best.values)
    return best


def _ways(schedule: Schedule) -> list[Callable[[EditedModel, Deadline], Reply]]:
    """Arithmetic is quick, but blind to an edit, and coarse unless every start can be moved."""
    early = moved_early(schedule, TIED / 2)

    def by_arithmetic(model: EditedModel, deadline: Deadline) -> Reply:
        model.load(early)  # a point that breaks an edit is not polished, which would undo it
        return Reply("feasible", has_point=not (model.edited and model.worst_violation(CLEAN)))

    if schedule.start.size > MOST_OPERATIONS:
        return [by_arithmetic]
    return [_by_solver, by_arithmetic] if idle_waits(early).any() else [by_arithmetic, _by_solver]


def _by_solver(model: EditedModel, deadline: Deadline) -> Reply:
    """Add each part's age at each start to the objective, too lightly to cost more than TIED."""
    m, schedule = model.pyomo, model.schedule()
    age = pyo.quicksum(m.Q[i].value * (m.B[j, i] - m.B[1, i]) for j, i in m.J)
    to_gain = np.cumsum(schedule.wait, axis=0).sum(axis=0) @ schedule.sizes
    weight = TIED * (abs(model.cost()) or 1) / to_gain
    sign = 1 if model.objective.is_minimizing() else -1
    m.flowbatch_tie = pyo.Objective(expr=sign * model.objective.expr + weight * age)
    model.objective.deactivate()
    try:
        with integers_held(model, _FINE) as ipopt, on_present_sides(m), smoothed_by(m, 1e-9):
            return run(model, ipopt, deadline.remaining)
    finally:
        model.objective.activate()
        m.del_component(m.flowbatch_tie)
