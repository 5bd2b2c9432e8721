"""Prove a book overbooked: some machine has more work between two dates than fits there."""

from typing import NamedTuple

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.formulations import formulation_of

MARGIN = 1e-7  # for floating-point error, which is far smaller


class Overload(NamedTuple):
    """Between `begin` and `end`, these `orders` need at least so much `work` on a `machine`.

    Orders and the machine count from 0.
    """

    orders: list[int]
    machine: int
    begin: float
    end: float
    work: float


def find_overload(instance: Instance) -> Overload | None:
    """The overload with the fewest orders, if there is one. docs/bound.md has the argument."""
    formulation = formulation_of(instance, np.arange(len(instance.book)))
    orders, setups = formulation.orders, formulation.stations.setup
    by_due_date, found = np.argsort(orders.due_date, kind="stable"), []
    for machine, work in enumerate(_least_work(instance)):
        for begin in np.unique(orders.release_date).tolist():
            released = by_due_date[orders.release_date[by_due_date] >= begin]
            # One set-up may be done before any of their material is there.
            ahead = min(begin, setups[machine, released].max())
            needed = np.cumsum(work[released]) * (1 - MARGIN) - ahead
            overloaded = np.flatnonzero(needed > orders.due_date[released] - begin)
            if overloaded.size:
                inside = released[: overloaded[0] + 1]
                end = float(orders.due_date[inside[-1]])
                inside = _fewest(inside, work * (1 - MARGIN), end - begin + ahead)
                total = float(work[inside].sum() - ahead)
                found.append(Overload(sorted(inside.tolist()), machine, begin, end, total))
    return min(found, key=lambda overload: len(overload.orders), default=None)


def _least_work(instance: Instance) -> Array:
    """[machine, order]: the fewest set-ups, and parts as if last of their item, never forgotten."""
    formulation = formulation_of(instance, np.arange(len(instance.book)))
    stations, parts = formulation.stations, formulation.orders.parts
    other_parts = np.bincount(formulation.items, weights=parts)[formulation.items] - parts
    most_experience = stations.first_experience + other_parts / stations.operators
    # Deterioration grows with the size of a batch, and is least at none at all.
    fresh = formulation_of(instance.model_copy(update={"deterioration": 0.0}), formulation.sequence)
    fewest_batches = [instance.limits(order).counts[0] for order in instance.book]
    return fewest_batches * stations.setup + fresh.duration(parts, most_experience, 0 * parts)


def _fewest(orders: np.ndarray, work: Array, room: float) -> np.ndarray:
    """As few of `orders` as still need more than `room`."""
    longest_first = orders[np.argsort(-work[orders], kind="stable")]
    return longest_first[: np.searchsorted(np.cumsum(work[longest_first]), room, "right") + 1]
