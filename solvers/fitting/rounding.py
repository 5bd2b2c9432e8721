"""Readings from a coarse watch, such as one that shows whole seconds.

A reading of 3 s says only that the part took 2.5 s to 3.5 s. Taken at their word, a run of such
readings would seem to be exact, and every other reading an outlier.
"""

import numpy as np
from scipy.special import log_ndtr

from ...model.curves import Array


def resolution(times: Array) -> float:
    """The step of a watch so coarse that most readings repeat another, or else 0."""
    values = np.unique(times.round(9))
    if len(values) > len(times) / 2:
        return 0.0
    gaps = np.sort(np.diff(values))
    recurs = len(gaps) > 1 and np.isclose(gaps[0], gaps[1])
    if recurs or (len(gaps) and gaps[0] <= np.median(times) / 2):  # unlike that in 5, 5, 5, 50
        return float(gaps[0])
    return 1.0 if np.all(values % 1 == 0) else 0.0


def log_chance(low: Array, high: Array, noise: float) -> Array:
    """ln of the chance that a normal error with the deviation `noise` lies from `low` to `high`."""
    half, middle = (high - low) / (2 * noise), np.abs(high + low) / (2 * noise)
    near, far = log_ndtr(half - middle), log_ndtr(-half - middle)
    return near + np.log(np.maximum(-np.expm1(far - near), np.finfo(float).tiny))


def censored_errors(low: Array, high: Array, noise: float) -> Array:
    """Errors that are known only to lie from `low` to `high`, as signed deviances.

    Least squares on these is maximum likelihood. As the two ends meet, they become the error.
    """
    half = (high - low) / 2
    deviance = 2 * (log_chance(-half, half, noise) - log_chance(low, high, noise))
    return np.sign(low + high) * noise * np.sqrt(np.maximum(deviance, 0))
