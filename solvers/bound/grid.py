"""Batch times on a grid of sizes, never above the true ones. docs/bound.md, step 3."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...model.curves import Array
from ...model.formulations import Formulation
from .levels import Levels

FEWEST_COLUMNS = 32  # a table keeps about this many levels, however large its sizes


@dataclass(frozen=True)
class Table:
    """For a run of `steps`, τ and the next level. Each column stands for `stride` levels."""

    steps: range
    stride: int
    tracked: Array  # [step, machine, column]
    counted: Array  # [column, machine, step]
    following: np.ndarray  # [step, column]: step × states + the next level


class Grid:
    """About `cells` equal steps from 0 to n parts, and tables of the batches between them.

    Joined by straight lines, `times` lie under the time of a batch, whatever its waits and breaks.
    Batches of more than `band` parts are tabled at fewer levels, each rounded up.

    A `sketch` knows only sizes on the grid, and takes the nearest level. It bounds nothing.
    """

    def __init__(
        self,
        formulation: Formulation,
        cells: int,
        levels: int,
        tracked: np.ndarray,
        band: float = math.inf,
        *,
        sketch: bool = False,
    ) -> None:
        instance = formulation.instance
        parts, smallest = instance.parts, instance.smallest_batch
        whole = instance.whole_parts and parts <= cells
        self.exact = whole or sketch  # then no size lies between two grid points
        if whole:
            cells = parts
        elif (parts / smallest).is_integer() and parts / smallest <= cells:
            cells -= cells % round(parts / smallest)  # so that min_batch is on the grid
        self.formulation, self.cells, self.step = formulation, cells, parts / cells
        self.made = np.arange(cells + 1, dtype=np.float64) * self.step
        self.fewest = max(math.floor(smallest * cells / parts), int(sketch))
        most = min(math.ceil(min(instance.largest_batch, parts) * cells / parts), cells)
        # Rounding can hide this many batches in a row inside one cell.
        self.hidden = 0 if self.fewest else math.ceil(self.step / smallest)
        self.levels = ladder = Levels(
            formulation, levels, tracked, 0.0 if self.exact else self.step, sketch
        )

        steps, alpha = range(self.fewest, most + 1), formulation.stations.first_experience
        self.first = self._table(steps, 1, alpha, alpha + ladder.own_spare, first=True)
        self.later = []
        for run, stride in runs(steps, band / self.step, levels):
            tops = np.minimum(np.arange(0, levels, stride) + stride, levels) - 1
            alpha, carried = ladder.alpha[:, tops], ladder.carried[:, tops]
            self.later.append(self._table(run, stride, alpha, carried))
        self.rise = np.zeros((len(tracked), most + 1)) if self.exact else self._rise(most)

    def times(self, steps: np.ndarray, alpha: Array, first: bool = False) -> Array:
        """τ as [step, machine, column of `alpha`]: T of a size a little under each grid point."""
        if self.exact:
            return _least_times(self.formulation, steps * self.step, alpha, first)
        # T is a concave function of Q^power, and Q^power lies over its tangent in mid-cell.
        power, middle = (
            self.formulation.size_power + bool(self.formulation.stations.deterioration.any()),
            steps + 0.5,
        )
        tangent = middle ** (power - 1) * np.maximum(middle - power / 2, 0)
        times = _least_times(self.formulation, self.step * tangent ** (1 / power), alpha, first)
        if not self.fewest and 1 in steps:  # a line through zero, under T from min_batch on
            smallest = self.formulation.instance.smallest_batch
            pieces = min(256, math.ceil(100 * math.log(self.step / smallest)) + 1)
            sizes = np.geomspace(smallest, self.step, pieces + 1)
            slopes = (
                _least_times(self.formulation, sizes[:-1], alpha, first) / sizes[1:, None, None]
            )
            times[steps == 1] = np.minimum(times[steps == 1], self.step * slopes.min(axis=0))
        return times

    def _table(
        self, steps: range, stride: int, alpha: Array, carried: Array, first: bool = False
    ) -> Table:
        levels, taken = self.levels, np.array(steps)
        times, level = self.times(taken, alpha, first), levels.after(carried, self.made[taken])
        return Table(
            steps,
            stride,
            np.ascontiguousarray(times[:, levels.tracked, : level.shape[1]]),
            np.ascontiguousarray(times[:, ~levels.tracked].T),
            levels.states * taken[:, None] + level,
        )

    def _rise(self, most: int) -> Array:
        """[machine, step]: the most that τ rises over the cell below, which is at the least α."""
        steps = np.arange(most + 1)
        first = self.times(steps, self.formulation.stations.first_experience, first=True)
        times = np.concatenate([first, self.times(steps, self.levels.alpha[:, :1])], axis=2)
        rise = np.diff(times, axis=0, prepend=0)
        if not self.fewest:  # the line through zero follows another rule
            rise[:3] = times[:3]
        return np.ascontiguousarray(rise.max(axis=2).T)


def runs(steps: range, band: float, levels: int) -> Iterator[tuple[range, int]]:
    """Cut `steps` into runs, each with its stride: 1 within the band, and wider beyond it."""
    start, stride, widest = steps.start, 1, max(1, levels // FEWEST_COLUMNS)
    while start < steps.stop:
        stop = steps.stop if stride == widest else int(min(max(band, start) + 1, steps.stop))
        yield range(start, stop), stride
        start, band, stride = stop, 2 * stop, min(4 * stride, widest)


def _least_times(formulation: Formulation, sizes: Array, alpha: Array, first: bool) -> Array:
    """T as [size, machine, column] with no waiting; zero where experience is endless."""
    q, finite = sizes[:, None, None], np.isfinite(alpha)
    beta = formulation.wear(q, np.zeros((len(sizes), len(alpha) - 1, 1)))
    return finite * formulation.duration(q, np.where(finite, alpha, 1), beta, ends_at_first=first)
