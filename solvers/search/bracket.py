"""Find the whole number with the least merit in few evaluations, where merit has one valley."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..single.verdict import Merit
from .trace import Trace

SHORT = 2  # the tier of a merit that is a shortfall
UNKNOWN = 4  # the tier of a merit that says nothing, such as a solver's failure
FLAT = 1e-6  # a bracket whose ends are this near the best, relatively, has nothing left to give
SLIGHT = 1e-5  # nor has one of many batches, where a parabola promises less than this
BLIND_PROBES = 64


def bracket_search(trace: Trace, estimate: int) -> None:
    trace.expected = min(6, trace.limit)
    bracket(lambda batches: trace.attempt(batches).merit, estimate, trace.limit, 1 + estimate // 40)


def bracket(merit_of: Callable[[int], Merit], guess: int, limit: int, width: int = 1) -> int:
    """The best of 1 … `limit`: stride downhill from `guess`, then close in to within `width`."""
    merits = {guess: merit_of(guess)}
    probes = _spread(guess, limit)
    while True:
        best = min(merits, key=lambda n: (merits[n], n))
        following = _next(merits, best, guess, limit, width)
        if merits[best][0] == UNKNOWN or (following is None and merits[best][0] == UNKNOWN - 1):
            following = next((n for n in probes if n not in merits), None)
        elif following is None and merits[best][0] == SHORT:  # which may be flat, and then drop
            far = (min(max(round(factor * guess), 1), limit) for factor in (0.5, 2, 4))
            following = next((n for n in far if n not in merits), None)
        if following is None:
            return best
        merits[following] = merit_of(following)


def _next(merits: dict[int, Merit], best: int, guess: int, limit: int, width: int) -> int | None:
    if width > 1 and _promise(merits, best) <= SLIGHT * abs(merits[best][1]):
        return None
    low = max((n for n in merits if n < best), default=0)
    high = min((n for n in merits if n > best), default=limit + 1)
    stride = max(width, round(0.03 * guess), abs(best - guess))
    if high > limit > best:
        return min(best + stride, limit)
    if low < 1 < best:
        return max(best - stride, (best + 1) // 2)

    wider = high if high - best >= best - low else low
    if abs(wider - best) <= width:
        return _past_failures(merits, best, limit)
    tier, middle = merits[best]
    if not all(end in merits and merits[end][0] == tier for end in (low, high)):
        return (best + wider) // 2
    left, right = merits[low][1] - middle, merits[high][1] - middle
    if max(left, right) <= FLAT * abs(middle):
        return None
    a, b = best - low, high - best
    vertex = round(best + (left * b * b - right * a * a) / (2 * (left * b + right * a)))
    if abs(vertex - best) >= width and low < vertex < high:
        return vertex
    return best + (width if wider > best else -width)


def _promise(merits: dict[int, Merit], best: int) -> float:
    """How far under the best the parabola through it and its two nearest falls."""
    nearest = sorted(merits, key=lambda n: abs(n - best))[:3]
    if len(nearest) < 3 or any(merits[n][0] for n in nearest):
        return math.inf
    bend, slope, _ = np.polyfit([n - best for n in nearest], [merits[n][1] for n in nearest], 2)
    return slope**2 / (4 * bend) if bend > 0 else math.inf


def _past_failures(merits: dict[int, Merit], best: int, limit: int) -> int | None:
    """A failure beside the best is no sign that the merit rises there: look two further."""
    for direction in (1, -1):
        for n in range(best + direction, best + 4 * direction, direction):
            if 1 <= n <= limit and n not in merits:
                if n != best + direction:
                    return n
                break
            if n not in merits or merits[n][0] != UNKNOWN:
                break
    return None


def _spread(guess: int, limit: int) -> Iterator[int]:
    """Where to look with nothing to go by: outward by growing factors, then in between."""
    reach = min(limit, 16 * guess)
    outward = [round(guess * 1.25**power) for step in range(1, 13) for power in (step, -step)]
    nearest = sorted(range(1, reach + 1), key=lambda n: abs(n - guess))
    places = dict.fromkeys(min(max(n, 1), reach) for n in [*outward, *nearest[:BLIND_PROBES]])
    yield from list(places)[:BLIND_PROBES]
