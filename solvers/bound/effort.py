"""Spend effort in proportion to the shop. No choice made here can void a bound."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.formulations import Formulation, formulation_of
from ...model.simulation import Plan, at_best
from .grid import Grid, runs
from .programme import cheapest
from .routing import Load, Routing, along, critical

# Each sketch's share of the effort for one pass, and the turns in which its routing is mixed.
SKETCHES = ((1 / 150, range(6, 36)), (1 / 40, range(20, 30)))
MOST_LEVELS = 3000
MOST_NUMBERS = 25_000_000  # held at once: this caps the memory


@functools.lru_cache(maxsize=8)
def least_charge(instance: Instance, load: Load, most_seconds: float) -> float:
    """Choose a routing and the machines to track on sketches, and then make a fine pass."""
    formulation, parts = formulation_of(instance), instance.parts
    seconds = min(most_seconds, 0.14 * (parts * len(instance.machines)) ** 0.3)
    plan, known = _Plan(formulation, formulation.has_history), None
    sizes = np.full(math.isqrt(parts), parts / math.isqrt(parts))
    for share, turns in SKETCHES:
        plan = plan.within(share * seconds)
        least, sizes, routing = _improved(plan.grid(), load, known, sizes, turns)
        plan, known = plan.around(sizes), routing
    for tracked in _fewer_tracked(formulation, routing, sizes):
        other = replace(plan, tracked=tracked)
        value, sizes = cheapest(other.grid(), routing)
        if value > least:
            least, plan = value, other.around(sizes)
    plan = replace(plan, sketch=False)
    least, sizes = cheapest(plan.within(seconds).grid(), routing)
    if sizes[:-1].max(initial=0) > plan.band:  # such a batch gained by a table with few levels
        least = max(least, cheapest(plan.around(sizes).within(seconds).grid(), routing)[0])
    return max(0.0, least)


@dataclass(frozen=True)
class _Plan:
    """The arguments of a grid, and what a pass over it will cost."""

    formulation: Formulation
    tracked: np.ndarray
    sketch: bool = True
    band: float = math.inf
    cells: int = 0

    @property
    def levels(self) -> int:
        return min(max(self.cells // (4 if self.sketch else 1), 40), MOST_LEVELS)

    def grid(self) -> Grid:
        return Grid(
            self.formulation, self.cells, self.levels, self.tracked, self.band, sketch=self.sketch
        )

    def around(self, sizes: Array) -> "_Plan":
        """With a band that holds `sizes`. The first batch made has a table of its own."""
        return replace(self, band=1.5 * sizes[:-1].max(initial=0))

    def within(self, seconds: float) -> "_Plan":
        """With as many cells as fit, up to a number for each part beyond which little is gained."""
        plan = replace(self, cells=(4 if self.sketch else 30) * self.formulation.instance.parts)
        while plan.cells > 60 and not plan._fits(seconds):
            plan = replace(plan, cells=int(0.9 * plan.cells))
        return plan

    def _fits(self, seconds: float) -> bool:
        """Time is reckoned from the tables, not measured: a shop always gets the same bound."""
        instance, machines, tracked = (
            self.formulation.instance,
            len(self.tracked),
            self.tracked.sum(),
        )
        cells = min(self.cells, instance.parts) if instance.whole_parts else self.cells
        step = instance.parts / cells
        steps = range(math.ceil(min(instance.largest_batch / step, cells)) + 1)
        entries = nanoseconds = 0.0
        for run, stride in runs(steps, self.band / step, self.levels):
            columns, rows = self.levels / stride, cells - (run.start + run.stop - 1) / 2
            each = 3 * machines + (columns * (3 + 0.4 * tracked) if tracked else 3)
            nanoseconds += rows * (30_000 + len(run) * each)
            entries += len(run) * machines * columns
        numbers = cells * (10 * machines + (self.levels if tracked else 1)) + 4 * entries
        return nanoseconds + 60 * entries <= 1e9 * seconds and numbers <= MOST_NUMBERS


def _improved(
    sketch: Grid, load: Load, known: Routing | None, sizes: Array, turns: range
) -> tuple[float, Array, Routing]:
    """Begin as `known` or along a busy machine, and mix in the critical paths of cheapest sizes."""
    instance, made = sketch.formulation.instance, sketch.made
    timed = at_best(instance, Plan.of_one_order(sizes))
    busy = (timed.duration + timed.setup).sum(axis=1)
    starts = [along(instance, load, machine, made) for machine in np.argsort(-busy)[:3]]
    starts += [Routing(load, made, known.at(made))] if known else []
    best = max(((*cheapest(sketch, start), start) for start in starts), key=lambda found: found[0])
    _, sizes, routing = best
    for turn in turns if len(busy) > 1 else ():
        routing = routing.mixed(critical(instance, load, sizes), 2 / turn)
        value, sizes = cheapest(sketch, routing)
        if value > best[0]:
            best = value, sizes, routing
    return best


def _fewer_tracked(formulation: Formulation, routing: Routing, sizes: Array) -> list[np.ndarray]:
    """Other choices of machines to track: those whose forgetting costs most, and no others.

    A shared level suits each machine less well than its own would, so fewer can be tighter.
    """
    if formulation.breaks_cancel:
        return []
    made = np.append(0, np.cumsum(sizes[::-1]))
    before, after, last = routing.weights(made)
    weight = np.hstack([before[:, :-2] + after[:, 1:-1], last[:, -2:-1]])[:, ::-1]
    timed, stations = at_best(formulation.instance, Plan.of_one_order(sizes)), formulation.stations
    gained = stations.first_experience + made[-2::-1] / stations.operators
    by_count = formulation.retained(gained, stations.setup)
    by_count[:, -1:] = stations.first_experience
    missed = timed.duration - formulation.duration(sizes[None], by_count, timed.wear)
    order = [j for j in np.argsort(-np.sum(weight * missed, axis=1)) if formulation.has_history[j]]
    machines = np.arange(len(weight))
    return [np.isin(machines, order[:count]) for count in (0, 1, 2, 3, 5, 8) if count < len(order)]
