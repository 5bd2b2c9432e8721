"""An instance's numbers as arrays: by machine and item, and by order."""

import functools
from typing import NamedTuple

import numpy as np

from ..data import Instance, Machine
from ..data.by_item import entries, for_item
from ..data.units import MILLISECONDS
from .curves import Array
from .laws import INSTANT

# One machine, as one item finds it.
STATION = np.dtype(
    [
        ("setup", float),
        ("unit_time", float),
        ("learning", float),
        ("fastest_time", float),
        ("forgetting_time", float),  # infinite where nothing is forgotten
        ("first_experience", float),  # α of the item's first batch
        ("operators", float),
        ("transfer_time", float),
        ("deterioration", float),
        ("earliest_start", float),  # (21), if the item's batch is the first one made
    ]
)
ORDER = np.dtype(
    [
        ("item_number", np.int64),  # NumPy has taken the name `item`
        ("parts", float),
        ("due_date", float),
        ("release_date", float),
        ("weight", float),
        ("smallest", float),  # these three are the order's `BatchLimits`
        ("largest", float),
        ("step", float),
    ]
)


class Shop(NamedTuple):
    """All that the simulator knows of an instance. Machines, items and orders count from 0."""

    stations: np.recarray  # [machine, item]
    orders: np.recarray
    closed_at: Array  # the working times at which the shop closes, if operators forget then
    closed_before: Array  # the clock time that it has been closed before each, and after the last
    instant: float  # `INSTANT` in the shop's unit
    experience_cap: float
    is_physical: bool
    is_published: bool


@functools.lru_cache(maxsize=8)
def shop_of(instance: Instance) -> Shop:
    items = items_of(instance)
    stations = [
        [_station(instance, machine, item) for item in items] for machine in instance.machines
    ]
    orders = []
    for order in instance.book:
        limits = instance.limits(order)
        dates = order.due_date, order.release_date
        sizes = limits.smallest, limits.largest, limits.step
        orders.append((items.index(order.item), order.parts, *dates, order.weight, *sizes))
    closed_at, closed_for = np.array(_closures(instance), dtype=float).reshape(-1, 2).T
    return Shop(
        stations=np.array(stations, STATION).view(np.recarray),
        orders=np.array(orders, ORDER).view(np.recarray),
        closed_at=closed_at.copy(),
        closed_before=np.append(0.0, np.cumsum(closed_for)),
        instant=INSTANT * 1000 / MILLISECONDS[instance.time_unit or "s"],
        experience_cap=experience_cap(instance),
        is_physical=instance.formulation == "physical",
        is_published=instance.formulation == "published",
    )


def items_of(instance: Instance) -> list[str]:
    """The ordered items, as they first come up in the book."""
    return list(dict.fromkeys(order.item for order in instance.book))


def experience_cap(instance: Instance) -> float:
    """The most experience α that the model admits. Only a runaway of (23) gets near it."""
    made = max(parts for m in instance.machines for parts in entries(m.experience).values())
    return max(1e6, 10.0 * (instance.parts + made))


def _station(instance: Instance, machine: Machine, item: str) -> tuple[float, ...]:
    values = {name: for_item(value, item) for name, value in machine}
    values["deterioration"] = for_item(instance.deterioration, item)
    is_physical, learns = instance.formulation == "physical", values["learning"] > 0
    novice = 1.0 if is_physical else 0.0
    values["first_experience"] = novice + values["experience"] if learns else novice
    values["earliest_start"] = values["setup"] if is_physical else 0.0
    if not (learns and values["forgetting_time"]):
        values["forgetting_time"] = np.inf
    return tuple(values[name] for name in STATION.names or ())


def _closures(instance: Instance) -> list[tuple[float, float]]:
    """Those that operators forget in. They reach past the due date, for plans that are late."""
    calendar = instance.calendar
    if calendar is None or not instance.forget_when_closed:
        return []
    novice_work = sum(
        for_item(machine.setup, order.item) + order.parts * for_item(machine.unit_time, order.item)
        for machine in instance.machines
        for order in instance.book
    )
    return calendar.closures(min(instance.due_date + 2 * novice_work, calendar.capacity))
