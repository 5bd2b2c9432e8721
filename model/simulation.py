"""The simulator: it times a plan without a solver. It proposes and starts solves, and answers none.

Start times follow backward from the due dates once the durations are known, and durations depend
on the breaks and waits between those starts. So the two are worked out in turn until they settle.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..data import Instance
from . import laws
from .compiled import compilable, compiled
from .curves import Array, Indices
from .parameters import Shop, shop_of
from .schedule import Schedule

BATCH = np.dtype([("order", np.int64), ("parts", float)])
OPERATION = np.dtype(
    [
        ("start", float),
        ("allowed", float),  # the time set aside for it
        ("duration", float),  # the time that it needs, with these starts
        ("experience", float),
        ("gained", float),  # E, the experience at its end
        ("wear", float),
        ("damping", float),  # the share of `duration − allowed` that the next pass takes in
        ("excess", float),  # that difference, in the pass before
    ]
)
_GRIDS = ("start", "duration", "experience", "wear")  # what a `Schedule` keeps of those


class Precision(NamedTuple):
    """When to stop: at a mean relative change in the durations, or after so many passes."""

    tolerance: float
    passes: int


ROUGH = Precision(1e-5, 14)  # to rank plans
FINE = Precision(1e-11, 400)  # for a schedule that may have to pass the check as it is


class Timing(NamedTuple):
    """The arrays that a simulation fills in."""

    operations: np.recarray  # [batch, machine]
    due_dates: Array  # by order: its own, or else the earliest that can be met
    last_made: Indices  # by item: its latest batch so far

    @classmethod
    def for_up_to(cls, batches: int, shop: Shop) -> "Timing":
        machines, items = shop.stations.shape
        operations = np.zeros((batches, machines), OPERATION).view(np.recarray)
        return cls(operations, np.zeros(len(shop.orders)), np.zeros(items, np.int64))


class Estimate(NamedTuple):
    """What the simulator makes of a plan. F is infinite if experience runs away.

    A plan that cannot meet its due dates is timed against the earliest that it can meet.
    `tardiness` is then the sum of the differences.
    """

    flow_time: float
    tardiness: float


@dataclass(frozen=True, eq=False)
class Plan:
    """The order and the size of each batch, from batch 1, which is made last.

    Machine 1 starts each batch as late as it can. The other machines do too, unless `early`.
    """

    sequence: Indices
    sizes: Array
    early: bool = False

    @classmethod
    def of_one_order(cls, sizes: Array) -> "Plan":
        return cls(np.zeros(len(sizes), np.int64), np.asarray(sizes, dtype=float))

    @classmethod
    def of(cls, schedule: Schedule) -> "Plan":
        return cls(schedule.sequence, schedule.sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def key(self) -> bytes:
        """What two plans share if they differ in their timing at most."""
        return self.sequence.tobytes() + self.sizes.tobytes()

    def batches(self) -> np.recarray:
        batches = np.empty(len(self), BATCH)
        batches["order"], batches["parts"] = self.sequence, self.sizes
        return batches.view(np.recarray)

    def both_timings(self) -> list["Plan"]:
        return [replace(self, early=False), replace(self, early=True)]


def estimate(shop: Shop, plan: Plan) -> Estimate:
    return _run(shop, plan, ROUGH, may_end_late=True)[0]


def simulate(instance: Instance, plan: Plan, precision: Precision = ROUGH) -> Schedule:
    """The schedule of `plan`. It keeps the due dates, even if it must then start too early."""
    operations = np.asarray(
        _run(shop_of(instance), plan, precision, may_end_late=False)[1].operations
    )
    grids: dict[str, Any] = {name: operations[name].T.copy() for name in _GRIDS}
    return Schedule(instance, plan.sizes, sequence=plan.sequence, **grids)


def at_best(instance: Instance, plan: Plan) -> Schedule:
    """As if no batch waited and no break outlasted its set-up. No real timing of it is shorter."""
    return simulate(instance, plan, Precision(0.0, passes=0))


def earliest_due_dates(shop: Shop, plan: Plan) -> Array:
    """Each order's due date, or the earliest after it that `plan` can meet."""
    return _run(shop, plan, FINE, may_end_late=True)[1].due_dates


def _run(
    shop: Shop, plan: Plan, precision: Precision, may_end_late: bool
) -> tuple[Estimate, Timing]:
    timing = Timing.for_up_to(len(plan), shop)
    flow_time, tardiness, _ = _compiled_settle(
        shop, plan.batches(), plan.early, timing, precision, may_end_late, np.inf
    )
    return Estimate(flow_time, tardiness), timing


