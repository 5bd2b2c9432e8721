"""The time of a single part: equations (1) to (6) and Theorems 1 and 2.

Each curve takes `x`, the part's place in the sequence, as a number or an array.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "break_even_part",
    "deterioration_time",
    "fastest_part",
    "forgetting_curve",
    "learning_time",
    "part_time",
]

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


def learning_time(x: ArrayLike, unit_time: float, learning: float) -> Array:
    """(1) L(x) = t·x^(−ℓ).

    Args:
        x: The part's place in the sequence, from 1: a number or an array.
        unit_time: t, the time of a part before any effect.
        learning: ℓ, the learning gradient.
    """
    return unit_time * np.asarray(x, dtype=float) ** -learning


def deterioration_time(x: ArrayLike, unit_time: float, deterioration: float) -> Array:
    """(2) D(x) = t·(1 + δx).

    Args:
        x: The part's place in the sequence, from 1: a number or an array.
        unit_time: t, the time of a part before any effect.
        deterioration: δ, the deterioration rate.
    """
    return unit_time * (1 + deterioration * np.asarray(x, dtype=float))


def part_time(x: ArrayLike, unit_time: float, learning: float, deterioration: float) -> Array:
    """(3) t·(1 + δx)·x^(−ℓ): learning and deterioration together.

    Args:
        x: The part's place in the sequence, from 1: a number or an array.
        unit_time: t, the time of a part before any effect.
        learning: ℓ, the learning gradient.
        deterioration: δ, the deterioration rate.
    """
    return deterioration_time(x, unit_time, deterioration) * learning_time(x, 1.0, learning)


def forgetting_curve(
    x: ArrayLike,
    unit_time: float,
    learning: float,
    deterioration: float,
    *,
    experience: float,
    gradient: float,
) -> Array:
    """(6) The time of a part during a break. It meets (3) where the break begins.

    Args:
        x: The parts made, plus those that could have been made in the break so far.
        unit_time: t, the time of a part before any effect.
        learning: ℓ, the learning gradient.
        deterioration: δ, the deterioration rate.
        experience: The parts made when the break begins.
        gradient: f, the forgetting gradient.
    """
    at_the_break = part_time(experience, unit_time, learning, deterioration)
    return at_the_break * (np.asarray(x, dtype=float) / experience) ** gradient


def fastest_part(learning: float, deterioration: float) -> float:
    """Theorem 1: x_min = ℓ / (δ(1 − ℓ)), where (3) is least. Infinite if only learning acts.

    Args:
        learning: ℓ, the learning gradient.
        deterioration: δ, the deterioration rate.
    """
    if not (0 <= learning < 1 and deterioration >= 0):
        raise ValueError("learning must lie in [0, 1), and deterioration must not be negative")
    if deterioration == 0:
        return math.inf if learning else 0.0
    return learning / (deterioration * (1 - learning))


def break_even_part(learning: float, deterioration: float) -> float | None:
    """Theorem 2: r, the larger root of r^ℓ − δr = 1, where (3) is back at t.

    None if there is no such part: (3) may never fall below t, or never rise again.

    Args:
        learning: ℓ, the learning gradient.
        deterioration: δ, the deterioration rate.
    """
    low = fastest_part(learning, deterioration)
    if not 0 < low < math.inf or part_time(low, 1, learning, deterioration) > 1:
        return None
    # Bisect on ln r, between x_min and the part at which δr alone reaches r^ℓ.
    low, high = math.log(low), -math.log(deterioration) / (1 - learning)
    for _ in range(100):
        middle = (low + high) / 2
        if np.logaddexp(0, math.log(deterioration) + middle) < learning * middle:
            low = middle
        else:
            high = middle
    return math.exp(high) if high < 709 else math.inf
