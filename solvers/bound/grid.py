"""Batch times on a grid of sizes, never above the true ones. docs/bound.md, steps 2 and 3."""

import math

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.formulations import Formulation, formulation_of
from ...model.numerics.times import experience_cap

SAMPLES = 6_000_000  # batch times evaluated for one grid


class Grid:
    """`cells` equal steps from 0 to n parts, and levels of the operators' experience.

    Level 0 is the novice of the first batch. Each higher level z caps the experience with which
    each operator ended the batch before. Joined by straight lines, `times[machine, z, q]` lies
    under the time of a batch of q steps at that level, whatever its waits and breaks.

    A `sketch` rounds to the nearest instead. It bounds nothing, and serves to choose a routing.
    """

    def __init__(
        self, instance: Instance, cells: int, levels: int, *, sketch: bool = False
    ) -> None:
        self.shop = shop = formulation_of(instance)
        parts, smallest = instance.parts, instance.smallest_batch
        whole = instance.whole_parts and parts <= cells
        if whole:
            cells = parts
        elif (parts / smallest).is_integer() and parts / smallest <= cells:
            cells -= cells % round(parts / smallest)  # so that min_batch is on the grid
        self.cells, self.step = cells, parts / cells
        self.on_grid = whole or sketch  # then no size lies between two grid points
        self.made = np.arange(cells + 1, dtype=np.float64) * self.step
        self.fewest = max(math.floor(smallest * cells / parts), int(sketch))
        # Rounding can hide this many batches in a row inside one cell.
        self.hidden = 0 if self.fewest else math.ceil(self.step / smallest)
        rounding = 0.0 if self.on_grid else self.step

        self.tracked, paper = shop.has_history, shop.breaks_cancel
        count = levels if self.tracked.any() or (shop.learning.any() and not paper) else 1
        top = 2.0 * (parts + 1) if paper else parts + 1 + rounding
        ratio = (top / (1 + smallest)) ** (1 / count)
        ladder = top / ratio ** np.arange(count)[::-1]
        gained = _ladders(shop, self.tracked, ladder)
        alpha = shop.retained(gained, shop.setup)
        if paper and self.tracked.any():  # a last level holds every runaway
            alpha = np.where(alpha > experience_cap(instance), np.inf, alpha)
            alpha = np.hstack([alpha, np.where(self.tracked[:, None], np.inf, alpha[:, -1:])])
        alpha = np.hstack([np.full_like(shop.setup, shop.novice), alpha])
        self.levels = alpha.shape[1]

        def level_of(experience: Array, rungs: Array) -> np.ndarray:
            edges = rungs * math.sqrt(ratio) if sketch else rungs
            return np.minimum(1 + np.searchsorted(edges, experience + rounding), self.levels - 1)

        # The level after a batch of q steps, and for machines that are not tracked, after a steps.
        self.following = np.ones((self.levels if self.tracked.any() else 2, cells + 1), dtype=int)
        for j in np.flatnonzero(self.tracked):
            needed = level_of(alpha[j, :, None] + self.made, gained[j])
            self.following = np.maximum(self.following, needed)
        self.level_by_count = level_of(1 + self.made, ladder)
        self.times = np.stack([self._times(alpha[:, z], z == 0) for z in range(self.levels)], 1)
        self.times[:, 1:] = np.minimum.accumulate(self.times[:, 1:], axis=1)
        rise = np.abs(np.diff(self.times, axis=2, prepend=0)).max(axis=1)
        self.rise = np.zeros_like(rise) if self.on_grid else rise

    def _times(self, alpha: Array, first: bool) -> Array:
        """The table for one level. It rests on one fact: a larger batch takes no less time."""
        knots = self._least_times(self.made, alpha, first)
        if self.on_grid:
            return knots
        machines = len(knots)
        pieces = int(np.clip(SAMPLES / (knots.size * self.levels), 4, 256))
        share = np.arange(pieces + 1) / pieces
        sizes = (self.made[:-1, None] + self.step * share[:-1]).ravel()
        floor = self._least_times(sizes, alpha, first).reshape(machines, self.cells, pieces)
        # On each piece the chord is at most its right end, and the time at least its left end.
        chord = knots[:, :-1, None] + np.diff(knots)[:, :, None] * share[1:]
        excess = (chord - floor).max(axis=2)
        excess[:, : max(self.fewest, 1)] = 0
        times = knots - np.maximum(
            np.pad(excess, ((0, 0), (1, 0))), np.pad(excess, ((0, 0), (0, 1)))
        )
        if not self.fewest:  # the first cell gets a line through zero, under T from min_batch on
            sizes = np.geomspace(self.shop.instance.smallest_batch, self.step, 257)
            slope = self._least_times(sizes[:-1], alpha, first) / sizes[1:]
            times[:, 1] = np.minimum(times[:, 1], self.step * slope.min(axis=1))
        return times

    def _least_times(self, sizes: Array, alpha: Array, first: bool) -> Array:
        """T of each size with no waiting, at experience `alpha`; zero where that is endless."""
        shop, q = self.shop, sizes[:, None, None]
        beta = shop.wear(q, np.zeros((len(sizes), len(alpha) - 1, 1)))
        finite = np.isfinite(alpha)[:, None]
        times = shop.duration(q, np.where(finite, alpha[:, None], 1), beta, ends_at_first=first)
        return (finite * times)[:, :, 0].T


def _ladders(shop: Formulation, tracked: np.ndarray, ladder: Array) -> Array:
    """Each machine's cap on E at each level. Any rising caps that end at the top are valid.

    Physical operators forget at different rates, so that one cap for all would be loose. A level
    holds what each of them settles at, under batches of one size.
    """
    gained = np.tile(ladder, (len(tracked), 1))
    if shop.breaks_cancel or not tracked.any():
        return gained
    size = (gained - shop.retained(gained, shop.setup))[tracked].min(axis=0)
    for _ in range(100):
        gained[tracked, :-1] = (shop.retained(gained, shop.setup) + size)[tracked, :-1]
    return np.maximum.accumulate(gained, axis=1)
