"""After a search has gone down one valley, look for a better basin, at any N."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.curves import Array
from ...model.numerics.scout import scouted_sizes
from ...model.numerics.simulation import simulate
from ...model.numerics.starts import fit_sizes
from ...model.schedule import Schedule
from .candidates import TIGHT
from .trace import Trace

MISSES = 8  # starts in a row that bring nothing, after which the look is over
WASTE = 700  # or operations in the models of those starts
PROMISE = 0.04  # how far behind the best a start may be, by simulation
SAME = 0.04  # sizes that differ by under this share of the parts are taken for one basin
ALIKE = 0.25  # and by under this, at any N, for one shape
GAIN = 2e-5  # a smaller gain counts as nothing


class _Start(NamedTuple):
    """Sizes, with their simulated F and the share by which they miss the due date."""

    sizes: Array
    flow_time: float
    late: float


def try_other_basins(trace: Trace) -> None:
    """Solve from the scout's sizes, and from sizes one step from the best, while that pays."""
    instance, machines = trace.instance, len(trace.instance.machines)
    seen = [v.schedule.sizes for v in trace.verdicts.values() if v.schedule]
    queue, leader, to_beat = _timed(trace, scouted_sizes(instance)), None, np.inf
    missed: list[Array] = []  # the starts in a row that brought nothing
    lateness = 3.0  # the price of being late, which rises when a late start stays late
    stepped_from: list[Schedule] = []

    def rating(start: _Start) -> float:
        """An N or a shape that has disappointed gives way to others, so that the starts vary."""
        value = start.flow_time * (1 + lateness * start.late) if leader else 1 + start.late
        alike = sum((len(q) == len(start.sizes)) + (_apart(q, start.sizes) < ALIKE) for q in missed)
        return value * (1 + PROMISE / 8 * alike)

    def worthwhile(start: _Start) -> bool:
        if rating(start) < (1 - 1e-3) * to_beat < np.inf:
            return True
        cheap = machines * (sum(map(len, missed)) + len(start.sizes)) < WASTE
        return cheap and rating(start) < (1 + PROMISE) * to_beat and not _among(start.sizes, seen)

    while len(missed) < MISSES:
        if (best := trace.best) and best.schedule and best is not leader:
            leader, to_beat = best, _timed(trace, [best.schedule.sizes])[0].flow_time
        for schedule in _leading(trace):
            if schedule.start.size < WASTE and not any(schedule is old for old in stepped_from):
                stepped_from.append(schedule)
                queue += _timed(trace, _steps(schedule.sizes, instance.smallest_batch))
        queue = sorted(filter(worthwhile, queue), key=rating)
        if not queue:
            return
        tier, before = min(verdict.merit for verdict in trace.verdicts.values())
        verdict = trace.attempt_from(sizes := queue.pop(0).sizes)
        seen += [sizes, *([verdict.schedule.sizes] if verdict.schedule else [])]
        lateness *= 1 if verdict.schedule else 4
        gained = verdict.merit < (tier, before - GAIN * abs(before))
        missed = [] if gained else [*missed, sizes]


def _leading(trace: Trace) -> list[Schedule]:
    """The best schedule. A tight due date cuts basins up, and then the next two N count as well."""
    ranked = sorted(trace.verdicts.values(), key=lambda verdict: verdict.merit)
    found = [verdict.schedule for verdict in ranked[:3] if verdict.schedule]
    return found[:1] + [s for s in found[1:] if s.lead_time > TIGHT * trace.instance.due_date]


def _steps(sizes: Array, least: float) -> Iterator[Array]:
    """Split, merge or exchange batches at the ends and the largest; add, drop or resize an end."""
    count, largest = len(sizes), int(sizes.argmax())
    places = sorted({0, 1, 2, largest - 1, largest, count - 3, count - 2, count - 1})
    for i in (place for place in places if 0 <= place < count):
        head, size, tail = sizes[:i], sizes[i], sizes[i + 1 :]
        for share in (0.15, 0.5, 0.85):
            yield np.r_[head, share * size, (1 - share) * size, tail]
        if len(tail):
            yield np.r_[head, size + tail[0], tail[1:]]
            yield np.r_[head, tail[0], size, tail[1:]]
    for end in (0, count - 1):
        for small in (least, sizes[end] / 3):
            yield np.insert(sizes, count if end else 0, small)
        for factor in (1 / 3, 2 / 3, 3 / 2):
            yield np.where(np.arange(count) == end, factor * sizes, sizes)
        if count > 1:
            yield np.delete(sizes, end)


def _timed(trace: Trace, candidates: Iterable[Array]) -> list[_Start]:
    instance, by_count, starts = trace.instance, defaultdict(list), list[_Start]()
    for sizes in candidates:
        by_count[len(sizes)].append(sizes)
    limits = instance.smallest_batch, instance.largest_batch
    for rows in (rows for count, rows in by_count.items() if count in trace.allowed):
        sizes = fit_sizes(np.array(rows), instance.parts, *limits)
        timed = simulate(instance, sizes, tolerance=1e-3)
        late = np.maximum(timed.lead_time / instance.due_date - 1, 0)
        starts += map(_Start, sizes, timed.flow_time, late)
    return starts


def _among(sizes: Array, seen: list[Array]) -> bool:
    return any(len(old) == len(sizes) and _apart(old, sizes) < SAME for old in seen)


def _apart(one: Array, other: Array) -> float:
    """The differences in size, batch by batch from the due date, as a share of the parts."""
    both = min(len(one), len(other))
    return float(2 - 2 * np.minimum(one[:both], other[:both]).sum() / one.sum())
