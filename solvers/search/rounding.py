"""Whole sizes near fractional ones."""

import numpy as np
import pyomo.environ as pyo

from ...data import Instance
from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.editing.elastic import switched_off
from ...model.schedule import Schedule
from ...model.simulation import Plan
from ...model.starts import SLACK, SizeLimits, fit_sizes
from ..backends.tangent import solve_tangent
from ..settings import Deadline

OFFSETS = (0.5, 0.1, 0.9, 0.3, 0.7)  # added to each running total before it is rounded down


def roundings(instance: Instance, plan: Plan, limits: SizeLimits | None = None) -> list[Plan]:
    """Ways to round `plan` within the limits: by largest remainder, and then by running totals.

    There is none if no whole sizes fit.
    """
    lower, upper = limits or SizeLimits.of(instance, plan.sequence)
    ways = np.empty((1 + len(OFFSETS), len(plan)))
    for place, order in enumerate(instance.book):
        own, step = plan.sequence == place, instance.limits(order).step
        steps, odd_parts = order.parts // step, np.zeros(own.sum())
        odd_parts[0] = order.parts % step  # which end the last batch made
        fewest = np.maximum(np.ceil((lower[own] - odd_parts) / step - SLACK), 0)
        most = np.floor((np.minimum(upper[own], order.parts) - odd_parts) / step + SLACK)
        if not (np.all(fewest <= most) and fewest.sum() <= steps <= most.sum()):
            return []
        wanted = np.maximum(plan.sizes[own] - odd_parts, SLACK) / step
        ways[:, own] = odd_parts + step * _whole_numbers(fit_sizes(wanted, steps, fewest, most))
    return [
        Plan(plan.sequence, np.array(sizes), plan.early)
        for sizes in dict.fromkeys(map(tuple, ways))
    ]


def nearest_whole(model: EditedModel, optimum: Schedule, deadline: Deadline) -> Plan | None:
    """Whole sizes near `optimum` that meet the model's tangent at its present values, if any do.

    Unlike a plain rounding, this minds every constraint of an edit, if only to the first order.
    """
    m, wanted = model.pyomo, optimum.sizes
    m.flowbatch_rounding = block = pyo.Block()
    block.change = pyo.Var(m.batches, bounds=(0, None), initialize=0)
    block.rows = pyo.ConstraintList()
    for i, size in m.Q.items():
        block.rows.add(block.change[i] >= size - wanted[i - 1])
        block.rows.add(block.change[i] >= wanted[i - 1] - size)
    block.distance = pyo.Objective(expr=sum(block.change.values()))
    try:
        with switched_off([model.objective]):
            is_found = solve_tangent(m, deadline.remaining)
    finally:
        m.del_component(block)
    return Plan(optimum.sequence, model.schedule().sizes.round()) if is_found else None


def _whole_numbers(numbers: Array) -> Array:
    """Roundings of `numbers` that keep their sum, one a row."""
    floor = np.floor(numbers + SLACK)
    by_remainder = np.argsort(np.argsort(floor - numbers, kind="stable"))
    found = [floor + (by_remainder < round(numbers.sum() - floor.sum()))]
    for offset in OFFSETS:
        found.append(np.diff(np.floor(np.cumsum(numbers) + offset), prepend=0))
    return np.array(found)
