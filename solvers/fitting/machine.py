"""Fit one operator: drop the outliers, choose the curve, and find the intervals."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...data.fields import MAX_TIME
from ...data.timings import Readings
from ...model.curves import Array
from .advice import doubts, left_out, notes
from .curve import Curve
from .inference import Region, simplest
from .outliers import sound_readings
from .regression import FLOOR, FORGETTING, LEARNING, Regression
from .result import Interval, MachineFit, Outlier

UNTOLD = 1000  # the ratio of its interval's ends, from which a forgetting time is undetermined


def fit_machine(readings: Readings, unit: str | None = None) -> MachineFit:
    regression = Regression(readings)
    kept = sound_readings(regression)
    estimates = [regression.fit(form, kept) for form in regression.forms(kept)]
    chosen = simplest(estimates)
    if LEARNING not in chosen.form:  # a floor at the unit time would admit any gradient
        estimates = estimates[:2]
    region = Region(estimates)
    forgetting = _forgetting_interval(region) if FORGETTING in region.best.form else None
    if forgetting and not _tells(forgetting, regression):
        chosen = simplest([each for each in estimates if FORGETTING not in each.form])
    regions = [region]
    if chosen not in region:  # a value must have room on both sides in its own interval
        regions.append(Region([each for each in estimates if set(each.form) <= set(chosen.form)]))
    curve = chosen.curve
    expected = curve.times(readings.parts, readings.breaks)
    fitted = MachineFit(
        name=readings.name,
        unit_time=curve.unit_time,
        learning=curve.learning,
        fastest_time=curve.fastest_time if FLOOR in chosen.form else None,
        forgetting_time=_forgetting_time(curve),
        experience=_experience(curve, readings),
        intervals=_intervals(regions, readings) | {"forgetting_time": forgetting},
        noise=math.sqrt(chosen.squares / chosen.freedom),
        outliers=tuple(
            Outlier(readings.rows[i], readings.parts[i], readings.times[i], float(expected[i]))
            for i in np.flatnonzero(~kept)
        ),
        notes=(),
        warnings=(),
        readings=readings,
        curve=curve,
    )
    warnings = (*left_out(fitted, unit), *doubts(chosen, region.best.persistence))
    return replace(fitted, notes=tuple(notes(fitted, unit)), warnings=warnings)


def _forgetting_time(curve: Curve) -> float | None:
    return math.exp(curve.log_forgetting) if curve.log_forgetting < math.log(MAX_TIME) else None


def _experience(curve: Curve, readings: Readings) -> float:
    """α − 1 once the last part is made, and any break that is noted after it is over."""
    return float(curve.alpha(readings.made + 1, readings.breaks)) - 1


def _intervals(regions: list[Region], readings: Readings) -> dict[str, Interval | None]:
    curve_at, form = regions[0].best.regression.curve, regions[0].best.form

    def span(value: Callable[[Array], float]) -> tuple[float, float]:
        ends = [value(point) for region in regions for point in region.span(value)]
        return float(min(ends)), float(max(ends))

    low, high = span(lambda point: math.log(curve_at(point).unit_time))
    return {
        "unit_time": (math.exp(low), math.exp(high)),
        "learning": span(lambda point: point[LEARNING]),
        "fastest_time": span(lambda point: curve_at(point).fastest_time) if FLOOR in form else None,
        "experience": span(lambda point: _experience(curve_at(point), readings)),
    }


def _forgetting_interval(region: Region) -> Interval:
    """It starts at 0 if every break may have lost all, and has no end if none need have cost."""
    slowest, fastest = region.span(lambda point: point[FORGETTING])
    low, high = (_forgetting_time(region.best.regression.curve(end)) for end in (fastest, slowest))
    return 0.0 if fastest[FORGETTING] > 1 - 1e-6 else low or MAX_TIME, high


def _tells(forgetting: Interval, regression: Regression) -> bool:
    """Whether the interval is narrow enough for a value within it to mean something."""
    low, high = forgetting
    return high is not None and high <= UNTOLD * max(low, min(regression.seen_breaks))
