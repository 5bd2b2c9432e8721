"""Levels: caps on the experience of the operators. docs/bound.md, step 2."""

import numpy as np

from ...model.curves import Array
from ...model.formulations import Formulation

MOST_APART = 3  # parts between the caps of a level, so that one runaway does not start the others


class Levels:
    """`count` rising caps on the E with which each operator ended the batch before.

    The `tracked` machines share one level, which follows the sizes made so far. For the others,
    the level follows from the count of parts alone. `spare` is the most that rounding can hide.
    With `nearest`, a level is the nearest one, and caps nothing.
    """

    def __init__(
        self, formulation: Formulation, count: int, tracked: np.ndarray, spare: float, nearest: bool
    ) -> None:
        # The count of parts does not cap an experience that can run away.
        self.tracked = tracked = tracked | (formulation.has_history & formulation.breaks_cancel)
        self.states = count if tracked.any() else 1
        self.spare, self._nearest = spare, nearest
        self._operators = operators = formulation.stations.operators  # each makes a share
        self.own_spare = spare = spare / operators
        # These rungs are closest at the start, where a part teaches most.
        self._made = formulation.instance.parts * (np.arange(1, count + 1) / count) ** 2
        self._caps = caps = formulation.stations.first_experience + self._made / operators
        if tracked.any():
            caps[tracked] = _ladders(formulation, tracked, caps[:, -1:] + spare, count)
        self.alpha = formulation.retained(caps, formulation.stations.setup)
        if formulation.breaks_cancel:  # the top level holds every runaway
            self.alpha[self.alpha > formulation.experience_cap] = np.inf
            self.alpha[tracked, -1] = np.inf
        # What the next E is counted from: the spare is carried through a break, not added again.
        without_spare = formulation.retained(
            np.maximum(caps - spare, 1), formulation.stations.setup
        )
        self.carried = np.maximum(self.alpha, without_spare + spare)

    def by_count(self, made: Array) -> np.ndarray:
        """The level of the machines that are not tracked, once `made` parts are made."""
        return self._lowest(self._made, made + self.spare)

    def after(self, carried: Array, sizes: Array) -> np.ndarray:
        """The level of the tracked machines after a batch, as [size, column of `carried`]."""
        level = np.zeros((len(sizes), carried.shape[1] if self.tracked.any() else 1), dtype=np.intp)
        for j in np.flatnonzero(self.tracked):
            gained = carried[j] + sizes[:, None] / self._operators[j]
            level = np.maximum(level, self._lowest(self._caps[j], gained))
        return level

    def _lowest(self, caps: Array, values: Array) -> np.ndarray:
        """The first of `caps` that holds each value. The top one holds all, at whatever level."""
        edges = (caps[:-1] + caps[1:]) / 2 if self._nearest else caps[:-1]
        return np.searchsorted(edges, np.minimum(values, caps[-1]))


def _ladders(formulation: Formulation, tracked: np.ndarray, top: Array, count: int) -> Array:
    """The caps of the tracked machines. Any that rise to the top are valid.

    Operators forget at different rates, so that one cap for all would be loose. A level holds what
    each settles at under batches of one size: the E at which a break takes what a batch gives.
    Where experience can run away it need not settle. There a level holds one size, and about what
    each operator keeps from a batch of that size.
    """
    lowest = (
        formulation.novice
        + formulation.instance.smallest_batch / formulation.stations.operators[:, 0]
    )
    if formulation.breaks_cancel:
        sizes = np.geomspace(lowest, 2 * top[:, 0], count, axis=1)
        return (
            sizes
            + np.minimum(formulation.retained(sizes + 1, formulation.stations.setup), MOST_APART)
        )[tracked]
    gained = np.geomspace(lowest, top[:, 0], 400, axis=1)
    lost = gained - formulation.retained(gained, formulation.stations.setup)
    lost = np.maximum.accumulate(lost * formulation.stations.operators, axis=1)[tracked]
    sizes, top = np.unique(lost), top[tracked]
    settled = [np.interp(sizes, *pair) for pair in zip(lost, np.log(gained[tracked]), strict=True)]
    # Rungs are spaced by whichever cap climbs fastest, so that no machine spoils another's ladder.
    climb = np.append(0, np.diff(settled).max(axis=0).cumsum())
    caps = np.exp([np.interp(np.linspace(0, climb[-1], count), climb, row) for row in settled])
    caps[:, -1:] = top
    return np.maximum.accumulate(np.where(caps < (1 - 1e-9) * top, caps, top), axis=1)
