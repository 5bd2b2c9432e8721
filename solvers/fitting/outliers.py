"""Find the readings that no curve explains, such as an interrupted part or a slipped decimal."""

import numpy as np
from scipy.special import stdtrit

from ...model.curves import Array
from .regression import SPARE_READINGS, Estimate, Form, Mask, Regression

FALSE_ALARMS = 0.01  # the chance that sound readings lose one of their number
LEAST_ERROR = 0.05  # however steady the others are
GROSS_ERROR, GROSS_SPREADS = 0.6, 6.0  # an error over both is out, however few the others are
_PRICE_OF_A_COORDINATE = 5.4  # in variances: a one-sided test at 1%


def sound_readings(regression: Regression) -> Mask:
    """Which readings to keep.

    A rich form can bend to a bad reading, and a poor one finds fault with good ones. So each
    form names its own outliers, and the cheapest account wins, at a price for each coordinate
    and a higher one for each outlier.
    """
    count = len(regression.times)
    accounts = [
        _readmit(regression.fit(form, kept, start))
        for form in regression.forms(np.full(count, True))
        for kept, start in _beyond_suspicion(regression, form)
    ]
    steadiest = min(accounts, key=lambda account: account.variance)
    price = min(_limit(count, steadiest.freedom), GROSS_SPREADS) ** 2

    def cost(account: Estimate) -> float:
        extras = price * np.sum(~account.kept) + _PRICE_OF_A_COORDINATE * len(account.form)
        return account.squares / steadiest.variance + extras

    return min(accounts, key=cost).kept


def _beyond_suspicion(regression: Regression, form: Form) -> list[tuple[Mask, Array]]:
    """The readings near a resistant fit, with that fit: once with the first reading, once without.

    The first has such leverage that even a resistant fit may follow it.
    """
    count = len(regression.times)
    room = min(count // 3, count - len(form) - SPARE_READINGS)
    noise = max(float(np.median(np.abs(np.diff(np.log(regression.times))))), regression.least_noise)
    resistant = regression.fit(form, np.full(count, True), resist=noise)
    sizes = np.abs(regression.logs(resistant.point))
    far = np.argsort(-sizes)[: np.sum(sizes > max(3.5 * np.median(sizes), LEAST_ERROR))].tolist()
    choices = {frozenset(far[:room]), frozenset([0, *far][:room])}
    return [(~np.isin(np.arange(count), list(out)), resistant.point) for out in choices]


def _readmit(estimate: Estimate) -> Estimate:
    """Take back each suspect that the other readings predict well enough, until none is left."""
    regression = estimate.regression
    while True:
        slopes, kept = estimate.slopes, estimate.kept
        covariance = np.linalg.pinv(slopes[kept].T @ slopes[kept], rtol=1e-12)
        leverage = np.sum(slopes @ covariance * slopes, axis=1)
        spread = np.sqrt(estimate.variance * (1 + leverage))
        gross = np.maximum(GROSS_SPREADS * spread, GROSS_ERROR)
        allowed = np.clip(_limit(len(kept), estimate.freedom) * spread, LEAST_ERROR, gross)
        fitted = regression.expected(estimate.point)
        rounded = np.abs(regression.times - fitted) <= 1.01 * regression.ticks
        sound = kept | rounded | (np.abs(estimate.errors) <= allowed)
        if np.array_equal(sound, kept):
            return estimate
        estimate = regression.fit(estimate.form, sound, estimate.point)


def _limit(count: int, freedom: int) -> float:
    """The standard errors that the worst of `count` sound readings stays within."""
    return float(stdtrit(freedom, 1 - FALSE_ALARMS / (2 * count)))
