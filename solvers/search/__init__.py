"""The search over batch sequences. docs/search.md describes its steps, which `search` takes."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...data import InputError, Instance
from ...data.by_item import one_if_alike
from ..settings import Deadline, Settings
from .branch_and_bound import branch_from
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
    return Search(branch_from(found, settings, deadline), relaxed)  # step 5


def _default_search(instance: Instance, settings: Settings, deadline: Deadline) -> Search:
    rng = np.random.default_rng(settings.seed)
    history = SearchHistory(instance, settings, deadline)
    if instance.whole_parts:
        relaxed = SearchHistory(_relaxed(instance), settings, deadline.part(TUNING.fractions_share))
        pool = _with_fractions(instance, relaxed, rng)
        _with_whole_parts(history, relaxed, pool, rng)
    else:
        relaxed = None
        pool = _with_fractions(instance, history, rng)
        if len(pool) and not history.solutions:  # it was stopped before any solve
            history.deadline = Deadline.after(TUNING.grace_seconds)
            history.solve_from(pool.best()[0])
    history.confirm()
    history.least_late = pool.best()[0] if len(pool) else None
    return Search(history, relaxed)


def _with_fractions(instance: Instance, history: SearchHistory, rng: Generator) -> Pool:
    """Steps 1 to 3. The models have fractional sizes, and the pool has those of `instance`."""
    with history.stoppable():
        if len(instance.book) == 1:
            walk(history)  # step 1
    pool = pool_for(instance, history)
    # With the paper's batch time of t·Q², large batches never pay, and F has shown only one basin.
    has_basins = instance.formulation == "physical" and history.method != "algorithm1"
    if has_basins and pool.counts and not history.ending:
        with history.stoppable():
            explore(pool, history, rng)  # step 2
            solve_the_best(pool, history)  # step 3
            if history.settings.edited and history.chooses_sequence and history.solutions:
                improve_sequence(pool, history, rng)
    return pool


def _with_whole_parts(
    history: SearchHistory, relaxed: SearchHistory, pool: Pool, rng: Generator
) -> None:
    """Step 4, which fills `history`."""
    if relaxed.ending == "interrupted":
        history.deadline = Deadline.after(TUNING.grace_seconds)
    relaxed.deadline = history.deadline
    history.carry_on_from(relaxed)
    with history.stoppable():
        round_and_time(history, relaxed, pool, rng)
    if not history.solutions and relaxed.incumbent is None:
        history.solutions = relaxed.solutions  # which say why there was nothing to round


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
