"""Anneal for plans in any basin and any sequence, and have the model solve the best few."""

import math

from numpy.random import Generator

from ...data import Instance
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


def explore(pool: Pool, instance: Instance, history: SearchHistory, rng: Generator) -> None:
    """Fill `pool` by annealing from plans with all sorts of N and sizes."""
    allowed, typical = history.allowed_by_simulation, history.estimate
    effort = effort_for(instance, typical)
    # A simulation takes about this many passes over the operations.
    affordable = min(effort.steps, effort.operations / (3 * typical * len(instance.machines)))
    chains = affordable / TUNING.levels / (TUNING.least_steps_per_batch * typical)
    sequence = history.given_sequence
    starts = [first_plan(instance, typical, sequence)]
    if history.incumbent and history.incumbent.plan:
        starts = [history.incumbent.plan]
    for _ in range(int(min(chains, TUNING.chains)) - 1):
        batches = math.exp(rng.uniform(math.log(allowed[0]), math.log(2 * typical + 1)))
        batches = min(int(batches), allowed[-1])
        own = by_due_date(instance, max(batches, allowed[0])) if sequence is None else sequence
        starts.append(fitted(instance, _random_sizes(own, rng)))
    if instance.whole_parts:
        starts = [whole for plan in starts for whole in roundings(instance, plan)[:1]]
    deadline = history.deadline.part(TUNING.annealing_share)
    anneal(pool, starts, allowed, effort, TUNING.hottest, rng, deadline)


def _random_sizes(sequence: Indices, rng: Generator) -> Plan:
    """From nearly equal sizes to one large batch among small ones."""
    evenness = rng.choice([0.3, 2, 20])
    return Plan(sequence, rng.gamma(evenness, size=len(sequence)) + 1e-9, bool(rng.random() < 0.3))


def solve_the_best(pool: Pool, history: SearchHistory) -> None:
    """Solve the model from the best plans of `pool`, each from a basin that it has not yet seen."""
    seen = [found.plan for found in history.solutions.values() if found.schedule and found.plan]
    solves = operations = 0
    for plan, estimated in pool.ranked():
        if solves >= TUNING.proposals:
            return
        if any(pool.share_a_basin(plan, other) for other in seen):
            continue
        to_beat = simulated_flow_time_of_incumbent(history)
        is_affordable = (
            operations + history.cost_of_solving(len(plan)) <= TUNING.proposal_operations
        )
        margin = TUNING.proposal_margin if is_affordable else -TUNING.negligible_gain
        if solves and not is_affordable and history.incumbent:
            return
        if pool.cost(estimated) > (1 + margin) * to_beat:
            continue
        solution = history.solve_from(plan)
        seen += [plan, solution.plan or plan]
        solves += 1
        operations += history.cost_of_solving(len(plan))


def simulated_flow_time_of_incumbent(history: SearchHistory) -> float:
    """What a proposal is measured against: like with like, and so whatever an edit makes of either."""
    if history.incumbent is None or history.incumbent.plan is None:
        return math.inf
    shop = shop_of(history.instance)
    return min(estimate(shop, plan).flow_time for plan in history.incumbent.plan.both_timings())
