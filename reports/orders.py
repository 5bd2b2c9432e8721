"""A line for each order: when it starts, needs its material, is done and is due."""

from typing import NamedTuple

import numpy as np

from ..data import Order
from ..model import Schedule
from .tables import Table, filled
from .wording.times import Times


class OrderTimes(NamedTuple):
    """An order's way through the shop, in working time."""

    order: Order
    batches: int
    start: float  # of its first set-up, on whichever machine
    material: float  # is needed when its first batch starts on the first machine
    done: float  # when its last batch is delivered


def order_times(schedule: Schedule) -> list[OrderTimes]:
    """Those of each order, as the book lists them."""
    first_steps = (schedule.start - np.nan_to_num(schedule.setup)).min(axis=0)
    delivery = schedule.delivery
    found = []
    for place, order in enumerate(schedule.instance.book):
        own = schedule.sequence == place
        times = first_steps[own].min(), schedule.start[0, own].min(), delivery[own].max()
        found.append(OrderTimes(order, int(own.sum()), *times))
    return found


def orders_table(schedule: Schedule, *, narrow: bool = False) -> Table:
    """It has no rows for a shop without an order book. A `narrow` one fits a terminal."""
    instance, times = schedule.instance, Times(schedule, weekdays=not narrow)
    rows = order_times(schedule) if instance.orders else []
    names = filled(
        [("Order", [row.order.name for row in rows]), ("Item", [row.order.item for row in rows])]
    )
    columns = [
        *names,
        ("Parts", [f"{row.order.parts:,}" for row in rows]),
        ("Batches", ["" if narrow else f"{row.batches:,}" for row in rows]),
        ("Starts", [times.start(row.start) for row in rows]),
        ("Material by", [times.start(row.material) for row in rows]),
        ("Done", [times.end(row.done) for row in rows]),
        ("Due", [times.end(row.order.due_date) for row in rows]),
    ]
    first = instance.machines[0].name
    note = f"An order starts with a set-up. Its material is needed when work begins on {first}."
    return Table("Orders", filled(columns), tuple(range(len(names))), note=note + times.unit_note)
