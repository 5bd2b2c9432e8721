"""Anneal for plans in any basin and any sequence, and have the model solve the best few."""

import math
from contextlib import suppress

from numpy.random import Generator

from ...data import InputError, Instance
from ...model.curves import Indices
from ...model.parameters import shop_of
from ...model.simulation import Plan, estimate
from ...model.starts import by_due_date, first_plan, fitted
from .annealing import Effort, anneal
from .history import SearchHistory
from .pool import Pool
from .rounding import roundings
from .tuning import TUNING


def effort_for(instance: Instance, batches: int) -> Effort:
    """That of one annealing, where a typical plan has so many batches."""
    further_orders = len(instance.book) - 1
    steps = batches * (TUNING.steps_per_batch + TUNING.steps_per_pair * further_orders)
    operations = TUNING.most_operations + TUNING.most_operations_per_order * further_orders
    return Effort(steps, min(operations, TUNING.most_operations_in_all))


def pool_for(instance: Instance, history: SearchHistory) -> Pool:
    """An empty pool for `instance`. The limits that an edit puts on all sizes hold in it too."""
    best = history.incumbent
    if best and best.model and best.model.edited and len(instance.book) == 1:
        lower, upper = best.model.size_limits()
        with suppress(InputError):  # as when an edit makes more parts: the instance's own will do
            instance = instance.replace(
                min_batch=lower.min(), max_batch=min(upper.max(), instance.parts)
            )
    return Pool(instance, history.allowed, history.given_sequence)


def explore(pool: Pool, history: SearchHistory, rng: Generator) -> None:
    """Fill `pool` by annealing from plans with all sorts of N and sizes."""
    instance, counts, best = pool.instance, pool.counts, history.incumbent
    typical = min(max(best.batches if best else history.estimate, counts[0]), counts[-1])
    effort = effort_for(instance, typical)
    # A simulation takes about three passes over the operations.
    steps = min(effort.steps, effort.operations / (3 * typical * len(instance.machines)))
    chains = steps / TUNING.levels / (TUNING.least_steps_per_batch * typical)

    starts = [first_plan(instance, typical, pool.sequence)]
    if best and best.plan and best.batches == typical:
        starts = [fitted(instance, best.plan)]
    for _ in range(int(min(chains, TUNING.chains)) - 1):
        most = min(2 * max(typical, history.estimate), counts[-1])
        batches = int(math.exp(rng.uniform(math.log(counts[0]), math.log(most + 1))))
        sequence = pool.sequence
        if sequence is None:
            sequence = by_due_date(instance, max(batches, counts[0]))
        starts.append(fitted(instance, _random_sizes(sequence, rng)))
    if instance.whole_parts:
        starts = [whole for plan in starts for whole in roundings(instance, plan)[:1]]
    anneal(pool, starts, effort, TUNING.hottest, rng, history.deadline.part(TUNING.annealing_share))


def _random_sizes(sequence: Indices, rng: Generator) -> Plan:
    """From nearly equal sizes to one large batch among small ones."""
    evenness = rng.choice([0.3, 2, 20])
    return Plan(sequence, rng.gamma(evenness, size=len(sequence)) + 1e-9, bool(rng.random() < 0.3))


def solve_the_best(pool: Pool, history: SearchHistory) -> None:
    """Solve the model from the best plans of `pool`, each from a basin that it has not yet seen."""
    seen = [found.plan for found in history.solutions.values() if found.schedule and found.plan]
    solves, work_before = 0, history.work
    for plan, estimated in pool.ranked():
        work = history.work - work_before + history.cost_of_solving(len(plan))
        is_cheap = work <= TUNING.proposal_operations or history.incumbent is None
        if solves == TUNING.proposals or (solves and not is_cheap):
            return
        margin = TUNING.proposal_margin if is_cheap else -TUNING.negligible_gain
        is_promising = pool.cost(estimated) <= (1 + margin) * simulated_flow_time_of_incumbent(
            history
        )
        if is_promising and not any(pool.share_a_basin(plan, other) for other in seen):
            solution = history.solve_from(plan)
            seen += [plan, solution.plan or plan]
            solves += 1


def simulated_flow_time_of_incumbent(history: SearchHistory) -> float:
    """What a proposal is measured against. Under an edit, only this compares like with like."""
    if history.incumbent is None or history.incumbent.plan is None:
        return math.inf
    shop = shop_of(history.instance)
    return min(estimate(shop, plan).flow_time for plan in history.incumbent.plan.both_timings())
