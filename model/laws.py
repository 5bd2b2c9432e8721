"""(22) to (25) in plain arithmetic, apart from Pyomo.

The check and the bound call these with arrays. The simulator compiles them, and calls them with
numbers. `station` holds one machine's parameters for one item, under the names of `STATION`, and
`parts` is one operator's share of a batch.
"""

from typing import Any, TypeAlias

import numpy as np

from .compiled import compilable

Values: TypeAlias = Any  # a number, or an array of them
Station: TypeAlias = Any  # a record of `STATION`, or arrays under the same names

INSTANT = 1e-3  # seconds: a closure this near the start or end of an operation is outside it
_TINY = 1e-300  # in place of a zero that would be divided by
_NEWTON_STEPS = 50  # five are usual


@compilable
def learning_integrals(learning: Values, parts: Values, alpha: Values) -> tuple[Values, Values]:
    """∫ (α + x)^(−ℓ) dx and ∫ x·(α + x)^(−ℓ) dx, for x from 0 to `parts`."""
    power = 1 - learning
    gained = np.maximum(alpha + parts, _TINY)
    top = gained**power
    rise = -top * np.expm1(power * np.log1p(-parts / gained))  # top − α^power would lose digits
    plain = rise / power
    return plain, (top * parts + alpha * rise) / (power + 1) - alpha * plain


@compilable
def unlearned_time(station: Station, parts: Values, beta: Values) -> Values:
    """∫ (1 + δ(β + x)) dx, for x from 0 to `parts`: the batch time with t = 1 and no learning."""
    return parts * (1 + station.deterioration * (beta + parts / 2))


@compilable
def single_integral(station: Station, parts: Values, alpha: Values, beta: Values) -> Values:
    """(22) in `physical`: ∫ (t∞ + (t − t∞)(α + x)^(−ℓ))·(1 + δ(β + x)) dx."""
    delta, floor = station.deterioration, station.fastest_time
    plain, moment = learning_integrals(station.learning, parts, alpha)
    learned = (1 + delta * beta) * plain + delta * moment
    return floor * unlearned_time(station, parts, beta) + (station.unit_time - floor) * learned


@compilable
def double_integral(station: Station, parts: Values, alpha: Values, beta: Values) -> Values:
    """(22) in the paper: ∫∫ t·(1 + δx)·y^(−ℓ) dx dy, for x from β and y from α."""
    plain, _ = learning_integrals(station.learning, parts, alpha)
    return station.unit_time * plain * unlearned_time(station, parts, beta)


@compilable
def part_time(station: Station, alpha: Values, beta: Values) -> Values:
    """The time of a part that is begun at experience α and deterioration β."""
    learned = (station.unit_time - station.fastest_time) * alpha**-station.learning
    return (station.fastest_time + learned) * (1 + station.deterioration * beta)


@compilable
def share_kept(station: Station, gained: Values, pause: Values) -> Values:
    """The share of ln E that outlasts a break in `physical`. It is 0 at the forgetting time."""
    power = 1 - station.learning
    pace = power / (station.unit_time * gained**power)
    return 1 - np.log1p(pace * np.maximum(pause, 0)) / np.log1p(pace * station.forgetting_time)


@compilable
def physical_retained(station: Station, gained: Values, pause: Values) -> Values:
    """(23) with (24) in `physical`: α after a break that began at experience `gained`."""
    return gained ** np.maximum(share_kept(station, gained, pause), 0)


@compilable
def paper_retained(station: Station, gained: Values, ceiling: float) -> Values:
    """(23) with (24) in the paper, where the break cancels. A runaway is cut off at `ceiling`."""
    logarithm = (1 + 1 / station.learning) * np.log1p(station.deterioration * gained)
    return np.exp(np.minimum(logarithm, np.log(ceiling)))


@compilable
def wear_on_arrival(sender: Station, receiver: Station, wear: Values, wait: Values) -> Values:
    """(25) β of a batch that left the machine `sender` at `wear`, and has waited since."""
    delta = sender.deterioration
    area = wear + delta * wear**2 / 2 + np.maximum(wait, 0) / sender.unit_time
    root = 2 * area / (1 + np.sqrt(1 + 2 * delta * area))
    return root * sender.unit_time / receiver.unit_time


@compilable
def parts_within(station: Station, time: float, alpha: float, beta: float) -> float:
    """How many parts are made in `time`: the inverse of `single_integral`, by Newton's method."""
    parts = time / part_time(station, alpha, beta)
    for _ in range(_NEWTON_STEPS):
        excess = single_integral(station, parts, alpha, beta) - time
        parts = max(parts - excess / part_time(station, alpha + parts, beta + parts), parts / 2)
        if abs(excess) < 1e-7 * time:  # and the step just taken has squared that
            break
    return parts


@compilable
def across_closure(
    station: Station, time: float, closed_for: float, alpha: float, beta: float
) -> tuple[float, float]:
    """The parts made in the `time` until the shop closes, and α when it opens again."""
    made = parts_within(station, time, alpha, beta)
    return made, physical_retained(station, alpha + made, closed_for)
