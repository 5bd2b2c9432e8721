"""Whole parts: round the continuous optima, move parts, and time the sizes with the model."""

from dataclasses import replace

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.numerics.starts import fit_sizes, simulated_starts, stretched, timings
from ...model.schedule import Schedule
from ..backends.bundled import IPOPT
from ..settings import Deadline, Settings
from ..single.descent import shorten
from ..single.starts import best_of
from ..single.verdict import Verdict
from . import search
from .candidates import Candidates
from .rounding import scouted_wholes
from .trace import Trace

CONTINUOUS_SHARE = 0.7  # of the time limit, for the search with fractions
ROUNDING_SECONDS = 5.0  # to round the best schedule so far, after Ctrl-C
BRANCHING_SECONDS = 10.0  # for whole sizes that rounding did not find
FURTHER = 3  # N in a row that bring nothing, after which no more neighbours are solved
COARSE = 2e-3  # where rounding costs more than this, the best N may be far from that of fractions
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
        self.seen, self.done = dict[int, Candidates](), set[int]()  # simulated; timed too
        least = LEAST_WORK / (BRANCHING_WORK if continuous.branches else 1)
        self.budget = continuous.work + max(continuous.work, least)
        if whole.settings.search == "all":
            self.budget = np.inf

    @property
    def spent(self) -> bool:
        return self.whole.work + self.continuous.work > self.budget

    def run(self) -> None:
        """Take each N in the order of its continuous optimum, while that could still win."""
        whole, verdicts, fruitless = self.whole, self.continuous.verdicts, 0
        whole.expected = min(len(whole.allowed), 2 * FURTHER)
        while left := [v for n, v in verdicts.items() if n not in self.done and v.merit[0] < 2]:
            relaxed = min(left, key=lambda verdict: verdict.merit)
            before = min((verdict.merit for verdict in whole.verdicts.values()), default=(9, 0))
            if relaxed.merit >= before:
                return
            if not (first := not self.done):
                whole.stop_if_over()
                if self.spent and (whole.best or not relaxed.schedule or fruitless > 4 * FURTHER):
                    return
            start = (
                relaxed.schedule or simulated_starts(self.continuous.instance, relaxed.batches)[0]
            )
            verdict = self._settle(candidates := self._candidates(start))
            fruitless = 0 if verdict.merit < before else fruitless + 1
            if self.continuous.ending == "interrupted":
                return
            near = verdict.merit < (0, relaxed.cost + COARSE * abs(relaxed.cost))
            if first and relaxed.schedule and candidates.fit and not (near or candidates.blind):
                self._survey(candidates)
            if relaxed.schedule and not (whole.best and (self.spent or fruitless >= 2 * FURTHER)):
                for batches in (relaxed.batches + 1, relaxed.batches - 1):
                    if batches in whole.allowed:
                        self.continuous.attempt(batches)

    def _survey(self, first: Candidates) -> None:
        """Walk outward in N by simulation alone, and settle the two N that promise the most."""
        instance, found = self.continuous.instance, [first]
        for step in (1, -1):
            last, fruitless = first, 0
            while (
                fruitless < FURTHER and (batches := last.start.batches + step) in self.whole.allowed
            ):
                self.whole.stop_if_over()
                limits = instance.smallest_batch, instance.largest_batch
                sizes = fit_sizes(stretched(first.start.sizes, batches), instance.parts, *limits)
                if first.tight:  # where no shape carries over from one N to the next
                    self.continuous.attempt(batches)
                relaxed = self.continuous.verdicts.get(batches)
                if relaxed and not first.preview and relaxed.merit >= (0, min(map(_hope, found))):
                    break
                start = (relaxed and relaxed.schedule) or timings(instance, sizes)[0]
                last = self._candidates(start, np.array(last.leader, dtype=float))
                if not last.fit:
                    break
                fruitless = 0 if _hope(last) < min(map(_hope, found)) else fruitless + 1
                found.append(last)
        ranked = sorted(found, key=_hope)
        for candidates in ranked[: min(ranked.index(first), 2)]:
            self.whole.stop_if_over()
            self._settle(candidates)

    def _candidates(self, relaxed: Schedule, like: Array | None = None) -> Candidates:
        """Whole sizes near `relaxed`, and near `like`, which are whole sizes of another N."""
        batches, best = relaxed.batches, self.whole.best
        if batches not in self.seen:
            start = replace(relaxed, instance=self.instance)
            self.seen[batches] = candidates = Candidates(start, self.continuous.settings)
            like = best.schedule.sizes if like is None and best and best.schedule else like
            scouted = scouted_wholes(relaxed.instance, batches)[: None if candidates.tight else 4]
            shapes = [relaxed.sizes, np.ones(batches), *scouted]
            shapes += [] if like is None else [stretched(like, batches)]
            if candidates.fit:
                candidates.look(shapes, self.whole.share())
        return self.seen[batches]

    def _settle(self, candidates: Candidates) -> Verdict:
        """Record the best whole sizes that the model finds for the N of `candidates`."""
        whole, settings, start = self.whole, self.whole.settings, candidates.start
        self.done.add(start.batches)
        del self.seen[start.batches]  # and its model with it
        if not candidates.fit:
            verdict = Verdict(start.batches, "ruled_out", "no whole sizes fit the limits")
            whole.record(verdict)
            return verdict
        verdict = self._timed(candidates)
        if verdict.status == "late" and not (whole.best and self.spent):
            # The best fractions may only just be on time. The quickest leave room for rounding.
            candidates.model.load(start)
            if shorten(candidates.model, IPOPT, whole.share(), verbose=False).has_point:
                candidates.look([candidates.model.schedule().sizes], whole.share())
                verdict = verdict.better_of(self._timed(candidates))
        if settings.backend.integers and not (whole.deadline.passed or verdict.interrupted):
            # An MINLP solver gets integer sizes, and starts from what IPOPT finds by moving parts.
            model = EditedModel(
                start := verdict.schedule or start, settings.forgetting, settings.extend
            )
            final = best_of(model, [start], settings, whole.share(), 1)
            verdict = verdict.better_of(final) if verdict.schedule and not final.schedule else final
        whole.record(verdict)
        return verdict

    def _timed(self, candidates: Candidates) -> Verdict:
        rival, floor = self.whole.best, self.continuous.verdicts.get(candidates.start.batches)
        work, solves = self.whole.work, candidates.solves

        def enough(best: Verdict, count: int) -> bool:
            self.whole.work = work + (candidates.solves - solves) * candidates.start.start.size
            if floor and best.schedule and best.cost <= floor.cost + 1e-7 * abs(floor.cost):
                return True
            return self.spent and count > 1 and bool(best.schedule or rival)

        return candidates.time(self.whole.share(), rival, enough)


def _hope(candidates: Candidates) -> float:
    return candidates.promise[candidates.leader]
