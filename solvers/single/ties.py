"""Tie-breaking: where the objective leaves a start free, the batch moves on as soon as it can.

An interior-point solver leaves such a start in the middle of its range, so that a batch waits
before an idle station. The paper's formulations keep their timing, since its tables stand on it.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ...model.editing.edited import EditedModel
from ...model.editing.elastic import switched_off
from ...model.equations.maximum import SHARP, on_present_sides, smoothed_by
from ...model.simulation import FINE, Plan, simulate
from ...model.values import holding, restore
from ..backends.base import SolverOutput
from ..settings import Deadline
from .descent import integers_held, run
from .solution import Solution
from .verify import CLEAN, verify

TIED = 1e-7  # objectives this near, relatively, are the same
MOST_OPERATIONS = 1000  # for a second solve, which beyond them can take as long as the first
# The pull toward an early start is faint, so the barrier must be fainter still.
_FAINT_BARRIER = {"mu_init": 1e-8, "bound_push": 1e-8, "compl_inf_tol": 1e-12, "max_iter": 100}


def break_ties(best: Solution, deadline: Deadline) -> Solution:
    """`best` with the least waiting that its sizes, integers and objective allow.

    Its status, bound and duals stay. So does its timing, if no better one passes the check in time.
    """
    model, schedule = best.model, best.schedule
    if model is None or schedule is None or best.interrupted:
        return best
    if not (schedule.formulation.may_idle and schedule.idle_wait.any()):
        return best
    try:
        for retime in (_by_simulation, _by_solver):
            if deadline.passed:
                break
            restore(best.point)
            with holding((size, size.value) for size in model.pyomo.Q.values()):
                found = verify(model, retime(model, best.cost, deadline), deadline)
            if found.interrupted:
                raise KeyboardInterrupt
            if found.rank.beats(best.rank, -TIED):
                timing = ("schedule", "objective", "cost", "point", "own_values")
                return replace(best, **{name: getattr(found, name) for name in timing})
    except KeyboardInterrupt:
        best = replace(best, status="interrupted")
    restore(best.point)
    return best


def _by_simulation(model: EditedModel, cost: float, deadline: Deadline) -> SolverOutput:
    """Start all after machine 1 at once. That is quick, but it may raise F, or break an edit."""
    plan = replace(Plan.of(model.schedule()), early=True)
    model.load(simulate(model.instance, plan, FINE))
    is_tied = model.cost() <= cost + TIED * abs(cost)
    return SolverOutput("feasible", has_point=is_tied and not model.worst_violation(CLEAN))


def _by_solver(model: EditedModel, cost: float, deadline: Deadline) -> SolverOutput:
    """Add each part's age at each start to the objective, too lightly to cost more than TIED."""
    m, schedule = model.pyomo, model.schedule()
    if schedule.start.size > MOST_OPERATIONS:
        return SolverOutput("not_found")
    age = pyo.quicksum(m.Q[i].value * (m.B[j, i] - m.B[1, i]) for j, i in m.J)
    most_to_gain = np.cumsum(schedule.wait, axis=0).sum(axis=0) @ schedule.sizes
    weight = TIED * (abs(cost) or 1) / most_to_gain
    sign = 1 if model.objective.is_minimizing() else -1
    m.flowbatch_tie = pyo.Objective(expr=sign * model.objective.expr + weight * age)
    try:
        with (
            switched_off([model.objective]),
            integers_held(model, _FAINT_BARRIER) as ipopt,
            on_present_sides(m),
            smoothed_by(m, SHARP),
        ):
            return run(model, ipopt, deadline.remaining)
    finally:
        m.del_component(m.flowbatch_tie)
