"""Where a schedule's closed hours fall: in which breaks, and inside which operations.

This matters only with `forget_when_closed`, and only on machines whose operators forget.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from . import laws
from .curves import Array
from .parameters import shop_of

if TYPE_CHECKING:
    from .schedule import Schedule

# In instants. A solver keeps this far from a closure, so that its noise cannot carry a start or an
# end to the other side, where the operator would forget differently.
MARGIN = 10
NEAR_MISS = 1e-3  # of its duration: by so little a simulated operation may miss its due date


class Stint(NamedTuple):
    """Work between two closures: when it starts, the parts made before it, and α at its start."""

    start: float
    made: float
    experience: float


class Placement(NamedTuple):
    """The closures around one operation, and the ranges of its start and end that keep them so."""

    machine: int  # these two count from 1, as in the Pyomo model
    batch: int
    closed_in_break: float
    inside: tuple[tuple[float, float], ...]  # when each closure falls, and how long it lasts
    start_range: tuple[float | None, float | None]
    end_range: tuple[float | None, float | None]


def closed_in_breaks(schedule: "Schedule") -> Array:
    """The closed hours in the break before each operation, those on its boundaries included."""
    shop, previous = shop_of(schedule.instance), schedule.formulation.previous
    if not len(shop.closed_at):
        return np.zeros_like(schedule.start)
    first = np.searchsorted(shop.closed_at, schedule.end[:, previous] - shop.instant, "right")
    last = np.searchsorted(shop.closed_at, schedule.start + shop.instant, "right")
    closed = shop.closed_before[np.maximum(first, last)] - shop.closed_before[first]
    return np.where(previous >= 0, closed, 0.0)


def split_operations(schedule: "Schedule") -> Iterator[tuple[tuple[int, int], list[Stint]]]:
    """The machine and batch, from 0, of each operation that closures split, with its stints."""
    shop, formulation = shop_of(schedule.instance), schedule.formulation
    if not len(shop.closed_at):
        return
    first, last = _closures_before(schedule)
    for j, i in np.argwhere(formulation.forgets & (last > first)).tolist():
        station = shop.stations[j, formulation.items[i]]
        stints = [Stint(schedule.start[j, i], 0.0, schedule.experience[j, i])]
        for closure in range(first[j, i], last[j, i]):
            start, made, alpha = stints[-1]
            at = shop.closed_at[closure]
            closed_for = shop.closed_before[closure + 1] - shop.closed_before[closure]
            beta = schedule.wear[j, i] + made
            more, alpha = laws.across_closure(station, at - start, closed_for, alpha, beta)
            stints.append(Stint(at, made + more, alpha))
        yield (j, i), stints


def placements(schedule: "Schedule") -> tuple[Placement, ...]:
    """That of each operation whose operator forgets, if the shop closes at all."""
    shop = shop_of(schedule.instance)
    if not len(shop.closed_at):
        return ()
    first, last = _closures_before(schedule)
    ends = _ends(schedule)
    closed_for, in_breaks = np.diff(shop.closed_before), closed_in_breaks(schedule)

    def between_closures(time: float, passed: int) -> tuple[float | None, float | None]:
        """The range of `time`, which has `passed` so many closures. It holds `time` itself."""
        margin = MARGIN * shop.instant
        lower = min(shop.closed_at[passed - 1] + margin, time) if passed else None
        if passed == len(shop.closed_at):
            return lower, None
        if np.isclose(time, shop.closed_at[passed], rtol=1e-12, atol=0):
            return lower, time + shop.instant / 2  # (17) holds it there, and IPOPT needs room
        return lower, max(shop.closed_at[passed] - margin, time)

    return tuple(
        Placement(
            machine=j + 1,
            batch=i + 1,
            closed_in_break=float(in_breaks[j, i]),
            inside=tuple(
                (float(shop.closed_at[closure]), float(closed_for[closure]))
                for closure in range(first[j, i], last[j, i])
            ),
            start_range=between_closures(schedule.start[j, i], first[j, i]),
            end_range=between_closures(ends[j, i], last[j, i]),
        )
        for j, i in np.argwhere(schedule.formulation.forgets).tolist()
    )


def _closures_before(schedule: "Schedule") -> tuple[np.ndarray, np.ndarray]:
    """How many closures each start has passed, and each end. One on a boundary is outside."""
    shop = shop_of(schedule.instance)
    first = np.searchsorted(shop.closed_at, schedule.start + shop.instant, "right")
    last = np.searchsorted(shop.closed_at, _ends(schedule) - shop.instant, "right")
    return first, np.maximum(first, last)


def _ends(schedule: "Schedule") -> Array:
    """When each operation ends. One that is due at a closure, and nearly ends there, does so.

    Or else its placement would keep it from the due date, which is often the end of a shift.
    """
    shop, formulation = shop_of(schedule.instance), schedule.formulation
    due = formulation.orders.due_date - formulation.stations.transfer_time[-1]
    is_a_closure = (np.abs(due[:, None] - shop.closed_at) <= shop.instant).any(axis=1)
    is_near = np.abs(schedule.end - due) < NEAR_MISS * schedule.duration
    return np.where(is_a_closure & is_near, due, schedule.end)
