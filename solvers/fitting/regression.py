"""Bounded least squares on relative errors, for each form that the curve can take."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import approx_fprime, least_squares, minimize_scalar

from ...data.readings import Readings
from ...model.curves import Array
from .curve import Curve
from .rounding import censored_errors, log_chance, resolution

Mask = NDArray[np.bool_]
Form = tuple[int, ...]  # the coordinates that are free; the others are 0

LEVEL, LEARNING, FLOOR, FORGETTING = range(4)
STEEPEST = 0.99  # the model needs ℓ < 1
LOWER = np.array([-30.0, 0, 0, 0])
UPPER = np.array([30.0, STEEPEST, 0.999, 1])
LEAST_NOISE = 1e-3  # exact readings would make any rounding error significant
NEGLIGIBLE_ROUNDING = 3  # rounding of a third of the scatter makes up only 11% of the variance
STEADIEST = 4  # the noise under a coarse watch is hard to tell; it is taken as a quarter at least
SPARE_READINGS = 2  # beyond one for each free coordinate, to tell the noise by
_FORMS = (
    (LEVEL,),
    (LEVEL, LEARNING),
    (LEVEL, LEARNING, FLOOR),
    (LEVEL, LEARNING, FORGETTING),
    (LEVEL, LEARNING, FLOOR, FORGETTING),
)


class Regression:
    """An operator's readings, and coordinates in which a curve for them is well conditioned.

    LEVEL is the log of the pace at a middling part over the median time, and FLOOR is t∞ as a
    share of that pace. FORGETTING is 1 / (1 + ln(D / shortest break)). At 0 nothing is forgotten.
    At 1 every break loses all, so that no shorter D would look any different.

    With `noise`, the scatter of the times before the watch rounded them, each reading stands for
    all the times that round to it.
    """

    def __init__(self, readings: Readings, noise: float | None = None) -> None:
        self.readings, self.noise = readings, noise
        self.parts, self.times = np.array(readings.parts), np.array(readings.times)
        self.quantities = np.array(readings.quantities)
        self.ticks = resolution(self.times * self.quantities) / self.quantities
        rounding = float(np.median(self.ticks / self.times)) / math.sqrt(12)  # of a uniform error
        self.least_noise = max(noise or rounding, LEAST_NOISE)
        self.breaks = readings.breaks
        self.seen_breaks = [
            length for part, length in self.breaks.items() if 1 < part <= self.parts[-1]
        ]
        self._middle = math.exp(np.log(self.parts).mean())
        self._median = float(np.median(self.times))

    def forms(self, kept: Mask) -> list[Form]:
        """The forms that these readings could tell apart, the simplest first."""
        most = min(kept.sum() - SPARE_READINGS, len(set(self.parts[kept])))
        return [f for f in _FORMS if len(f) <= most and (self.seen_breaks or FORGETTING not in f)]

    def curve(self, point: Array) -> Curve:
        level, learning, floor, forgetting = point.tolist()
        pace = self._median * math.exp(level)
        return Curve(
            pace * (floor + (1 - floor) * self._middle**learning),
            learning,
            pace * floor,
            math.log(min(self.seen_breaks)) + 1 / forgetting - 1 if forgetting > 0 else math.inf,
        )

    def expected(self, point: Array) -> Array:
        """The curve's time for each reading."""
        return self.curve(point).times(self.parts, self.breaks, self.quantities)

    def logs(self, point: Array) -> Array:
        """ln(reading / curve)."""
        return np.log(self.times / self.expected(point))

    def errors(self, point: Array) -> Array:
        """Each reading's relative error."""
        if self.noise is None:
            return _deviance(self.logs(point))
        return censored_errors(*self._error_limits(point), self.noise)

    def _error_limits(self, point: Array) -> tuple[Array, Array]:
        """The errors of the least and the greatest time that rounds to each reading."""
        expected = self.expected(point)
        least = np.maximum(self.times - self.ticks / 2, self.times / 2)
        greatest = self.times + self.ticks / 2
        return _deviance(np.log(least / expected)), _deviance(np.log(greatest / expected))

    def allowing_for_rounding(self, kept: Mask) -> "Regression":
        """This regression with its likeliest `noise`, if the watch is coarse enough to matter."""
        if not self.ticks.any() or len(set(self.times[kept])) == 1:
            return self
        form = self.forms(kept)[-1]
        plain = self.fit(form, kept)
        scatter = math.sqrt(plain.variance)
        if self.least_noise < scatter / NEGLIGIBLE_ROUNDING:
            return self

        def surprise(noise: float) -> float:
            point = Regression(self.readings, noise).fit(form, kept, plain.point).point
            return -float(log_chance(*self._error_limits(point), noise)[kept].sum())

        bounds = (scatter / STEADIEST, scatter)
        found = minimize_scalar(surprise, bounds=bounds, options={"xatol": scatter / 50})
        # As in a variance, the coordinates that were fitted have taken up some of the scatter.
        return Regression(self.readings, found.x * math.sqrt(kept.sum() / plain.freedom))

    def fit(
        self, form: Form, kept: Mask, start: Array | None = None, resist: float | None = None
    ) -> "Estimate":
        """The best curve of this form. Logs well over `resist` count by size, not by square."""
        errors = self.logs if resist else self.errors

        def descend(start: Array) -> tuple[float, Array]:
            found = least_squares(
                lambda free: errors(placed(form, free))[kept],
                start[list(form)],
                bounds=(LOWER[list(form)], UPPER[list(form)]),
                loss="soft_l1" if resist else "linear",
                f_scale=resist or 1.0,
                ftol=1e-3 if resist else 1e-7,
                max_nfev=60,
            )
            return found.cost, placed(form, found.x)

        if start is not None:
            return Estimate(
                self, form, kept, descend(np.clip(start, LOWER + 1e-3, UPPER - 1e-3))[1]
            )
        # (23) has a kink where D passes a break, and there may be a valley on either side.
        rates = (0.05, 0.3, 0.9) if FORGETTING in form else (0.0,)
        ends = [descend(np.array([0.01, 0.2, 0.2, rate])) for rate in rates]
        return Estimate(self, form, kept, min(ends, key=lambda end: end[0])[1])


