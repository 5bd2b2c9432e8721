"""Choose the simplest curve that the readings support, and say how far its values could be off."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import fdtri

from ...model.curves import Array
from .regression import LOWER, UPPER, Estimate, placed

CONFIDENCE = 0.95
SIGNIFICANCE = 0.02  # of an F test. No coordinate can be negative, so 1% is passed by chance.


def simplest(estimates: list[Estimate]) -> Estimate:
    """The estimate with the fewest coordinates that no richer one beats."""
    unbeaten = [poor for poor in estimates if not any(_beats(rich, poor) for rich in estimates)]
    return min(unbeaten, key=lambda estimate: (len(estimate.form), estimate.squares))


def _beats(rich: Estimate, poor: Estimate) -> bool:
    if not set(rich.form) > set(poor.form):
        return False
    return poor.squares > _tolerated(rich, len(rich.form) - len(poor.form), 1 - SIGNIFICANCE)


def _tolerated(best: Estimate, fixed: int, level: float) -> float:
    """The sum of squares that an F test allows a curve with `fixed` fewer free values."""
    allowance = fixed * fdtri(fixed, best.freedom, level) * best.variance * best.persistence
    return best.squares + float(allowance)


class Region:
    """The curves that the readings do not reject. A value's range over it is its profile interval.

    It has the richest form among `estimates`, whichever was chosen: a floor that cannot be seen
    may yet be there, and the gradient is that much less certain.
    """

    def __init__(self, estimates: list[Estimate]) -> None:
        self.best = max(estimates, key=lambda estimate: (len(estimate.form), -estimate.squares))
        self._free = list(self.best.form)
        self._most = _tolerated(self.best, 1, CONFIDENCE)
        self._starts = [each.point for each in estimates if each in self]
        # Each coordinate is measured in the distance that it can move alone.
        steepness = np.linalg.norm(self.best.slopes[self.best.kept], axis=0)
        self._room = self._most - self.best.squares
        self._scale = 1 / np.maximum(steepness / math.sqrt(self._room), 3)

    def __contains__(self, estimate: Estimate) -> bool:
        return estimate.squares <= self._most

    def span(self, value: Callable[[Array], float]) -> tuple[Array, Array]:
        """The points at which `value` is least and greatest."""
        return self._least(value), self._least(lambda point: -value(point))

    def _least(self, value: Callable[[Array], float]) -> Array:
        best, scale = self.best, self._scale
        inside = list(self._starts)

        def point_at(steps: Array) -> Array:
            return np.clip(placed(best.form, steps * scale), LOWER, UPPER)

        def slack(steps: Array) -> float:
            point = point_at(steps)
            errors = best.regression.errors(point)[best.kept]
            left = float(self._most - errors @ errors) / self._room
            if left > -2e-3:
                inside.append(point)
            return left

        centre = best.point[self._free] / scale
        moves = np.vstack([np.eye(len(scale)), -np.eye(len(scale))])
        unit = max(abs(value(point_at(centre + move)) - value(best.point)) for move in moves)
        start = min(inside, key=value)
        if unit > 0:
            minimize(
                lambda steps: value(point_at(steps)) / unit,
                start[self._free] / scale,
                method="SLSQP",
                bounds=list(zip(LOWER[self._free] / scale, UPPER[self._free] / scale, strict=True)),
                constraints={"type": "ineq", "fun": slack},
                options={"ftol": 1e-4, "maxiter": 60, "eps": 1e-5},
            )
        return min(inside, key=value)
