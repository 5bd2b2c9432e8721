"""Whole parts: round the continuous optima, move parts, and time the sizes with the model."""

from dataclasses import replace

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.numerics.simulation import Simulation, simulate
from ...model.numerics.starts import fit_sizes, simulated_starts, stretched
from ...model.schedule import Schedule
from ..backends.bundled import IPOPT
from ..settings import Deadline, Settings
from ..single.descent import shorten
from ..single.starts import best_of, time_sizes
from ..single.verdict import Verdict
from . import search
from .preview import BROKEN, Preview
from .rounding import Limits, Sizes, descend, keys_of, moves, roundings, scouted_wholes
from .trace import Trace

CONTINUOUS_SHARE = 0.7  # of the time limit, for the search with fractions
ROUNDING_SECONDS = 5.0  # to round the best schedule so far, after Ctrl-C
BRANCHING_SECONDS = 10.0  # for whole sizes that rounding did not find
MISSES = 4  # sizes in a row that the model finds no better, after which an N is left
BLIND_MISSES = 18  # more under an edit that the simulation cannot see
FAILURE = 4  # what sizes that an edit does not admit count for, in misses
FURTHER = 3  # N in a row that bring nothing, after which no more neighbours are solved
LEAST_WORK = 900  # operations in the models solved, which whole parts may take however small
BRANCHING_WORK = 10  # what a branch and bound counts for, against a plain solve


def search_whole(instance: Instance, settings: Settings, deadline: Deadline) -> tuple[Trace, Trace]:
    """The trace of whole sizes, and that of the search with fractions which guided it."""
    guide, left = settings, deadline.remaining
    if settings.backend.integers:  # the continuous optimum only guides an MINLP solver
        guide = replace(settings, solver=None, executable=None, options=None, forgetting="smooth")
    limits = {"min_batch": instance.smallest_batch}
    if instance.max_batch is not None:
        limits["max_batch"] = instance.largest_batch
    fractional = instance.replace(whole_parts=False, **limits)
    continuous = search(Trace(fractional, guide, Deadline.after(left and CONTINUOUS_SHARE * left)))
    if continuous.ending == "interrupted":
        deadline = Deadline.after(ROUNDING_SECONDS)
    whole, continuous.deadline = Trace(instance, settings, deadline), deadline
    with whole.stoppable():
        _Rounding(whole, continuous).run()
        if whole.best is None and settings.extend is not None and not settings.solver_was_chosen:
            _branch_instead(whole, continuous.best)
    whole.confirm()

    if continuous.best is None and not whole.verdicts:
        whole.verdicts = continuous.verdicts  # the trace of the continuous search says why
    whole.method, whole.warnings = continuous.method, continuous.warnings + whole.warnings
    endings = {whole.ending, continuous.ending, *(v.status for v in continuous.verdicts.values())}
    whole.ending = next((end for end in ("interrupted", "time_limit") if end in endings), None)
    return whole, continuous


def _branch_instead(whole: Trace, relaxed: Verdict | None) -> None:
    """An edit can admit whole sizes that no rounding reaches. Let Bonmin look, at the best N."""
    if relaxed is None or relaxed.schedule is None:
        return
    whole.stop_if_over()
    start, settings = replace(relaxed.schedule, instance=whole.instance), whole.settings
    model = EditedModel(start, settings.forgetting, settings.extend)
    deadline = Deadline.after(min(whole.deadline.remaining or np.inf, BRANCHING_SECONDS))
    verdict = best_of(model, [start], settings, deadline, 1)
    if verdict.interrupted:
        whole.record(verdict)
    elif verdict.schedule:
        whole.record(replace(verdict, status="feasible"))


