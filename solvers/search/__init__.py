"""The search over batch sequences. docs/search.md describes its steps, which `search` takes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...data import InputError, Instance
from ...data.by_item import one_if_alike
from ..settings import Deadline, Settings
from .history import SearchHistory
from .pool import Pool
from .proposals import explore, improve_sequence, pool_for, solve_the_best
from .tuning import TUNING
from .walks import WALKS, walk
from .whole_parts import round_and_time


class Search(NamedTuple):
    """The history of a search and, where parts are whole, that of the one with fractions."""

    history: SearchHistory
    relaxed: SearchHistory | None


def search(instance: Instance, settings: Settings, deadline: Deadline) -> Search:
    _require_a_known_search(instance, settings)
    if not settings.backend.integers:
        return _default_search(instance, settings, deadline)
    default = settings.with_default_solver()
    found, relaxed = _default_search(instance, default, deadline.part(TUNING.default_share))
    return Search(_branch_from(found, settings, deadline), relaxed)


def _default_search(instance: Instance, settings: Settings, deadline: Deadline) -> Search:
    rng = np.random.default_rng(settings.seed)
    if not instance.whole_parts:
        history = SearchHistory(instance, settings, deadline)
        pool = _with_fractions(instance, history, rng)
        history.confirm()
        history.least_late = pool.best()[0] if len(pool) else None
        return Search(history, None)

    relaxed = SearchHistory(_relaxed(instance), settings, deadline.part(TUNING.fractions_share))
    pool = _with_fractions(instance, relaxed, rng)
    if relaxed.ending == "interrupted":
        deadline = Deadline.after(TUNING.grace_seconds)
    history, relaxed.deadline = SearchHistory(instance, settings, deadline), deadline
    history.carry_on_from(relaxed)
    with history.stoppable():
        round_and_time(history, relaxed, pool, rng)
    history.confirm()
    if not history.solutions and relaxed.incumbent is None:
        history.solutions = relaxed.solutions  # which say why there was nothing to round
    history.least_late = pool.best()[0] if len(pool) else None
    return Search(history, relaxed)


def _with_fractions(instance: Instance, history: SearchHistory, rng: Generator) -> Pool:
    """Walk over N if there is one order, and then anneal for other basins and sequences."""
    with history.stoppable():
        if len(instance.book) == 1:
            walk(history)
    pool = pool_for(instance, history)
    # With a batch time of t·Q², large batches never pay, and F has shown only one basin.
    has_basins = instance.formulation == "physical" and history.method != "algorithm1"
    if has_basins and pool.counts and not history.ending:
        with history.stoppable():
            explore(pool, history, rng)
            solve_the_best(pool, history)
            if history.settings.edited and history.solutions and history.chooses_sequence:
                improve_sequence(pool, history, rng)
    was_stopped_before_any_solve = len(pool) > 0 and not history.solutions
    if was_stopped_before_any_solve and not instance.whole_parts:
        history.deadline = Deadline.after(TUNING.grace_seconds)
        history.solve_from(pool.best()[0])
    return pool


def _branch_from(found: SearchHistory, settings: Settings, deadline: Deadline) -> SearchHistory:
    """Run a branch-and-bound solver from the default's solutions, so that it is never worse."""
    history = SearchHistory(found.instance, settings, deadline)
    history.carry_on_from(found)
    history.solutions, history.incumbent = dict(found.solutions), found.incumbent
    starts = [
        solution for solution in found.ranked() if solution.plan and solution.status != "ruled_out"
    ]
    if settings.search == "auto":
        starts = starts[: TUNING.branched_counts]
    if history.ending == "time_limit":  # that was only the default's share of it
        history.ending = None
    with history.stoppable():
        for place, start in enumerate(starts):
            if history.ending == "interrupted" or (place and deadline.passed):
                history.stop_if_over()
            own_deadline = replace(deadline, shares=len(starts) - place)
            history.record(
                history.solver.resume(start, own_deadline, settings.backend), margin=-1e-6
            )
    history.confirm()
    return history


def _relaxed(instance: Instance) -> Instance:
    """`instance` with fractional sizes, between the limits that its whole sizes have."""
    limits = {order.item: instance.limits(order) for order in instance.book}
    smallest = {item: own.smallest for item, own in limits.items()}
    largest = {item: own.largest if own.largest < np.inf else None for item, own in limits.items()}
    return instance.replace(
        whole_parts=False,
        bundle=None,
        min_batch=one_if_alike(smallest),
        max_batch=one_if_alike(largest),
    )


def _require_a_known_search(instance: Instance, settings: Settings) -> None:
    name = settings.search
    if name not in ("auto", *WALKS):
        raise InputError(f"search: must be auto or {' or '.join(WALKS)} (got {name!r})")
    if name != "auto" and len(instance.book) > 1:
        raise InputError(
            f"search: {name} walks over N alone, and several orders need a sequence too; "
            "leave it out, or give --sequence"
        )
