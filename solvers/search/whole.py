"""Whole parts: round the continuous optimum, move parts, and time the sizes with the model."""

from dataclasses import replace

import numpy as np

from ...data import Instance
from ...model.curves import Array
from ...model.editing.edited import EditedModel
from ...model.numerics.simulation import simulate
from ...model.numerics.starts import fit_sizes, simulated_starts, stretched
from ...model.schedule import Schedule
from ..settings import Deadline, Settings
from ..single.starts import best_of, time_sizes
from ..single.verdict import Verdict
from . import search
from .rounding import Limits, Sizes, descend, keys_of, moves, roundings
from .trace import Trace

CONTINUOUS_SHARE = 0.7  # of the time limit, for the search with fractions
ROUNDING_SECONDS = 5.0  # to round the best schedule so far, after Ctrl-C
MISSES = 4  # sizes in a row that the model finds no better, after which an N is left
EDITED_MISSES = 25  # more under an edit, of which the simulation knows nothing
FURTHER = 3  # N in a row that bring nothing, after which a direction is left
MANY = 100  # batches, from which on one more or fewer hardly matters


def search_whole(instance: Instance, settings: Settings, deadline: Deadline) -> tuple[Trace, Trace]:
    """The trace of whole sizes, and that of the search with fractions which guided it."""
    guide, left = settings, deadline.remaining
    if settings.backend.integers:  # the continuous optimum only guides an MINLP solver
        guide = replace(settings, solver=None, executable=None, options=None, forgetting="smooth")
    fractional = instance.replace(
        whole_parts=False,
        min_batch=instance.smallest_batch,
        max_batch=instance.max_batch and instance.largest_batch,
    )
    continuous = search(Trace(fractional, guide, Deadline.after(left and CONTINUOUS_SHARE * left)))
    whole, fixed = Trace(instance, settings, deadline), settings.batches
    allowed = range(fixed, fixed + 1) if fixed else whole.allowed
    if continuous.ending == "interrupted":
        whole.deadline, allowed = Deadline.after(ROUNDING_SECONDS), range(0)
    continuous.deadline = whole.deadline
    with whole.stoppable():
        if continuous.best is None or continuous.best.schedule is None:
            _shortest_lead_time(whole, continuous, allowed)
        else:
            _around(continuous.best.schedule, whole, continuous, allowed)

    if continuous.best is None and not whole.verdicts:
        whole.verdicts = continuous.verdicts  # the trace of the continuous search says why
    whole.method, whole.warnings = continuous.method, continuous.warnings + whole.warnings
    endings = {whole.ending, continuous.ending, *(v.status for v in continuous.verdicts.values())}
    whole.ending = next((end for end in ("interrupted", "time_limit") if end in endings), None)
    return whole, continuous


def _around(optimum: Schedule, whole: Trace, continuous: Trace, allowed: range) -> None:
    """Try the N of the continuous optimum, and its neighbours as far as they hold promise."""
    centre = optimum.batches
    whole.expected = min(len(allowed), 2 * FURTHER)
    whole.record(_whole_sizes(whole, continuous, optimum))
    patience = len(allowed) if whole.settings.search == "all" else FURTHER if centre < MANY else 1
    for direction in (1, -1):
        batches, fruitless = centre + direction, 0
        while batches in allowed and fruitless < patience * (1 if whole.best else 4):
            whole.stop_if_over()
            before, relaxed = whole.best, continuous.attempt(batches)
            # Where even fractions of parts do no better, whole ones are not tried.
            if relaxed.schedule and (before is None or relaxed.merit < before.merit):
                whole.record(_whole_sizes(whole, continuous, relaxed.schedule))
            fruitless = fruitless + 1 if whole.best is before else 0
            batches += direction


def _shortest_lead_time(whole: Trace, continuous: Trace, allowed: range) -> None:
    """Fractions are late too, but their lead time is not one that whole parts could promise."""
    late = [v for v in continuous.verdicts.values() if v.lead_time and v.batches in allowed]
    for verdict in sorted(late, key=lambda verdict: verdict.merit)[:FURTHER]:
        whole.stop_if_over()
        if all(verdict.merit < known.merit for known in whole.verdicts.values()):
            start = simulated_starts(continuous.instance, verdict.batches)[0]
            whole.record(_whole_sizes(whole, continuous, start))
        if verdict.batches >= MANY:
            break


def _whole_sizes(whole: Trace, continuous: Trace, relaxed: Schedule) -> Verdict:
    """The best whole sizes found for the N of `relaxed`."""
    instance, settings, batches = whole.instance, whole.settings, relaxed.batches
    start = replace(relaxed, instance=instance)
    model = EditedModel(start, settings.forgetting, settings.extend)
    lower, upper = model.size_limits()
    limits = lower, upper = np.ceil(lower - 1e-9), np.floor(upper + 1e-9)
    if not (lower.sum() <= instance.parts <= upper.sum() and np.all(lower <= upper)):
        return Verdict(batches, "ruled_out", "no whole sizes fit the limits")
    shapes = [relaxed.sizes, np.ones(batches)]
    if whole.best and whole.best.schedule:
        shapes.append(stretched(whole.best.schedule.sizes, batches))
    seeds = roundings(fit_sizes(np.array(shapes), instance.parts, *limits), limits)
    # An MINLP solver gets integer sizes, and starts from what IPOPT finds by moving parts.
    branches = settings.backend.integers and settings.solver_was_chosen
    timer = continuous.settings if branches else settings
    timed = EditedModel(start, timer.forgetting, timer.extend) if branches else model
    rounded = _move_parts(timed, timer, whole.share(), seeds, relaxed.sizes, limits, whole.best)
    if not branches or whole.deadline.passed or rounded.interrupted:
        return rounded
    start = rounded.schedule or simulate(instance, seeds[0]).schedule(0)
    return best_of(model, [start], settings, whole.share(), 1)


def _move_parts(
    model: EditedModel, settings: Settings, deadline: Deadline, seeds: Array, target: Array,
    limits: Limits, rival: Verdict | None,
) -> Verdict:  # fmt: skip
    """Let the model time the most promising sizes, until several in a row bring nothing.

    Sizes that could not beat `rival`, the best of another N, are passed over.
    """
    instance, edited = model.instance, model.edited

    def by_distance(rows: Array) -> dict[Sizes, float]:
        return dict(zip(keys_of(rows), np.sum((rows - target) ** 2, axis=1).tolist(), strict=True))

    promise = descend(instance, seeds, limits, lambda: deadline.passed)
    if edited:  # the continuous optimum knows the edit, so nearness to it is the better guide
        promise = by_distance(seeds) | {min(promise, key=promise.__getitem__): -1.0}
    best, misses = None, 0
    timed: set[Sizes] = set()
    while misses < (EDITED_MISSES if edited else MISSES) and len(timed) < len(promise):
        key = min(promise.keys() - timed, key=lambda key: (promise[key], key))
        sizes, misses = np.array(key, dtype=float), misses + 1
        timed.add(key)
        if best is not None and not edited:
            to_beat = min(best.merit, (rival or best).merit)
            if (0, simulate(instance, sizes, at_best=True).flow_time[0] * (1 + 1e-7)) >= to_beat:
                continue
        verdict = time_sizes(model, sizes, settings, deadline)
        if best is None or verdict.merit < best.merit:
            misses = 0
            if edited:
                promise = by_distance(moves(sizes, limits, 2000)) | promise
        best = (best or verdict).better_of(verdict)
        if deadline.passed or verdict.interrupted:
            break
    assert best is not None
    return best.of_given_sizes()
