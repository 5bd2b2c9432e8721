"""Find the best N in few solves, where the rank has one valley: stride downhill, then close in."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..single.solution import Outcome, Rank
from .tuning import TUNING

Ranks = dict[int, Rank]


class _Parabola(NamedTuple):
    """Where a parabola through three points is lowest, and how far that is under the best one."""

    vertex: int
    gain: float


def bracket(rank_of: Callable[[int], Rank], first: int, allowed: Callable[[], range]) -> int:
    """The best N found, from `first`. `allowed` gives the range of N, which may grow meanwhile."""
    ranks = {first: rank_of(first)}
    while (batches := _next(ranks, first, allowed())) is not None:
        ranks[batches] = rank_of(batches)
    return _best(ranks)


def spread(around: int, allowed: range) -> list[int]:
    """N from all over the range, the nearest to `around` first, with the gaps growing outward."""
    found, factor = [], 1.0
    while around / factor > allowed[0] or around * factor < allowed[-1]:
        factor *= TUNING.spread_ratio
        found += [round(around * factor), round(around / factor)]
    return list(dict.fromkeys(min(max(n, allowed[0]), allowed[-1]) for n in found))


def _best(ranks: Ranks) -> int:
    return min(ranks, key=lambda batches: (ranks[batches], batches))


def _next(ranks: Ranks, first: int, allowed: range) -> int | None:
    best = _best(ranks)
    outcome = ranks[best].outcome
    batches = None if outcome is Outcome.UNKNOWN else _closer(ranks, best, first, allowed)
    if batches is None and outcome > Outcome.LATE:  # which can be flat, and then drop
        affordable = range(allowed[0], min(allowed[-1], TUNING.farthest * first) + 1)
        return next((n for n in spread(first, affordable) if n not in ranks), None)
    return batches


def _closer(ranks: Ranks, best: int, first: int, allowed: range) -> int | None:
    """The next N on the way to the bottom of the valley of `best`, or None if that is reached."""
    # An N with no schedule says little about its neighbours, between which a window may lie.
    is_flat = ranks[best].outcome is Outcome.SCHEDULE
    resolution = 1 + int(TUNING.resolution * best) if is_flat else 1
    known = {n: rank for n, rank in ranks.items() if rank.outcome is not Outcome.UNKNOWN}
    parabola = _parabola(known, best)
    if (
        resolution > 1
        and parabola
        and parabola.gain < TUNING.negligible_gain * abs(ranks[best].value)
    ):
        return None
    below = max((n for n in known if n < best), default=None)
    above = min((n for n in known if n > best), default=None)
    stride = max(resolution, round(TUNING.first_stride * first), abs(best - first))

    wanted = []
    if above is None:
        wanted.append(min(best + stride, allowed[-1]))
    if below is None:
        wanted.append(max(best - stride, (best + 1) // 2, allowed[0]))
    ends = sorted((end for end in (above, below) if end), key=lambda end: -abs(end - best))
    for end in ends:
        if abs(end - best) <= resolution:
            continue
        if parabola is None:
            wanted.append((best + end) // 2)
            continue
        is_inside = (below or best) < parabola.vertex < (above or best)
        if is_inside and abs(parabola.vertex - best) >= resolution:
            wanted.append(parabola.vertex)
        wanted.append(best + resolution if end > best else best - resolution)
    untried = (_past_failures(ranks, n, best, allowed) for n in wanted if n != best)
    return next((n for n in untried if n is not None), None)


def _parabola(ranks: Ranks, best: int) -> _Parabola | None:
    """That through the best N and the two nearest to it, if it has a lowest point."""
    nearest = sorted(ranks, key=lambda n: abs(n - best))[:3]
    if len(nearest) < 3 or any(ranks[n].outcome != ranks[best].outcome for n in nearest):
        return None
    bend, slope, _ = np.polyfit([n - best for n in nearest], [ranks[n].value for n in nearest], 2)
    if not bend > 0:
        return None
    return _Parabola(best + round(-slope / (2 * bend)), slope**2 / (4 * bend))


def _past_failures(ranks: Ranks, wanted: int, best: int, allowed: range) -> int | None:
    """`wanted`, or the next N beyond it if the solver failed there: a failure is no rise in F."""
    direction = 1 if wanted > best else -1
    for batches in range(wanted, wanted + direction * TUNING.failures_passed, direction):
        if batches not in ranks:
            return batches if batches in allowed else None
        if ranks[batches].outcome is not Outcome.UNKNOWN:
            break
    return None
