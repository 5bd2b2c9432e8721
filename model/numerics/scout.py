"""Batch sizes from all over the landscape, for every N at once, by a beam search on a grid.

Where operators learn, a large batch is quicker by the part, and F has several basins: a solver
that starts from a smooth profile of sizes finds only one of them. The search here builds schedules
backward from the due date. Its batch times are rough, but its start times follow (17) to (20).
"""

import functools

import numpy as np

from ...data import Instance
from ..curves import Array
from ..formulations import Formulation, formulation_of

POINTS = 110  # on the grid of parts
URGENCIES = (0, 1, 6, 1e4)  # the weight of the lead time, in multiples of all the parts


@functools.lru_cache(maxsize=2)
def scouted_sizes(instance: Instance) -> list[Array]:
    """Promising sizes, from batch 1. If the due date is near, some aim for a short lead time."""
    shop, grid = formulation_of(instance), _grid(instance)
    found: dict[tuple[int, ...], None] = {}
    for idle in (True, False) if shop.has_history.any() else (True,):
        times = _times(shop, grid, idle)
        paths, lead_time = _beam(shop, grid, times, URGENCIES[:1])
        if lead_time > 0.8 * instance.due_date:
            paths += _beam(shop, grid, times, URGENCIES[1:])[0]
        found |= dict.fromkeys(paths)
    return [np.diff(grid[list(path)]) for path in found]


def _grid(instance: Instance) -> Array:
    """Counts of parts from 0 to n. They lie closer at both ends, where batches are small."""
    parts, least = instance.parts, instance.smallest_batch
    points = parts * (1 - np.cos(np.linspace(0, np.pi / 2, POINTS // 2))) / 2
    step = 1 if instance.whole_parts else least / np.ceil(least * POINTS / parts)
    half = np.append(np.round(points / step) * step, least * np.arange(4))
    half = half[half <= parts / 2]
    return np.unique(np.round(np.concatenate([half, parts - half]), 9))


def _times(shop: Formulation, grid: Array, idle: bool) -> Array:
    """T[machine, a, b] of the batch between two grid points, as if all batches had its size.

    With `idle` a machine's breaks last until the slowest is ready; else only for the set-up.
    """
    sizes = np.geomspace(shop.instance.smallest_batch, shop.instance.parts, 40)[None]
    wear = shop.wear(sizes, np.zeros((len(shop.setup) - 1, sizes.size)))
    alpha = shop.first_experience + 0 * sizes
    for _ in range(25):
        duration = shop.duration(sizes, alpha, wear, ends_at_first=False)
        pause = (duration + shop.setup).max(axis=0) - duration if idle else shop.setup
        alpha = shop.retained(alpha + sizes, pause)

    q = np.maximum(grid - grid[:, None], 1e-9).reshape(1, -1)
    made = np.tile(grid[-1] - grid, len(grid))
    steady, wear = (np.array([np.interp(q[0], sizes[0], row) for row in x]) for x in (alpha, wear))
    most = shop.first_experience + made
    alpha = np.where(shop.forgets[:, None] & (made > 0), np.minimum(steady, most), most)
    return shop.duration(q, alpha, wear, ends_at_first=False).reshape(-1, len(grid), len(grid))


def _beam(
    shop: Formulation, grid: Array, times: Array, urgencies: tuple[float, ...]
) -> tuple[list[tuple[int, ...]], float]:
    """Paths over the grid, and the longest lead time among them.

    Which machine will hold up the parts still to be placed is not known. So each grid point keeps
    the cheapest path for each machine that might, and for each pair of them.
    """
    instance, setup = shop.instance, shop.setup[:, 0]
    slowest = np.argsort(-times[:, 0, len(grid) // 3] - setup)[:5]
    one = np.eye(len(setup))[np.union1d(slowest, 0)]
    mixes = np.array([(a + b) / 2 for place, a in enumerate(one) for b in one[place:]])
    extra = np.repeat(urgencies, len(mixes)) * instance.parts
    mixes = np.tile(mixes, (len(urgencies), 1))

    width = len(mixes)
    cost = np.full((len(grid), width), np.inf)  # F of the batches so far
    free = np.zeros((len(setup), len(grid), width))  # d less the start of each one's last set-up
    paths: dict[tuple[int, int], tuple[int, ...]] = {(0, 0): (0,)}
    cost[0, 0] = 0
    for b in range(1, len(grid)):
        sizes = grid[b] - grid[:, None]
        fits = (sizes >= instance.smallest_batch - 1e-9) & (sizes <= instance.largest_batch + 1e-9)
        a, label = np.nonzero(fits & (cost < np.inf))
        if not len(a):
            continue
        lead, later = free[:, a, label], 0.0
        for j in reversed(range(len(setup))):
            later = lead[j] = np.maximum(lead[j], later) + times[j, a, b]
        total = cost[a, label] + sizes[a, 0] * lead[0]
        if b == len(grid) - 1:
            scores = total + np.array(urgencies)[:, None] * instance.parts * lead[0]
            ranked = np.argsort(scores, axis=1)[:, : 60 // len(urgencies)].ravel()
            return [(*paths[a[i], label[i]], b) for i in ranked], float(lead[0, ranked].max())
        lead += shop.setup
        scores = total + (grid[-1] - grid[b] + extra)[:, None] * (mixes @ lead)
        kept = np.unique(scores.argmin(axis=1))
        cost[b, : len(kept)], free[:, b, : len(kept)] = total[kept], lead[:, kept]
        paths |= {(b, new): (*paths[a[i], label[i]], b) for new, i in enumerate(kept)}
    return [], 0.0
