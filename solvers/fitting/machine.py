"""Fit one operator: drop the outliers, choose the curve, and find the intervals."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...data.fields import MAX_TIME
from ...data.readings import Readings
from ...model.curves import Array
from .advice import doubts, left_out, notes
from .curve import Curve
from .inference import Region, simplest
from .outliers import sound_readings
from .regression import FLOOR, FORGETTING, LEARNING, Regression
from .result import VALUES, Interval, MachineFit, Outlier

STEEP = 0.5  # a 71% curve. An interval from 0 to here holds nearly every gradient that is met.
AT_A_BOUND = 1e-4  # of a coordinate, as near as the search for an interval's end comes


def fit_machine(readings: Readings, unit: str | None = None) -> MachineFit:
    regression = Regression(readings)
    kept = sound_readings(regression)
    regression = regression.allowing_for_rounding(kept)
    estimates = [regression.fit(form, kept) for form in regression.forms(kept)]
    chosen = simplest(estimates)
    if LEARNING not in chosen.form:  # a floor at the unit time would admit any gradient
        estimates = estimates[:2]
    region = Region(estimates)
    forgetting = None
    if FORGETTING in region.best.form:
        forgetting, loss_is_seen = _forgetting_interval(region)
        has_an_end = forgetting[1] is not None
        forgets = has_an_end or (loss_is_seen and FORGETTING in chosen.form)
        chosen = simplest([each for each in estimates if (FORGETTING in each.form) == forgets])
    regions = [region]
    if chosen not in region:  # a value must have room on both sides in its own interval
        regions.append(Region([each for each in estimates if set(each.form) <= set(chosen.form)]))
    intervals = _intervals(regions, readings)
    may_be_steep = intervals["learning"][1] >= STEEP
    curve, expected = chosen.curve, regression.expected(chosen.point)
    fitted = MachineFit(
        name=readings.name,
        unit_time=curve.unit_time,
        learning=None if LEARNING not in chosen.form and may_be_steep else curve.learning,
        fastest_time=curve.fastest_time if FLOOR in chosen.form else None,
        forgetting_time=_forgetting_time(curve) if forgetting and forgetting[1] else None,
        experience=_experience(curve, readings),
        intervals={key: intervals.get(key) for key in VALUES} | {"forgetting_time": forgetting},
        noise=regression.noise or math.sqrt(chosen.squares / chosen.freedom),
        outliers=tuple(
            Outlier(
                readings.rows[i],
                readings.parts[i],
                readings.times[i],
                float(expected[i]),
                readings.cells[i],
            )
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


def _intervals(regions: list[Region], readings: Readings) -> dict[str, tuple[float, float]]:
    curve_at, form = regions[0].best.regression.curve, regions[0].best.form

    def span(value: Callable[[Array], float]) -> tuple[float, float]:
        ends = [value(point) for region in regions for point in region.span(value)]
        return float(min(ends)), float(max(ends))

    low, high = span(lambda point: math.log(curve_at(point).unit_time))
    intervals = {
        "unit_time": (math.exp(low), math.exp(high)),
        "learning": span(lambda point: point[LEARNING]),
        "experience": span(lambda point: _experience(curve_at(point), readings)),
    }
    if FLOOR in form:
        intervals["fastest_time"] = span(lambda point: curve_at(point).fastest_time)
    return intervals


def _forgetting_interval(region: Region) -> tuple[Interval, bool]:
    """The interval, and whether every curve within it loses something in a break.

    It starts at 0 if every break may have lost all. It has no end if none need have cost anything,
    or if the loss may be too slow for any forgetting time that a shop can state.
    """
    slowest, fastest = region.span(lambda point: point[FORGETTING])
    low, high = (_forgetting_time(region.best.regression.curve(end)) for end in (fastest, slowest))
    may_lose_all = fastest[FORGETTING] > 1 - 1e-6
    return (0.0 if may_lose_all else low or MAX_TIME, high), bool(slowest[FORGETTING] > AT_A_BOUND)
