"""Whole parts: round the optima with fractions, anneal the roundings, and let the model time them."""

from dataclasses import replace

from numpy.random import Generator

from ...model.simulation import Plan, at_best, simulate
from ...model.starts import stretched
from ..backends.bundled import Bundled
from ..single.solution import Outcome, Solution
from .annealing import add_neighbours, anneal
from .history import SearchHistory
from .pool import Pool
from .proposals import effort_for
from .rounding import roundings
from .tuning import TUNING


def round_and_time(
    history: SearchHistory, relaxed: SearchHistory, pool: Pool, rng: Generator
) -> None:
    """Fill `history` with whole sizes. `relaxed` is the search with fractions, and `pool` its plans."""
    if history.settings.edited:
        _round_each_count(history, relaxed)
    elif not history.is_over:
        _anneal_roundings(history, relaxed, pool, rng)
    else:
        for plan in _roundings_of(history, relaxed.ranked()[:1]):
            pool.add(plan)
    _time_the_best(history, pool)


def _roundings_of(history: SearchHistory, solutions: list[Solution]) -> list[Plan]:
    plans = (found.plan for found in solutions if found.rank.outcome <= Outcome.LATE)
    return [whole for plan in plans if plan for whole in roundings(history.instance, plan)]


def _anneal_roundings(
    history: SearchHistory, relaxed: SearchHistory, pool: Pool, rng: Generator
) -> None:
    instance, allowed = history.instance, history.allowed_by_simulation
    best = relaxed.ranked()[: TUNING.proposals]
    for plan in _roundings_of(history, best):
        for timed in plan.both_timings():
            pool.add(timed)
    if best and best[0].plan and len(instance.book) == 1:
        for plan in _with_other_counts(best[0].plan, allowed):
            for whole in roundings(instance, plan)[:2]:
                pool.add(whole)
    if not len(pool):
        return
    starts: list[Plan] = []
    for plan, _ in pool.ranked():
        if len(starts) < TUNING.rounded_chains and not any(
            pool.share_a_basin(plan, s) for s in starts
        ):
            starts.append(plan)
    effort = effort_for(instance, len(starts[0])).times(TUNING.rounding_effort)
    deadline = history.deadline.part(TUNING.annealing_share)
    anneal(pool, starts, allowed, effort, TUNING.warm, rng, deadline)
    add_neighbours(pool, pool.best()[0], allowed, rng)


def _with_other_counts(plan: Plan, allowed: range) -> list[Plan]:
    """Where batches are small, rounding can move the best N far: as far as one part in each does."""
    reach = round(len(plan) ** 2 / plan.sizes.sum()) + 1
    counts = range(len(plan) - reach, len(plan) + reach + 1, 1 + reach // TUNING.chains)
    return [Plan.of_one_order(stretched(plan.sizes, count)) for count in counts if count in allowed]


def _time_the_best(history: SearchHistory, pool: Pool) -> None:
    solves = operations = 0
    for plan, estimated in pool.ranked():
        best = history.incumbent
        operations_then = operations + history.cost_of_solving(len(plan))
        is_spent = solves > 0 and operations_then > TUNING.proposal_operations
        if solves >= TUNING.whole_proposals or (best and is_spent):
            return
        if best and best.schedule:
            if pool.cost(estimated) > (1 + TUNING.proposal_margin) * best.schedule.flow_time:
                return
            cannot_win = at_best(history.instance, plan).flow_time >= best.cost * (1 - 1e-7)
            if cannot_win and not history.settings.edited:
                continue
        history.time(plan)
        solves, operations = solves + 1, operations_then


def _round_each_count(history: SearchHistory, relaxed: SearchHistory) -> None:
    """Under an edit: take each N in the order of its optimum with fractions, while that could win."""
    done: set[int] = set()
    without_improvement = 0
    while waiting := [found for found in relaxed.ranked() if found.batches not in done]:
        optimum, best = waiting[0], history.incumbent
        if optimum.rank.outcome > Outcome.LATE or (
            best and not optimum.rank.beats(best.rank, 1e-7)
        ):
            return
        patience = (
            TUNING.rounded_counts if best or not optimum.schedule else TUNING.most_rounded_counts
        )
        if without_improvement >= patience:
            return
        done.add(optimum.batches)
        _round_under_the_edit(history, optimum)
        without_improvement = without_improvement + 1 if history.incumbent is best else 0
        for batches in (optimum.batches + 1, optimum.batches - 1):
            if relaxed.method == "whole range" and batches in relaxed.allowed:
                history.stop_if_over()
                relaxed.solve_count(batches)


def _round_under_the_edit(history: SearchHistory, optimum: Solution) -> None:
    """Time its plain roundings. Then let Bonmin branch, since an edit can admit none of them."""
    assert optimum.plan is not None
    model = history.solver.model_for(simulate(history.instance, optimum.plan))
    nodes = TUNING.node_operations // len(model.pyomo.T)
    branches = nodes >= TUNING.fewest_nodes * optimum.batches and optimum.schedule is not None
    plans = roundings(history.instance, optimum.plan, model.size_limits())
    for plan in plans[:1] if branches else plans:
        history.time(plan)
    best = history.incumbent
    if best and not optimum.rank.beats(best.rank, 1e-7):
        return
    if optimum.schedule and (branches or best is None):
        options = {"node_limit": max(nodes, TUNING.fewest_nodes * optimum.batches)}
        bonmin = Bundled("bonmin", integers=True, options=options, cutoff=best and best.cost)
        found = history.solver.resume(optimum, history.next_deadline(), bonmin)
        if found.schedule or found.interrupted or optimum.batches not in history.solutions:
            history.record(replace(found.without_claims(), warnings=(), detail="", solver=""))
