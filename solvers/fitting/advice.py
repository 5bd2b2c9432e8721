"""What a fit leaves open or in doubt, and what more to measure."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import stdtrit

from .regression import STEEPEST, Estimate
from .result import MachineFit, figure

WIDE = 10  # the ratio of an interval's ends, from which its value is only a rough guide
NOISY = 0.35  # a scatter that one operator at one task hardly shows
MOST_NAMED = 5
LATE = 20  # the first part number from which a novice's time is a guess


def notes(fitted: MachineFit, unit: str | None) -> Iterator[str]:
    """Why a value is undetermined or rough, and how to pin it down."""
    parts = fitted.readings.parts
    later = figure(4 * (parts[-1] + fitted.readings.quantities[-1] - 1))
    if parts[0] >= LATE:
        yield (
            f"The readings begin at part {figure(parts[0])}, so unit_time is "
            + ("extrapolated far back" if fitted.learning else "the present pace")
            + ". It suits this operator. For a novice, time a novice's first parts."
        )
    if fitted.learning is None:
        yield (
            "learning is undetermined: over these parts a steep curve and none look alike, so "
            "unit_time is the present pace. Time a novice's first parts, or some from about part "
            f"{later}."
        )
        return
    if not fitted.learning:
        yield (
            "No learning is seen, so there is no floor or forgetting to tell. Slow learning "
            f"would show in readings from about part {later}."
        )
        return
    if fitted.fastest_time is None:
        yield (
            "fastest_time is undetermined: no levelling off is seen, so a plan far beyond these "
            f"readings may be too quick. Time some parts from about part {later}."
        )
    interval = fitted.intervals["forgetting_time"]
    low, high = interval or (0, None)
    longest = figure(max(fitted.readings.breaks.values(), default=0), unit)
    measure = "Time ten parts on each side of"
    if interval is None:
        yield (
            "forgetting_time is undetermined: too few readings follow a break, or none. "
            f"{measure} a long one, and give its length as break_before."
        )
    elif fitted.forgetting_time is None and fitted.curve.log_forgetting < math.inf:
        yield (
            "forgetting_time is undetermined: these breaks cost experience, which the other values "
            "allow for, but no break may be long enough to lose it all. A plan will forget "
            f"nothing. {measure} one longer than {longest}."
        )
    elif fitted.forgetting_time is None:
        yield (
            "forgetting_time is undetermined: these breaks lose too little of the experience to "
            f"tell it by, so the curve forgets nothing. {measure} one longer than {longest}."
        )
    elif low == 0:
        yield (
            "forgetting_time may be much shorter: even the shortest break may have lost all "
            f"experience. {measure} a shorter one."
        )
    elif high is None or high > WIDE * low:
        yield f"forgetting_time is only a rough guide. {measure} a longer break."


def left_out(fitted: MachineFit, unit: str | None) -> Iterator[str]:
    """Each outlier by its row, and the time that a plan will not allow for."""
    outliers = fitted.outliers
    rows_tell = len(set(fitted.readings.rows)) == len(fitted.readings.rows)
    kind = "row" if rows_tell else "cell"
    places = [str(each.row) if rows_tell else each.cell for each in outliers]
    quantities = dict(zip(fitted.readings.parts, fitted.readings.quantities, strict=True))
    for place, each in zip(places, outliers[:MOST_NAMED], strict=False):
        timed = "part" if quantities[each.part] == 1 else "each part of the lot from part"
        yield (
            f"{kind} {place} is left out: {timed} {figure(each.part)} took "
            f"{figure(each.time, unit)}, where the curve has {figure(each.expected, unit)}."
        )
    if rest := places[MOST_NAMED:]:
        yield f"also left out: {kind} {', '.join(rest)}."
    extra = sum((each.time - each.expected) * quantities[each.part] for each in outliers)
    total = np.dot(fitted.readings.times, fitted.readings.quantities)
    if len(outliers) > 2 and (share := extra / (total - extra)) > 0.02:
        yield f"these rows add {share:.0%} to the time. If such delays recur, allow for them."


def doubts(chosen: Estimate, persistence: float) -> Iterator[str]:
    """Ways in which the readings do not behave as the curve assumes."""
    if chosen.variance > NOISY**2:
        yield (
            f"the readings scatter by {chosen.variance**0.5:.0%}. Check that they are of one "
            "task and in one unit."
        )
    if chosen.curve.learning > STEEPEST - 1e-3:
        yield (
            f"learning is at its limit of {STEEPEST}: the times fall faster than the curve can. "
            "Check that part counts from the operator's very first part."
        )
    if not chosen.curve.learning and (rise := _rise(chosen)):
        yield (
            f"the operator gets slower, by about {rise:.0%} over the readings. The curve cannot "
            "rise, so unit_time is their mean. Look for fatigue, tool wear or rows in reverse."
        )
    elif persistence > 1:
        times, logs = chosen.regression.times, chosen.regression.logs(chosen.point)
        excess = np.average(np.exp(-logs), weights=times * chosen.kept) - 1
        yield (
            "the readings stray from the curve in runs, so something else moves them. The curve's "
            f"total is off by {excess:+z.1%}, and the intervals are widened to count "
            f"{persistence:.1f} readings as one, which is rough."
        )


def _rise(chosen: Estimate) -> float:
    """The share by which the times rise from first to last, or 0 if that could be chance."""
    parts, errors = chosen.regression.parts[chosen.kept], chosen.errors[chosen.kept]
    (slope, _), covariance = np.polyfit((parts - parts[0]) / np.ptp(parts), errors, 1, cov=True)
    clear = slope > max(stdtrit(len(parts) - 2, 0.995) * np.sqrt(covariance[0, 0]), 0.01)
    return float(np.expm1(slope)) if clear else 0.0