@compilable
def settle(
    shop: Shop,
    batches: np.recarray,
    early: bool,
    timing: Timing,
    precision: Precision,
    may_end_late: bool,
    cutoff: float,
) -> tuple[float, float, int]:
    """Fill in `timing`. Return F, the tardiness, and the number of passes that it took.

    It stops as soon as F is clearly over `cutoff`. The first pass assumes the shortest breaks and
    waits, so that its F is a lower bound.
    """
    operations, due_dates = timing.operations, timing.due_dates
    flow_time, tardiness, passes = 0.0, 0.0, 0
    # Near a closure, an operation's time can jump with its start, so that no timing is exact.
    # The passes beyond the usual ones only lengthen what is allowed, until every operation fits.
    most_passes = precision.passes * (2 if len(shop.closed_at) else 1)
    while True:
        only_lengthen = passes > precision.passes
        is_capped = _set_durations(shop, batches, timing, passes == 0, only_lengthen)
        change = _allow_time(batches, operations, passes == 0, only_lengthen)
        if passes > 0 and change <= precision.tolerance:
            break
        tardiness = _set_starts(shop, batches, early, operations, due_dates, may_end_late)
        before, flow_time = flow_time, _flow_time(shop, batches, operations, due_dates)
        doubt = abs(flow_time - before) if passes > 0 else 0.0
        if not is_capped:
            return np.inf, tardiness, passes + 1
        if flow_time - doubt > cutoff or passes == most_passes:
            break
        passes += 1
    return flow_time, tardiness, passes + 1


@compilable
def _set_durations(
    shop: Shop, batches: np.recarray, timing: Timing, at_best: bool, exact_ends: bool
) -> bool:
    """(22) to (27), batch by batch as they are made. Return whether α stayed under its cap.

    Breaks and waits run from the end of the time allowed, or with `exact_ends` of the time needed.
    """
    operations, last_made = timing.operations, timing.last_made
    machines, items = shop.stations.shape
    for item in range(items):
        last_made[item] = -1
    is_capped = True
    for i in range(len(batches) - 1, -1, -1):
        item = shop.orders[batches[i].order].item_number
        previous, last_made[item] = last_made[item], i
        for j in range(machines):
            station, operation = shop.stations[j, item], operations[i, j]
            operation.experience, operation.wear = station.first_experience, 0.0
            if previous >= 0 and station.learning > 0:
                earlier = operations[previous, j]
                pause = station.setup
                if not at_best:
                    pause = _clock_time(shop, _end(earlier, exact_ends), operation.start)
                operation.experience = _retained(shop, station, earlier.gained, pause)
                is_capped &= operation.experience <= shop.experience_cap
            if j > 0 and station.deterioration > 0:
                sender, upstream = shop.stations[j - 1, item], operations[i, j - 1]
                wait = sender.transfer_time
                if not at_best:
                    wait = operation.start - _end(upstream, exact_ends)
                handed_on = upstream.wear + batches[i].parts / sender.operators
                operation.wear = laws.wear_on_arrival(sender, station, handed_on, wait)
            parts = batches[i].parts / station.operators
            is_very_first = j == 0 and i == len(batches) - 1
            operation.duration = _batch_time(shop, station, parts, operation, is_very_first)
            operation.gained = operation.experience + parts
            if len(shop.closed_at) and station.forgetting_time < np.inf and not at_best:
                _split_at_closures(shop, station, parts, operation)
    return is_capped


@compilable
def _end(operation: np.record, exact: bool) -> float:
    return operation.start + (operation.duration if exact else operation.allowed)


@compilable
def _clock_time(shop: Shop, begin: float, end: float) -> float:
    """The length of a break, with the closed hours in it and on its boundaries."""
    if not len(shop.closed_at):
        return end - begin
    first = _closures_until(shop, begin - shop.instant)
    last = max(first, _closures_until(shop, end + shop.instant))
    return end - begin + shop.closed_before[last] - shop.closed_before[first]


