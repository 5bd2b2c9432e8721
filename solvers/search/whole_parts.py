"""Whole parts: round the optima with fractions, anneal the roundings, and time the best."""

from collections.abc import Iterator
from dataclasses import replace

from numpy.random import Generator

from ...model.simulation import Plan, at_best, simulate
from ...model.starts import stretched
from ..backends.bundled import Bundled
from ..settings import Deadline
from ..single.solution import Outcome, Rank, Solution
from ..single.verify import IPOPT_NOISE
from .annealing import anneal, neighbours
from .history import SearchHistory
from .pool import Pool
from .proposals import effort_for, simulated_flow_time_of_incumbent
from .rounding import nearest_whole, roundings
from .tuning import TUNING
from .walks import WHOLE_RANGE


def round_and_time(
    history: SearchHistory, relaxed: SearchHistory, pool: Pool, rng: Generator
) -> None:
    """Fill `history` with whole sizes. `relaxed` is the search with fractions, `pool` its plans."""
    if history.settings.edited:
        history.solver.explains = relaxed.incumbent is None
        _time_plain_roundings(history, relaxed)
    _add_roundings(pool, relaxed)
    if len(pool) and not history.is_over:
        _anneal_the_best(pool, rng, history.deadline.part(TUNING.annealing_share))
    _time_the_best(history, pool)
    if history.settings.edited:
        _branch_on_sizes(history, relaxed)


def _add_roundings(pool: Pool, relaxed: SearchHistory) -> None:
    optima = [found.plan for found in relaxed.ranked() if found.rank.outcome <= Outcome.LATE]
    plans = [plan for plan in optima[: TUNING.proposals] if plan]
    if plans and len(pool.instance.book) == 1:
        plans += _with_other_counts(plans[0], pool.counts)
    for plan in plans:
        for whole in roundings(pool.instance, plan):
            for timed in whole.both_timings():
                pool.add(timed)


def _anneal_the_best(pool: Pool, rng: Generator, deadline: Deadline) -> None:
    starts: list[Plan] = []
    for plan, _ in pool.ranked():
        if not any(pool.share_a_basin(plan, start) for start in starts):
            starts.append(plan)
        if len(starts) == TUNING.rounded_chains:
            break
    effort = effort_for(len(starts[0])).times(TUNING.rounding_effort)
    anneal(pool, starts, effort, TUNING.warm, rng, deadline)
    for plan in neighbours(pool, pool.best()[0], rng):
        pool.add(plan)


def _with_other_counts(plan: Plan, allowed: range) -> list[Plan]:
    """Where batches are small, rounding moves the best N: as far as one part in each would."""
    reach = round(len(plan) ** 2 / plan.sizes.sum()) + 1
    counts = range(len(plan) - reach, len(plan) + reach + 1, 1 + reach // TUNING.chains)
    return [Plan.of_one_order(stretched(plan.sizes, count)) for count in counts if count in allowed]


def _time_the_best(history: SearchHistory, pool: Pool) -> None:
    solves, work_before = 0, history.work
    for plan, estimated in pool.ranked():
        best = history.incumbent
        work = history.work - work_before + history.cost_of_solving(len(plan))
        is_too_costly = best is not None and solves > 0 and work > TUNING.proposal_operations
        if solves == TUNING.whole_proposals or is_too_costly:
            return
        to_beat = simulated_flow_time_of_incumbent(history)
        if pool.cost(estimated) > (1 + TUNING.proposal_margin) * to_beat:
            return
        if best and not history.settings.edited:
            least = Rank(Outcome.SCHEDULE, at_best(history.instance, plan).flow_time)
            if not least.beats(best.rank, IPOPT_NOISE):
                continue
        history.time(plan)
        solves += 1


def _promising_optima(history: SearchHistory, relaxed: SearchHistory) -> Iterator[Solution]:
    """The optima with fractions, the best first, while they may give better whole sizes."""
    done: set[int] = set()
    without_improvement = 0
    while waiting := [found for found in relaxed.ranked() if found.batches not in done]:
        optimum, best = waiting[0], history.incumbent
        can_win = best is None or optimum.rank.beats(best.rank, IPOPT_NOISE)
        only_fractions_fit = best is None and optimum.schedule is not None
        patience = TUNING.most_rounded_counts if only_fractions_fit else TUNING.rounded_counts
        if optimum.rank.outcome > Outcome.LATE or not can_win or without_improvement >= patience:
            return
        done.add(optimum.batches)
        yield optimum
        without_improvement = without_improvement + 1 if history.incumbent is best else 0


def _time_plain_roundings(history: SearchHistory, relaxed: SearchHistory) -> None:
    """Under an edit, the simulator may be blind. So round the edited model's optima as they are."""
    instance, work_before = history.instance, relaxed.work
    budget = max(TUNING.rounding_share * relaxed.work, TUNING.proposal_operations)
    for optimum in _promising_optima(history, relaxed):
        if history.incumbent and history.work + relaxed.work - work_before > budget:
            return
        assert optimum.plan is not None
        limits = history.solver.model_for(simulate(instance, optimum.plan)).size_limits()
        has_schedule = False
        for plan in roundings(instance, optimum.plan, limits)[: TUNING.plain_roundings]:
            if not history.time(plan).schedule:
                break
            has_schedule = True
        if not has_schedule:
            _round_by_the_tangent(history, optimum)
        for batches in (optimum.batches + 1, optimum.batches - 1):
            if relaxed.method == WHOLE_RANGE and batches in relaxed.allowed:
                relaxed.solve_count(batches)


def _round_by_the_tangent(history: SearchHistory, optimum: Solution) -> None:
    """Each time that the sizes found fail, the next tangent is taken at those."""
    if optimum.schedule is None:
        return
    point = replace(optimum.schedule, instance=history.instance)
    for _ in range(TUNING.tangents):
        model = history.solver.model_for(point)
        model.load(point, optimum.own_values)
        plan = nearest_whole(model, optimum.schedule, history.next_deadline())
        if plan is None or history.time(plan).schedule:
            return
        point = simulate(history.instance, plan)


def _branch_on_sizes(history: SearchHistory, relaxed: SearchHistory) -> None:
    """Let Bonmin look for better whole sizes, if the model is small or there are none so far."""
    unfinished = 0
    for optimum in _promising_optima(history, relaxed):
        best = history.incumbent
        nodes = TUNING.node_operations // (optimum.batches * len(history.instance.machines))
        fewest_nodes = TUNING.fewest_nodes * optimum.batches
        most_unfinished = TUNING.unfinished_searches if best else TUNING.rounded_counts
        is_too_large = best is not None and nodes < fewest_nodes
        if optimum.schedule is None or unfinished >= most_unfinished or is_too_large:
            return
        options = {"node_limit": max(nodes, fewest_nodes)}
        bonmin = Bundled(
            "bonmin", integers=True, options=options, cutoff=best.cost if best else None
        )
        found = history.solver.resume(optimum, history.next_deadline(), bonmin)
        unfinished += found.status == "time_limit"  # which is how Bonmin reports any limit
        if found.interrupted:
            history.record(found)
        elif found.schedule:
            history.record(_as_a_step_of_the_default(found))
        elif optimum.batches not in history.solutions:
            history.record(Solution(optimum.batches, "not_found", plan=optimum.plan))


def _as_a_step_of_the_default(found: Solution) -> Solution:
    """Bonmin's schedule without its claims, or the limits that the user never set."""
    return replace(found, status="feasible", bound=None, detail="", warnings=(), solver="")
