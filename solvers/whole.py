"""Whole parts: round the continuous optimum, move parts, and time the sizes with the model."""

from dataclasses import replace

import numpy as np

from ..model.curves import Array
from ..model.schedule import Schedule
from ..model.simulation import simulate
from ..model.starts import fit_sizes, simulated_starts, stretched
from .problem import Problem
from .rounding import Limits, Sizes, descend, keys_of, moves, roundings
from .runner import Runner
from .settings import OutOfTime
from .trial import Trial

MISSES = 4  # sizes in a row that the model finds no better, after which an N is left
EDITED_MISSES = 25  # more under an edit, of which the simulation knows nothing
FURTHER = 3  # N in a row that bring nothing, after which a direction is left
MANY = 100  # batches, from which on one more or fewer hardly matters


def search_whole(whole: Runner, continuous: Runner, allowed: range) -> None:
    """Try the N of the continuous optimum, and its neighbours as far as they hold promise."""
    if continuous.best is None or continuous.best.schedule is None:
        _shortest_lead_time(whole, continuous, allowed)
        return
    centre = continuous.best.batches
    whole.expected = min(len(allowed), 2 * FURTHER)
    whole.record(_whole_trial(whole, continuous, continuous.best.schedule))
    patience = len(allowed) if whole.settings.search == "all" else FURTHER if centre < MANY else 1
    for direction in (1, -1):
        batches, fruitless = centre + direction, 0
        while batches in allowed and fruitless < patience * (1 if whole.best else 4):
            if whole.clock.over:
                raise OutOfTime
            before, relaxed = whole.best, continuous.attempt(batches)
            # Where even fractions of parts do no better, whole ones are not tried.
            if relaxed.schedule and (before is None or relaxed.merit < before.merit):
                whole.record(_whole_trial(whole, continuous, relaxed.schedule))
            fruitless = fruitless + 1 if whole.best is before else 0
            batches += direction


def _shortest_lead_time(whole: Runner, continuous: Runner, allowed: range) -> None:
    """Fractions are late too, but their lead time is not one that whole parts could promise."""
    late = [t for t in continuous.trials.values() if t.lead_time and t.batches in allowed]
    for trial in sorted(late, key=lambda trial: trial.merit)[:FURTHER]:
        if whole.clock.over:
            raise OutOfTime
        if all(trial.merit < known.merit for known in whole.trials.values()):
            start = simulated_starts(continuous.instance, trial.batches)[0]
            whole.record(_whole_trial(whole, continuous, start))
        if trial.batches >= MANY:
            break


def _whole_trial(whole: Runner, continuous: Runner, relaxed: Schedule) -> Trial:
    """The best whole sizes found for the N of `relaxed`."""
    instance, batches = whole.instance, relaxed.batches
    start = replace(relaxed, instance=instance)
    problem = whole.problem(start)
    lower, upper = whole.limits(problem)
    limits = lower, upper = np.ceil(lower - 1e-9), np.floor(upper + 1e-9)
    if not (lower.sum() <= instance.parts <= upper.sum() and np.all(lower <= upper)):
        return Trial(batches, "ruled_out", "no whole sizes fit the limits")
    shapes = [relaxed.sizes, np.ones(batches)]
    if whole.best and whole.best.schedule:
        shapes.append(stretched(whole.best.schedule.sizes, batches))
    seeds = roundings(fit_sizes(np.array(shapes), instance.parts, *limits), limits)
    # An MINLP solver gets integer sizes, and starts from what IPOPT finds by moving parts.
    branches = whole.backend.integers and whole.solver_was_chosen
    timer = Runner(instance, continuous.settings, whole.clock) if branches else whole
    timed = timer.problem(start) if branches else problem
    rounded = _move_parts(timer, timed, seeds, relaxed.sizes, limits, whole.best)
    if not branches or whole.clock.over:
        return rounded
    return whole.solve_from(problem, rounded.schedule or simulate(instance, seeds[0]).schedule(0))


def _move_parts(
    timer: Runner,
    problem: Problem,
    seeds: Array,
    target: Array,
    limits: Limits,
    rival: Trial | None,
) -> Trial:
    """Let the model time the most promising sizes, until several in a row bring nothing.

    Sizes that could not beat `rival`, the best of another N, are passed over.
    """
    instance, edited = timer.instance, timer.settings.extend is not None

    def by_distance(rows: Array) -> dict[Sizes, float]:
        return dict(zip(keys_of(rows), np.sum((rows - target) ** 2, axis=1).tolist(), strict=True))

    promise = descend(instance, seeds, limits, lambda: timer.clock.over)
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
        trial = timer.time_sizes(problem, sizes)
        if best is None or trial.merit < best.merit:
            best, misses = trial, 0
            if edited:
                promise = by_distance(moves(sizes, limits, 2000)) | promise
        if timer.clock.over:
            break
    assert best is not None
    return best.of_given_sizes()
