"""The part times of the `physical` formulation, for one operator who takes breaks.

These are (22) for one part and (23), in a form that a search can call thousands of times and
that stays smooth as the forgetting time grows without limit.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...model.curves import Array


@dataclass(frozen=True)
class Curve:
    """A learning curve. The forgetting time D is held as ln D, since it may be vast."""

    unit_time: float
    learning: float = 0.0
    fastest_time: float = 0.0
    log_forgetting: float = math.inf

    def times(
        self, parts: ArrayLike, breaks: dict[float, float], quantities: ArrayLike = 1
    ) -> Array:
        """The time of each of these parts: the integral of the curve from α to α + 1.

        For a lot of q parts that begins there, it is the mean of the curve from α to α + q.
        """
        alpha, rest, q = self.alpha(parts, breaks), 1 - self.learning, np.asarray(quantities)
        share = alpha**rest * np.expm1(rest * np.log1p(q / alpha)) / (rest * q)
        return self.fastest_time + (self.unit_time - self.fastest_time) * share

    def alpha(self, parts: ArrayLike, breaks: dict[float, float]) -> Array:
        """α as each part starts: its number, less what the breaks up to it have cost."""
        parts = np.asarray(parts, dtype=float)
        if self.log_forgetting == math.inf:
            return parts
        lost = [0.0]
        for part, length in breaks.items():
            lost.append(part - self._retained(part - lost[-1], length))
        return parts - np.array(lost)[np.searchsorted(list(breaks), parts, side="right")]

    def _retained(self, gained: float, pause: float) -> float:
        rest = 1 - self.learning
        c = rest / (self.unit_time * gained**rest)
        log_cd = math.log(c) + self.log_forgetting
        whole = log_cd if log_cd > 40 else math.log1p(math.exp(log_cd))
        return gained ** max(0.0, 1 - math.log1p(c * pause) / whole)