@dataclass(frozen=True)
class Estimate:
    """A curve of one form, fitted to the readings that are kept."""

    regression: Regression
    form: Form
    kept: Mask
    point: Array

    @property
    def curve(self) -> Curve:
        return self.regression.curve(self.point)

    @cached_property
    def errors(self) -> Array:
        """Of every reading, kept or not."""
        return self.regression.errors(self.point)

    @cached_property
    def slopes(self) -> Array:
        """The derivative of each error by each free coordinate."""
        free = self.point[list(self.form)]
        return approx_fprime(free, lambda x: self.regression.errors(placed(self.form, x)))

    @property
    def squares(self) -> float:
        return float(np.sum(self.errors[self.kept] ** 2))

    @property
    def freedom(self) -> int:
        return int(self.kept.sum()) - len(self.form)

    @property
    def variance(self) -> float:
        return max(self.squares / self.freedom, self.regression.least_noise**2)

    @cached_property
    def persistence(self) -> float:
        """How many readings are worth one independent one: over 1 where errors come in runs.

        A slow drift under the noise makes neighbours only a little alike, but over a long way.
        So the correlations are summed for as long as they last, as well as taken to decay.
        """
        errors, count = self.errors[self.kept], int(self.kept.sum())
        likeness = np.correlate(errors, errors, "full")[count:] / (self.variance * self.freedom)
        likeness += len(self.form) / count  # what fitting takes out of a correlation
        if likeness[0] * math.sqrt(count) < 2.33 or self.variance <= LEAST_NOISE**2:
            return 1.0
        lasting = likeness[:-1][np.logical_and.accumulate(likeness[:-1] + likeness[1:] > 0)]
        decaying = (1 + likeness[0]) / max(1 - likeness[0], 1e-9)
        return float(min(max(1 + 2 * lasting.sum(), decaying), count / 4))


def _deviance(logs: Array) -> Array:
    """ln(reading / curve) as the signed deviance of a gamma distribution.

    The two are the same to first order. But logs fit the median time, and a plan needs the mean.
    """
    return np.sign(logs) * np.sqrt(2 * np.maximum(np.expm1(logs) - logs, 0))


def placed(form: Form, free: Array) -> Array:
    """The point that has these values at the form's coordinates."""
    point = np.zeros(len(LOWER))
    point[list(form)] = free
    return point
