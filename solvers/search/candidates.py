"""Whole sizes for one N: simulation ranks them, and the model times the most promising."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.numerics.simulation import Simulation, simulate
from ...model.numerics.starts import fit_sizes
from ...model.schedule import Schedule
from ..settings import Deadline, Settings
from ..single.starts import time_sizes
from ..single.verdict import Verdict
from .preview import BROKEN, Preview
from .rounding import Sizes, descend, keys_of, moves, roundings

MISSES = 4  # sizes in a row that the model finds no better, after which an N is left
BLIND_MISSES = 18  # more under an edit that the simulation cannot see
FAILURE = 5  # what sizes that an edit does not admit count for, in misses
TIGHT = 0.99  # of the due date: a longer lead time leaves rounding little room
LARGE = 300  # operations over all the misses, which leaves a large model fewer of them


class Candidates:
    """`promise` ranks whole sizes for the N of `start`, the lowest first.

    It is a simulated merit, unless the edit leaves the simulation `blind`. Then it is the distance
    from `start`, the optimum with fractions, which knows the whole edit.
    """

    def __init__(self, start: Schedule, settings: Settings) -> None:
        self.start, self.settings, instance = start, settings, start.instance
        if edited := settings.extend is not None:
            lower, upper = self.model.size_limits()
        else:  # which spares the model of an N that is only simulated
            lower, upper = np.outer(
                [instance.smallest_batch, instance.largest_batch], np.ones(start.batches)
            )
        self.limits = lower, upper = np.ceil(lower - 1e-9), np.floor(upper + 1e-9)
        self.fit = lower.sum() <= instance.parts <= upper.sum() and np.all(lower <= upper)
        self.preview = None
        if edited and self.fit:
            self.preview = Preview(self.model, simulate(instance, start.sizes))
        self.blind = self.preview is not None and not self.preview.complete
        self.tight = not edited and start.lead_time > TIGHT * instance.due_date
        self.promise: dict[Sizes, float] = {}
        self.solves = 0

    @cached_property
    def model(self) -> EditedModel:
        model = EditedModel(self.start, self.settings.forgetting, self.settings.extend)
        model.thorough = model.edited
        return model

    @property
    def leader(self) -> Sizes:
        return min(self.promise, key=self.promise.__getitem__)

    def look(self, shapes: list[Array], deadline: Deadline) -> None:
        """Round `shapes`, and move parts by simulation."""
        instance, limits = self.start.instance, self.limits
        fitted = fit_sizes(np.array(shapes), instance.parts, *limits)
        seeds = roundings(fitted, limits)
        moved = partial(
            descend, instance, limits=limits, stop=lambda: deadline.passed, tilt=self.tight
        )
        if self.tight:
            # The first shape goes alone, lest the others crowd its basin out.
            own = roundings(fitted[:1], limits)
            seeds = np.vstack([seeds, list(moved(own, merit_of=_with_lateness_priced))])
        self.promise = moved(
            seeds, merit_of=self.preview.merit if self.preview else Simulation.merit
        )
        if self.blind:
            self.promise = self._by_distance(seeds) | {self.leader: -1.0}

    def _by_distance(self, rows: Array) -> dict[Sizes, float]:
        distances = np.sum((rows - self.start.sizes) ** 2, axis=1)
        return dict(zip(keys_of(rows), distances.tolist(), strict=True))

    def time(
        self, deadline: Deadline, rival: Verdict | None, enough: Callable[[Verdict, int], bool]
    ) -> Verdict:
        """Time sizes until several in a row bring nothing, or `enough(best, how many)`."""
        model, promise, instance = self.model, self.promise, self.start.instance
        patience = min(MISSES, LARGE // len(model.pyomo.T))
        patience = max(patience * BLIND_MISSES // MISSES if self.blind else patience, 1)
        best, misses, timed = None, 0.0, set[Sizes]()
        while best is None or (misses < patience and len(timed) < len(promise)):
            key = min(promise.keys() - timed, key=lambda key: (promise[key], key))
            sizes = np.array(key, dtype=float)
            timed.add(key)
            if best is not None and not model.edited:
                ideal = simulate(instance, sizes, at_best=True).flow_time[0]
                if (0, ideal * (1 + 1e-7)) >= min(best.merit, (rival or best).merit):
                    misses += 1
                    continue
            verdict, effort = self._timed(sizes, deadline)
            if promise[key] >= BROKEN and verdict.status == "not_found":
                verdict = replace(verdict, shortfall=promise[key] / BROKEN - 1)
            misses += effort
            if best is None or verdict.beats(best):
                misses = 0 if verdict.merit[0] < 2 else misses
                if self.blind:
                    promise = self._by_distance(moves(sizes, self.limits, 2000)) | promise
            best = (best or verdict).better_of(verdict)
            if enough(best, len(timed)) or deadline.passed or verdict.interrupted:
                break
        return best.of_given_sizes()

    def _timed(self, sizes: Array, deadline: Deadline) -> tuple[Verdict, float]:
        """The verdict on `sizes`, and what it cost in misses."""
        if self.preview and self.preview.rules_out(sizes):
            return Verdict(self.model.batches, "not_found"), 0.1
        verdict = time_sizes(self.model, sizes, self.settings, deadline)
        self.solves += 1
        if verdict.merit[0] < 2:
            return verdict, 1 if verdict.schedule else 2  # late sizes take two solves
        return verdict, FAILURE if self.model.edited else 1


def _with_lateness_priced(timed: Simulation) -> Array:
    """A merit by which the moves can pass through late sizes, on the way to better ones on time."""
    late = np.maximum(timed.lead_time / timed.shop.instance.due_date - 1, 0)
    return timed.flow_time * (1 + 20 * late + 0.005 * (late > 0) + timed.runs_away)
