"""Batch times on a grid of sizes, never above the true ones. docs/bound.md, steps 2 and 3."""

import math

import numpy as np

from ..data import Instance
from ..model.curves import Array
from ..model.times import Shop, experience_cap

SAMPLES = 6_000_000  # batch times evaluated for one grid


class Grid:
    """`cells` equal steps from 0 to n parts, and levels of the operators' experience.

    Level 0 is the novice of the first batch. At a higher level z, no operator ended the batch
    before with more than `gained[z]`. Joined by straight lines, `times[machine, z, q]` lies under
    the time of a batch of q steps at that level, whatever its waits and breaks.
    """

    def __init__(self, instance: Instance, cells: int, levels: int) -> None:
        self.shop = shop = Shop(instance)
        parts, smallest = instance.parts, instance.smallest_batch
        self.exact = instance.whole_parts and parts <= cells
        if self.exact:
            cells = parts
        elif (parts / smallest).is_integer() and parts / smallest <= cells:
            cells -= cells % round(parts / smallest)  # so that min_batch is on the grid
        self.cells, self.step = cells, parts / cells
        self.made = np.arange(cells + 1) * self.step
        self.fewest = math.floor(smallest * cells / parts)
        # Rounding can hide this many batches in a row inside one cell.
        self.hidden = 0 if self.fewest else math.ceil(self.step / smallest)
        rounding = 0.0 if self.exact else self.step

        self.tracked = tracked_machines(shop)
        count = levels if self.tracked.any() or (shop.physical and shop.learning.any()) else 1
        top = parts + 1 + rounding if shop.physical else 2.0 * (parts + 1)
        self.gained = np.concatenate([[0], np.geomspace(top, max(smallest, 1), count)[::-1]])
        alpha = shop.retained(self.gained[None, 1:], shop.setup)
        if not shop.physical and self.tracked.any():  # a last level holds every runaway
            self.gained = np.append(self.gained, np.inf)
            alpha = np.where(alpha > experience_cap(instance), np.inf, alpha)
            alpha = np.hstack([alpha, np.where(self.tracked[:, None], np.inf, alpha[:, -1:])])
        alpha = np.hstack([np.full_like(shop.setup, shop.novice), alpha])

        most = alpha[self.tracked].max(axis=0) if self.tracked.any() else np.zeros(2)
        self.following = self._level_of(most[:, None] + self.made + rounding)
        if not self.tracked.any():
            self.following[:] = 1
        self.level_by_count = self._level_of(1 + self.made + rounding)
        self.times = np.stack([self._times(alpha[:, z], z == 0) for z in range(alpha.shape[1])], 1)
        self.times[:, 1:] = np.minimum.accumulate(self.times[:, 1:], axis=1)
        rise = np.abs(np.diff(self.times, axis=2, prepend=0)).max(axis=1)
        self.rise = np.zeros_like(rise) if self.exact else rise

    def _level_of(self, gained: Array) -> np.ndarray:
        return np.clip(np.searchsorted(self.gained, gained), 1, len(self.gained) - 1)

    def _times(self, alpha: Array, first: bool) -> Array:
        """The table for one level. It rests on one fact: a larger batch takes no less time."""
        knots = self._least_times(self.made, alpha, first)
        if self.exact:
            return knots
        machines = len(knots)
        pieces = int(np.clip(SAMPLES / (knots.size * len(self.gained)), 4, 256))
        share = np.arange(pieces + 1) / pieces
        sizes = (self.made[:-1, None] + self.step * share[:-1]).ravel()
        floor = self._least_times(sizes, alpha, first).reshape(machines, self.cells, pieces)
        # On each piece the chord is at most its right end, and the time at least its left end.
        chord = knots[:, :-1, None] + np.diff(knots)[:, :, None] * share[1:]
        excess = (chord - floor).max(axis=2)
        excess[:, : max(self.fewest, 1)] = 0
        times = knots - np.maximum(np.pad(excess, ((0, 0), (1, 0))), np.pad(excess, ((0, 0), (0, 1))))
        if not self.fewest:  # the first cell gets a line through zero, under T from min_batch on
            sizes = np.geomspace(self.shop.instance.smallest_batch, self.step, 257)
            slope = self._least_times(sizes[:-1], alpha, first) / sizes[1:]
            times[:, 1] = np.minimum(times[:, 1], self.step * slope.min(axis=1))
        return times

    def _least_times(self, sizes: Array, alpha: Array, first: bool) -> Array:
        """T of each size with no waiting, at experience `alpha`. Endless experience takes no time."""
        shop, q = self.shop, sizes[:, None, None]
        beta = shop.wear(q, np.zeros((len(sizes), len(alpha) - 1, 1)))
        finite = np.isfinite(alpha)[:, None]
        times = shop.duration(q, np.where(finite, alpha[:, None], 1), beta, ends_at_first=first)
        return (finite * times)[:, :, 0].T


def tracked_machines(shop: Shop) -> np.ndarray:
    """Where α depends on the sizes made so far, and not only on their sum."""
    forgets_some = np.isfinite(shop.forgetting_time) & (shop.setup < shop.forgetting_time)
    return ((shop.learning > 0) & (forgets_some if shop.physical else shop.delta > 0))[:, 0]