class _Rounding:
    """Fills `whole` from the optima in `continuous`, with about the work that those took."""

    def __init__(self, whole: Trace, continuous: Trace) -> None:
        self.whole, self.continuous, self.instance = whole, continuous, whole.instance
        self.cost = BRANCHING_WORK if continuous.branches else 1
        self.budget = continuous.work + max(continuous.work, LEAST_WORK / self.cost)
        if whole.settings.search == "all":
            self.budget = np.inf

    @property
    def spent(self) -> bool:
        return self.whole.work + self.continuous.work > self.budget

    def run(self) -> None:
        """Take each N in the order of its continuous optimum, while that could still win."""
        whole, verdicts, fruitless = self.whole, self.continuous.verdicts, 0
        whole.expected, done = min(len(whole.allowed), 2 * FURTHER), set[int]()
        while left := [v for n, v in verdicts.items() if n not in done and v.merit[0] < 2]:
            relaxed = min(left, key=lambda verdict: verdict.merit)
            before = min((verdict.merit for verdict in whole.verdicts.values()), default=(9, 0))
            if relaxed.merit >= before:
                return
            if done:
                whole.stop_if_over()
                if self.spent and (whole.best or not relaxed.schedule or fruitless > 4 * FURTHER):
                    return
            done.add(relaxed.batches)
            start = (
                relaxed.schedule or simulated_starts(self.continuous.instance, relaxed.batches)[0]
            )
            verdict = self._whole_sizes(start)
            whole.record(verdict)
            fruitless = 0 if verdict.merit < before else fruitless + 1
            if self.continuous.ending == "interrupted":
                return
            if relaxed.schedule and not (whole.best and (self.spent or fruitless >= 2 * FURTHER)):
                for batches in (relaxed.batches + 1, relaxed.batches - 1):
                    if batches in whole.allowed:
                        self.continuous.attempt(batches)

    def _whole_sizes(self, relaxed: Schedule) -> Verdict:
        """The best whole sizes found for the N of `relaxed`."""
        instance, settings, batches = self.instance, self.whole.settings, relaxed.batches
        start, guide = replace(relaxed, instance=instance), self.continuous.settings
        model = EditedModel(start, guide.forgetting, guide.extend)
        model.thorough = model.edited
        lower, upper = model.size_limits()
        limits = lower, upper = np.ceil(lower - 1e-9), np.floor(upper + 1e-9)
        if not (lower.sum() <= instance.parts <= upper.sum() and np.all(lower <= upper)):
            return Verdict(batches, "ruled_out", "no whole sizes fit the limits")
        shapes = [
            relaxed.sizes,
            np.ones(batches),
            *scouted_wholes(self.continuous.instance, batches),
        ]
        if self.whole.best and self.whole.best.schedule:
            shapes.append(stretched(self.whole.best.schedule.sizes, batches))
        rounded = self._move_parts(model, shapes, limits)
        if rounded.status == "late" and not (self.whole.best and self.spent):
            # The best fractions may only just be on time. The quickest leave room for rounding.
            model.load(start)
            if shorten(model, IPOPT, self.whole.share(), verbose=False).has_point:
                quickest = self._move_parts(model, [model.schedule().sizes], limits)
                rounded = rounded.better_of(quickest)
        if not settings.backend.integers or self.whole.deadline.passed or rounded.interrupted:
            return rounded
        # An MINLP solver gets integer sizes, and starts from what IPOPT finds by moving parts.
        start = rounded.schedule or start
        model = EditedModel(start, settings.forgetting, settings.extend)
        final = best_of(model, [start], settings, self.whole.share(), 1)
        return rounded.better_of(final) if rounded.schedule and not final.schedule else final

    def _move_parts(self, model: EditedModel, shapes: list[Array], limits: Limits) -> Verdict:
        """Let the model time the most promising sizes, until several in a row bring nothing."""
        instance, deadline, rival = self.instance, self.whole.share(), self.whole.best
        floor, operations = self.continuous.verdicts[model.batches], len(model.pyomo.T)
        seeds = roundings(fit_sizes(np.array(shapes), instance.parts, *limits), limits)

        preview = Preview(model, simulate(instance, seeds[0])) if model.edited else None
        merit_of = preview.merit if preview else Simulation.merit

        def by_distance(rows: Array) -> dict[Sizes, float]:
            """The continuous optimum knows the whole edit, so nearness to it is a guide."""
            distances = np.sum((rows - shapes[0]) ** 2, axis=1)
            return dict(zip(keys_of(rows), distances.tolist(), strict=True))

        promise = descend(instance, seeds, limits, lambda: deadline.passed, merit_of)
        patience = min(MISSES, LEAST_WORK // (3 * operations))
        if blind := preview is not None and not preview.complete:
            promise = by_distance(seeds) | {min(promise, key=promise.__getitem__): -1.0}
            patience = BLIND_MISSES * patience // MISSES
        best, misses, timed = None, 0.0, set[Sizes]()
        while best is None or (misses < max(patience, 1) and len(timed) < len(promise)):
            key = min(promise.keys() - timed, key=lambda key: (promise[key], key))
            sizes, misses = np.array(key, dtype=float), misses + 1
            timed.add(key)
            if best is not None and preview is None:
                ideal = simulate(instance, sizes, at_best=True).flow_time[0]
                if (0, ideal * (1 + 1e-7)) >= min(best.merit, (rival or best).merit):
                    continue
            if preview and preview.rules_out(sizes):
                verdict, misses = Verdict(model.batches, "not_found"), misses - 0.9
            else:
                verdict = time_sizes(model, sizes, self.continuous.settings, deadline)
                self.whole.work += operations
                if preview and verdict.merit[0] > 1:  # to find no schedule takes far longer
                    misses += FAILURE
            if promise[key] >= BROKEN and verdict.status == "not_found":
                verdict = replace(verdict, shortfall=promise[key] / BROKEN - 1)
            if best is None or verdict.beats(best):
                misses = 0 if verdict.merit[0] < 2 else misses
                if blind:
                    promise = by_distance(moves(sizes, limits, 2000)) | promise
            best = (best or verdict).better_of(verdict)
            ideal_met = best.schedule and best.cost <= floor.cost + 1e-7 * abs(floor.cost)
            enough = ideal_met or (self.spent and len(timed) > 1 and (best.schedule or rival))
            if enough or deadline.passed or verdict.interrupted:
                break
        return best.of_given_sizes()
