"""Starting points for a solve: plausible batch sizes, timed by simulation."""

import numpy as np

from ...data import Instance
from ..curves import Array
from ..schedule import Schedule
from .simulation import simulate

_ROUGH = 1e-3  # a start need not satisfy the equations closely


def fit_sizes(weights: Array, total: float, lower: Array | float, upper: Array | float) -> Array:
    """Sizes in proportion to each row of `weights`, clipped to the limits, that sum to `total`."""
    weights = np.maximum(weights, 1e-9 * weights.max(axis=-1, keepdims=True))
    low = np.full((*weights.shape[:-1], 1), -60.0)
    high = -low
    sizes = weights * total / weights.sum(axis=-1, keepdims=True)
    if np.all((lower <= sizes) & (sizes <= upper)):
        return sizes
    for _ in range(45):
        middle = (low + high) / 2
        clipped = np.minimum(np.maximum(sizes * np.exp(middle), lower), upper)  # np.clip is slower
        over = clipped.sum(axis=-1, keepdims=True) > total
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return np.clip(sizes * np.exp(low), lower, upper)


def stretched(sizes: Array, batches: int) -> Array:
    """The shape of `sizes` over another number of batches. Its two ends keep their detail."""
    ends = min(batches, len(sizes)) // 4
    middle = sizes[ends : len(sizes) - ends]
    places = np.linspace(0, len(middle) - 1, batches - 2 * ends)
    between = np.interp(places, np.arange(len(middle)), middle)
    return np.concatenate([sizes[:ends], between, sizes[len(sizes) - ends :]])


def profiles(instance: Instance, batches: int) -> Array:
    """Shapes that optimal sizes tend to have, one a row.

    Sizes fall toward the batches made first, whose parts wait longest. With several machines
    batch 1 is often small as well, since nothing overlaps its way through the shop.
    """
    place = (np.arange(batches) + 0.5) / batches
    falling = (1 - place) ** np.array([[0], [0.15], [0.3], [0.5], [1]])
    ramp = 1 - 0.6 * np.exp(-np.arange(batches) / max(len(instance.machines) - 1, 1e-3))
    # Where experience runs away, only small early batches keep it under the cap.
    steep = np.exp(-np.minimum(np.arange(batches) * np.array([[0.7], [30]]), 30))
    return np.vstack([falling, falling * ramp, steep])


def random_profiles(batches: int, count: int, seed: int) -> Array:
    """Seeded random shapes, one a row: a random trend with noise on it."""
    rng = np.random.default_rng([seed, batches])
    place = (np.arange(batches) + 0.5) / batches
    trend = (1 - place) ** rng.uniform(-0.3, 1.2, (count, 1))
    return trend * np.exp(rng.uniform(0.1, 0.7, (count, 1)) * rng.normal(size=(count, batches)))


def ranked_schedules(instance: Instance, sizes: Array, *, early: bool = False) -> list[Schedule]:
    """The simulated schedule for each row of `sizes`, the most promising first."""
    simulation = simulate(instance, sizes, early=early, tolerance=_ROUGH)
    return [simulation.schedule(int(row)) for row in np.argsort(simulation.merit(), kind="stable")]


def timings(instance: Instance, sizes: Array) -> list[Schedule]:
    """These sizes with their operations as late and as early as can be, the better first."""
    both = [simulate(instance, sizes, early=early) for early in (False, True)]
    return [timing.schedule(0) for timing in sorted(both, key=lambda timing: timing.merit()[0])]


def simulated_starts(instance: Instance, batches: int, like: Array | None = None) -> list[Schedule]:
    """Schedules to start from, the best first. `like` is the solved sizes of another N."""
    shapes = profiles(instance, batches)
    if like is not None:
        shapes = np.vstack([stretched(like, batches), shapes])
    sizes = fit_sizes(shapes, instance.parts, instance.smallest_batch, instance.largest_batch)
    return ranked_schedules(instance, sizes)
