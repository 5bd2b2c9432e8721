"""The dynamic programme of the bounds: docs/bound.md, steps 1, 4 and 5."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.formulations import formulation_of
from ...model.numerics.simulation import simulate
from .grid import Grid

WORK = 2.5e8  # products in one dynamic programme: this sets the grid, and so caps time and memory
MOST_CELLS = 1500
ROUNDS = 40  # of improving the routing, each on a coarse grid
MARGIN = 1e-7  # taken off for floating-point error, which is far smaller


@dataclass(frozen=True)
class _Routing:
    """Weighted paths through the operations: `per_part` for each part, and one of `from_first`.

    `upstream[j, a]` is the weight that passes from batch to batch on machines 1 … j + 1, once
    `made[a]` parts are made. Any routing gives a valid bound; a good one gives a tight bound.
    """

    per_part: float
    made: Array
    upstream: Array

    def at(self, made: Array) -> Array:
        return np.array([np.interp(made, self.made, row) for row in self.upstream])


@functools.lru_cache(maxsize=8)
def least_charge(instance: Instance, per_part: float, from_first: float) -> float:
    tracked = int(formulation_of(instance).has_history.sum())
    levels = 200 if instance.parts <= 300 else 96
    products = len(instance.machines) + (levels * (tracked + 3) if tracked else 0)
    cells = min(MOST_CELLS, math.isqrt(int(2 * WORK / products)))
    routing = _good_routing(Grid(instance, min(cells, 120), 40, sketch=True), per_part, from_first)
    least, _ = _cheapest(Grid(instance, cells, levels), routing)
    return max(least, 0.0) * (1 - MARGIN)


def _good_routing(sketch: Grid, per_part: float, from_first: float) -> _Routing:
    """Begin along the best one machine, then mix in the critical paths of its cheapest sizes."""
    instance, made = sketch.shop.instance, sketch.made
    machines = np.arange(len(instance.machines))

    def along(machine: int) -> _Routing:
        upstream = np.outer(machines >= machine, from_first + per_part * made)
        upstream[:, 0] = from_first
        return _Routing(per_part, made, upstream)

    load = sketch.times[:, 1, sketch.cells // 16] + sketch.shop.setup[:, 0]
    tried = [(*_cheapest(sketch, along(j)), along(j)) for j in np.argsort(-load)[:10]]
    best, sizes, routing = max(tried, key=lambda entry: entry[0])
    chosen = routing
    for turn in range(ROUNDS if len(machines) > 1 else 0):
        critical = _critical_routing(instance, sizes, per_part, from_first).at(made)
        share = 2 / (turn + 6)
        routing = _Routing(per_part, made, (1 - share) * routing.upstream + share * critical)
        value, sizes = _cheapest(sketch, routing)
        if value > best:
            best, chosen = value, routing
    return chosen


def _cheapest(grid: Grid, routing: _Routing) -> tuple[float, Array]:
    """The least weighted path length over all sizes and every N, and sizes that reach it.

    `rest[a, z]` is the least cost of the batches still to come, with a steps made, at level z.
    """
    upstream, end, fewest = routing.at(grid.made), grid.cells, grid.fewest
    setups = grid.shop.setup[:, 0] @ np.diff(upstream, axis=0, prepend=0)
    # The weight through an operation of the batch from a to b is before[:, a] + after[:, b].
    before = upstream - routing.per_part * grid.made
    after = routing.per_part * grid.made - np.vstack([np.zeros(end + 1), upstream[:-1]])
    before_step, after_step = _largest_step(before), _largest_step(after)
    tracked, others = grid.times[grid.tracked], ~grid.tracked
    plain, states = grid.times[others], len(grid.following)
    rest = np.full((end + 1, states), np.inf)

    def costs(a: int, levels: slice) -> tuple[np.ndarray, Array]:
        """Each next batch's steps, and its cost with all after it. The last is a final batch."""
        steps = np.append(np.arange(max(fewest, 1), end - fewest - a + 1), end - a)
        weight = before[:, a, None] + after[:, a + steps]
        error = before_step[:, a, None] + after_step[:, a + steps]
        weight[:, -1], error[:, -1] = (
            before[:, a] + routing.per_part * grid.made[-1],
            before_step[:, a],
        )
        level = grid.level_by_count[a] if levels.start else 0
        total = rest[a + steps, grid.following[levels, steps]]
        total[:, -1] = 0
        total += np.sum(weight[others] * plain[:, level, steps], axis=0)
        total -= np.sum(error * grid.rise[:, steps], axis=0)
        for times, through in zip(tracked, weight[grid.tracked], strict=True):
            total += through * times[levels, steps]
        return steps, total

    for a in range(end - fewest, fewest - 1, -1):
        rest[a, 1:] = setups[a] + costs(a, slice(1, None))[1].min(axis=1)
        for _ in range(min(grid.hidden, states)):  # batches that round to no step at all
            hiding = setups[a] + rest[a, grid.following[1:, 0]]
            if np.all(hiding >= rest[a, 1:]):
                break
            rest[a, 1:] = np.minimum(rest[a, 1:], hiding)
    least = min(costs(0, slice(0, 1))[1].min(), rest[0, grid.following[0, 0]])

    a, level, sizes = 0, 0, []
    while a < end:
        steps, total = costs(a, slice(level, level + 1))
        taken = int(steps[total[0].argmin()])
        a, level = a + taken, int(grid.following[level, taken])
        sizes.append(taken * grid.step)
    return float(least), np.array(sizes[::-1])


def _largest_step(values: Array) -> Array:
    """How much each row can change between a grid point and either neighbour."""
    change = np.abs(np.diff(values, axis=1))
    return np.maximum(np.pad(change, ((0, 0), (1, 0))), np.pad(change, ((0, 0), (0, 1))))


def _critical_routing(
    instance: Instance, sizes: Array, per_part: float, from_first: float
) -> _Routing:
    """Send every weight along its longest path, in the schedule of `sizes`."""
    simulation = simulate(instance, sizes, at_best=True)
    lead, setup = simulation.lead[0], simulation.shop.setup[:, 0]
    machines = len(lead)
    flow = np.zeros(machines)
    flow[0] = from_first
    columns = [np.cumsum(flow)]
    for i in range(len(sizes) - 1, 0, -1):
        flow[0] += per_part * sizes[i]
        for j in range(machines - 1):
            if lead[j + 1, i] >= lead[j, i - 1] + setup[j]:
                flow[j + 1], flow[j] = flow[j + 1] + flow[j], 0.0
        columns.append(np.cumsum(flow))
    total = from_first + per_part * instance.parts  # past the last batch, the shares stay
    columns.append(
        columns[-1] * total / columns[-1][-1] if columns[-1][-1] else np.full(machines, total)
    )
    return _Routing(per_part, np.append(0, np.cumsum(sizes[::-1])), np.array(columns).T)
