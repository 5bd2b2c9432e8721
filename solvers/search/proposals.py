"""Anneal for plans in any basin and any sequence, and have the model solve the best few."""

import math
from contextlib import suppress

import numpy as np
from numpy.random import Generator

from ...data import InputError, Instance
from ...data.by_item import one_if_alike
from ...model.curves import Indices
from ...model.editing.edited import EditedModel
from ...model.parameters import shop_of
from ...model.simulation import Plan, estimate, simulate
from ...model.starts import SizeLimits, by_due_date, first_plan, fitted
from ..single.solution import AS_GOOD
from .annealing import Effort, anneal, neighbours
from .history import SearchHistory
from .pool import Pool
from .rounding import roundings
from .tuning import TUNING


def effort_for(batches: int, orders: int = 1) -> Effort:
    """That of one annealing, where a typical plan has so many batches."""
    further_orders = orders - 1
    steps = batches * (TUNING.steps_per_batch + TUNING.steps_per_pair * further_orders)
    operations = TUNING.most_operations + TUNING.most_operations_per_order * further_orders
    return Effort(steps, min(operations, TUNING.most_operations_in_all))


def pool_for(instance: Instance, history: SearchHistory) -> Pool:
    """An empty pool for `instance`. The limits that an edit puts on an item's sizes hold in it."""
    model = history.incumbent.model if history.incumbent else None
    if history.settings.edited and len(instance.book) > 1:  # there has been no walk
        plan = first_plan(history.instance, history.estimate, history.given_sequence)
        model = history.solver.model_for(simulate(history.instance, plan))
    if model and model.edited:
        with suppress(InputError):  # as when an edit makes more parts: the instance's own will do
            instance = _with_limits_of(model, instance)
    return Pool(instance, history.allowed, history.given_sequence)


def _with_limits_of(model: EditedModel, instance: Instance) -> Instance:
    lower, upper = model.size_limits()
    is_alone = np.bincount(model.sequence)[model.sequence] == 1  # so that (28) fixes its size
    lower = np.where(is_alone, SizeLimits.of(instance, model.sequence).lower, lower)
    items = np.array([instance.book[order].item for order in model.sequence])
    smallest = {item: lower[items == item].min() for item in set(items.tolist())}
    largest = {item: min(upper[items == item].max(), instance.parts) for item in smallest}
    return instance.replace(min_batch=one_if_alike(smallest), max_batch=one_if_alike(largest))


def explore(pool: Pool, history: SearchHistory, rng: Generator) -> None:
    """Fill `pool` by annealing from plans with all sorts of N and sizes."""
    instance, counts, best = pool.instance, pool.counts, history.incumbent
    typical = min(max(best.batches if best else history.estimate, counts[0]), counts[-1])
    effort = effort_for(typical, len(instance.book))
    # A simulation takes about three passes over the operations.
    steps = min(effort.steps, effort.operations / (3 * typical * len(instance.machines)))
    if best and steps < TUNING.fewest_steps_per_batch * typical:
        return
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
        to_beat = simulated_flow_time_of_incumbent(history)
        is_promising = pool.cost(estimated) <= (1 + margin) * to_beat
        if is_promising and not any(pool.share_a_basin(plan, other) for other in seen):
            solution = history.solve_from(plan)
            seen += [plan, solution.plan or plan]
            solves += 1


def improve_sequence(pool: Pool, history: SearchHistory, rng: Generator) -> None:
    """A local search over sequences, ranked by the edited model, which the simulator cannot see."""
    best, work_before = history.ranked()[0], history.work
    tried: set[bytes] = set()
    without_improvement = 0
    while best.plan is not None:
        tried.add(best.plan.sequence.tobytes())
        untried = (p for p in neighbours(pool, best.plan, rng) if p.sequence.tobytes() not in tried)
        plan = next(untried, None)
        is_spent = history.work - work_before > TUNING.cheap_operations
        if plan is None or is_spent or without_improvement >= TUNING.sequence_patience:
            return
        tried.add(plan.sequence.tobytes())
        solution = history.solve_from(plan)
        if solution.rank.beats(best.rank, AS_GOOD):
            best, without_improvement = solution, 0
        else:
            without_improvement += 1


def simulated_flow_time_of_incumbent(history: SearchHistory) -> float:
    """What a proposal is measured against. Under an edit, only this compares like with like."""
    if history.incumbent is None or history.incumbent.plan is None:
        return math.inf
    shop = shop_of(history.instance)
    return min(estimate(shop, plan).flow_time for plan in history.incumbent.plan.both_timings())