@compilable
def _closures_until(shop: Shop, time: float) -> int:
    """How often the shop has closed by `time`. np.searchsorted would take long to compile."""
    low, high = 0, len(shop.closed_at)
    while low < high:
        middle = (low + high) // 2
        if shop.closed_at[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@compilable
def _retained(shop: Shop, station: laws.Station, gained: float, pause: float) -> float:
    if not shop.is_physical:
        return laws.paper_retained(station, gained, 2 * shop.experience_cap)
    if station.forgetting_time == np.inf:
        return gained
    if pause >= station.forgetting_time:
        return 1.0
    return laws.physical_retained(station, gained, pause)


@compilable
def _batch_time(
    shop: Shop, station: laws.Station, parts: float, operation: np.record, is_very_first: bool
) -> float:
    if not (shop.is_physical or (shop.is_published and is_very_first)):
        return laws.double_integral(station, parts, operation.experience, operation.wear)
    if station.learning == 0:  # the same, but sooner
        return station.unit_time * laws.unlearned_time(station, parts, operation.wear)
    return laws.single_integral(station, parts, operation.experience, operation.wear)


@compilable
def _split_at_closures(
    shop: Shop, station: laws.Station, parts: float, operation: np.record
) -> None:
    """Lengthen `operation` for what its operator forgets each time that the shop closes in it."""
    now, alpha, beta = operation.start, operation.experience, operation.wear
    rest = operation.duration
    for closure in range(_closures_until(shop, now + shop.instant), len(shop.closed_at)):
        until = shop.closed_at[closure] - now
        if rest <= until + shop.instant:
            break
        closed_for = shop.closed_before[closure + 1] - shop.closed_before[closure]
        made, alpha = laws.across_closure(station, until, closed_for, alpha, beta)
        now, parts, beta = now + until, parts - made, beta + made
        rest = laws.single_integral(station, parts, alpha, beta)
    operation.duration, operation.gained = now - operation.start + rest, alpha + parts


@compilable
def _allow_time(
    batches: np.recarray, operations: np.recarray, is_first: bool, only_lengthen: bool
) -> float:
    """Move each time allowed toward the time needed. Return how far apart they were, relatively."""
    apart, total = 0.0, 0.0
    for i in range(len(batches)):
        for j in range(operations.shape[1]):
            operation = operations[i, j]
            excess = operation.duration - operation.allowed
            if is_first:
                operation.allowed, operation.damping, excess = operation.duration, 1.0, 0.0
            elif only_lengthen:
                operation.damping, excess = 1.0, max(excess, 0.0)
            elif excess * operation.excess < -0.25 * operation.excess**2:  # it swings back far
                operation.damping *= 0.5
            else:
                operation.damping = min(1.25 * operation.damping, 1.0)
            operation.allowed += operation.damping * excess
            operation.excess = excess
            apart += abs(excess)
            total += operation.duration
    return apart / total


@compilable
def _set_starts(
    shop: Shop,
    batches: np.recarray,
    early: bool,
    operations: np.recarray,
    due_dates: Array,
    may_end_late: bool,
) -> float:
    """(17) to (21). Return the tardiness."""
    for order in range(len(due_dates)):
        due_dates[order] = shop.orders[order].due_date
    tardiness = 0.0
    if not _start_latest(shop, batches, operations, due_dates) and may_end_late:
        _start_earliest(shop, batches, operations, 0, 0)
        last = operations.shape[1] - 1
        for i in range(len(batches)):
            order = batches[i].order
            transfer_time = shop.stations[last, shop.orders[order].item_number].transfer_time
            delay = max(_end(operations[i, last], False) + transfer_time - due_dates[order], 0.0)
            due_dates[order] += delay
            tardiness += delay
        _start_latest(shop, batches, operations, due_dates)
    if early:
        _start_earliest(shop, batches, operations, 1, 1)
    return tardiness


@compilable
def _start_latest(
    shop: Shop, batches: np.recarray, operations: np.recarray, due_dates: Array
) -> bool:
    """Start everything as late as (17) to (20) allow. Return whether (21) then holds."""
    fits, next_item = True, 0
    for i in range(len(batches)):
        order = shop.orders[batches[i].order]
        needed_at = due_dates[batches[i].order]
        for j in range(operations.shape[1] - 1, -1, -1):
            station, operation = shop.stations[j, order.item_number], operations[i, j]
            end = needed_at - station.transfer_time
            if i > 0:
                end = min(end, operations[i - 1, j].start - shop.stations[j, next_item].setup)
            operation.start = needed_at = end - operation.allowed
            fits &= operation.start >= station.earliest_start
        fits &= needed_at >= order.release_date
        next_item = order.item_number
    return fits


@compilable
def _start_earliest(
    shop: Shop, batches: np.recarray, operations: np.recarray, first_machine: int, first_batch: int
) -> None:
    """Start as early as can be, from this machine and this batch on. The others keep their start.

    So does the paper's last machine, which never idles, unless everything moves.
    """
    machines = operations.shape[1]
    moved = machines if shop.is_physical or first_machine == 0 else machines - 1
    for i in range(len(batches) - 1, first_batch - 1, -1):
        order = shop.orders[batches[i].order]
        for j in range(first_machine, moved):
            station = shop.stations[j, order.item_number]
            arrival = order.release_date
            if j > 0:
                transfer_time = shop.stations[j - 1, order.item_number].transfer_time
                arrival = _end(operations[i, j - 1], False) + transfer_time
            ready = station.earliest_start
            if i < len(batches) - 1:
                ready = _end(operations[i + 1, j], False) + station.setup
            operations[i, j].start = max(arrival, ready)


@compilable
def _flow_time(
    shop: Shop, batches: np.recarray, operations: np.recarray, due_dates: Array
) -> float:
    """(16)."""
    total = 0.0
    for i in range(len(batches)):
        order = batches[i].order
        stay = due_dates[order] - operations[i, 0].start
        total += shop.orders[order].weight * stay * batches[i].parts
    return total


_compiled_settle = compiled(settle)
