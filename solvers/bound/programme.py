"""The least charge of any schedule on a grid. docs/bound.md, steps 4 and 5."""

import numpy as np

from ...model.curves import Array
from .grid import Grid, Table
from .routing import Routing


def cheapest(grid: Grid, routing: Routing) -> tuple[float, Array]:
    """The least charge over all sizes and every N, and sizes near it, from batch 1."""
    programme = _Programme(grid, routing)
    for a in range(grid.cells - grid.fewest, grid.fewest - 1, -1):
        programme.fill(a)
    least = programme.best_batch(0, 0)[0]
    if grid.hidden:  # the first batch may round to no size too
        least = min(least, programme.rest[0, grid.first.following[0, 0]])

    a, level, steps = 0, 0, []
    while a < grid.cells:
        _, taken, level = programme.best_batch(a, level)
        a += taken
        steps.append(taken)
    return float(least), grid.step * np.array(steps[::-1])


class _Programme:
    """`rest[a, z]` is the least charge of all that is to come, with a steps made, at level z."""

    def __init__(self, grid: Grid, routing: Routing) -> None:
        self.grid, tracked = grid, grid.levels.tracked
        self.setups = grid.formulation.stations.setup[:, 0] @ np.diff(
            routing.at(grid.made), axis=0, prepend=0
        )
        before, after, last = routing.weights(grid.made)
        self.tracked = before[tracked], after[tracked], last[tracked]
        self.counted = before[~tracked], after[~tracked], last[~tracked]
        self.slips = _largest_step(before), _largest_step(after)
        self.by_count = grid.levels.by_count(grid.made)
        self.rest = np.full((grid.cells + 1, grid.levels.states), np.inf)

    def fill(self, a: int) -> None:
        """Find `rest[a]`, from the rows after it."""
        grid, row = self.grid, self.rest[a]
        for table in grid.later:
            if table.steps.start <= grid.cells - a:
                least = self._going_on(a, table)[1].min(axis=0, initial=np.inf)
                least = np.minimum(least, self._closing(a, table))
                np.minimum(row, least.repeat(table.stride)[: len(row)], out=row)
        row += self.setups[a]
        for _ in range(min(grid.hidden, len(row))):  # batches that round to no size
            hiding = self.setups[a] + row[grid.later[0].following[0]]
            if np.all(hiding >= row):
                break
            np.minimum(row, hiding, out=row)

    def best_batch(self, a: int, level: int) -> tuple[float, int, int]:
        """Of the batches from a with a size: the least charge, its steps and the next level."""
        options = []
        for table in self.grid.later if a else [self.grid.first]:
            column = level // table.stride
            options.append((self._closing(a, table)[column], self.grid.cells - a, 0))
            steps, charges = self._going_on(a, table)
            if steps:
                best = int(charges[:, column].argmin())
                place = table.following[steps[best] - table.steps.start, column]
                options.append((charges[best, column], steps[best], place % self.rest.shape[1]))
        return min(options)

    def _going_on(self, a: int, table: Table) -> tuple[range, Array]:
        """The steps that leave room for another batch, and their charges with all that follows."""
        start = max(table.steps.start, 1)
        stop = max(start, min(table.steps.stop, self.grid.cells - self.grid.fewest - a + 1))
        rows = slice(start - table.steps.start, stop - table.steps.start)

        def through(weights: tuple[Array, ...]) -> Array:
            return weights[0][:, a, None] + weights[1][:, a + start : a + stop]

        plain = np.einsum("jq,jq->q", through(self.counted), self._counted(a, table)[:, rows])
        plain -= np.einsum("jq,jq->q", through(self.slips), self.grid.rise[:, start:stop])
        charges = np.einsum("jq,qjz->qz", through(self.tracked), table.tracked[rows])
        charges += self.rest[a:].take(table.following[rows])
        charges += plain[:, None]
        return range(start, stop), charges

    def _closing(self, a: int, table: Table) -> Array:
        """The charge of a last batch from a, for each column."""
        steps = self.grid.cells - a
        if steps not in table.steps:
            return np.full(table.following.shape[1], np.inf)
        row = steps - table.steps.start
        plain = self.counted[2][:, a] @ self._counted(a, table)[:, row]
        plain -= self.slips[0][:, a] @ self.grid.rise[:, steps]
        return plain + self.tracked[2][:, a] @ table.tracked[row]

    def _counted(self, a: int, table: Table) -> Array:
        return table.counted[0 if table is self.grid.first else self.by_count[a] // table.stride]


def _largest_step(values: Array) -> Array:
    """How much each row can change between a grid point and either neighbour."""
    change = np.abs(np.diff(values, axis=1))
    return np.maximum(np.pad(change, ((0, 0), (1, 0))), np.pad(change, ((0, 0), (0, 1))))
