"""Simulated annealing over batch sizes and sequence. It proposes plans, and the model solves them.

Several chains start far apart and cool together, and the worst are dropped on the way. A plan may
be late at a price, which each chain adapts so that it moves along the edge of what is on time.
"""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ...model.compiled import compilable, compiled
from ...model.parameters import Shop
from ...model.simulation import ROUGH, Estimate, Plan, Timing, settle
from ..settings import Deadline
from .moves import TALLY, make_a_move
from .pool import Pool
from .tuning import TUNING

log = logging.getLogger(__name__)
TIMING_SHARE = 0.02  # of the moves, which switch between late and early starts
MOST_OPERATIONS_AT_ONCE = 2e6  # compiled code cannot be interrupted, so it returns this often


class Effort(NamedTuple):
    """An annealing ends after so many moves, or after simulating so many operations."""

    steps: float
    operations: float

    def times(self, share: float) -> "Effort":
        return Effort(self.steps * share, self.operations * share)


class _Rules(NamedTuple):
    """What a chain goes by at one temperature."""

    temperature: float
    price: float
    steps: int
    operations: float
    fewest_batches: int
    most_batches: int
    keeps_sequence: bool

    @classmethod
    def of(cls, pool: Pool, temperature: float, price: float, effort: Effort) -> "_Rules":
        operations = min(effort.operations, MOST_OPERATIONS_AT_ONCE)
        limits = pool.counts[0], pool.counts[-1], pool.sequence is not None
        return cls(float(temperature), price, math.ceil(effort.steps), float(operations), *limits)


@dataclass
class _Chain:
    plan: Plan
    estimate: Estimate
    price: float
    levels_without_change: int = 0

    @property
    def cost(self) -> float:
        return self.estimate.flow_time + self.price * self.estimate.tardiness

    @property
    def is_frozen(self) -> bool:
        return self.levels_without_change >= TUNING.frozen_levels

    def adapt_price(self, on_time_share: float, pool: Pool) -> None:
        is_too_low = on_time_share < TUNING.on_time_share
        price = self.price * TUNING.price_step if is_too_low else self.price / TUNING.price_step
        lowest, highest = pool.price_of(TUNING.lowest_price), pool.price_of(TUNING.highest_price)
        self.price = min(max(price, lowest), highest)


def anneal(
    pool: Pool,
    starts: list[Plan],
    effort: Effort,
    hottest: float,
    rng: Generator,
    deadline: Deadline,
) -> None:
    """Anneal from each of `starts`, and fill `pool`.

    It ends early once the chains are frozen, and cools faster if the deadline would come first.
    """
    chains = [_Chain(plan, pool.add(plan), pool.price_of(TUNING.late_price)) for plan in starts]
    chains = [chain for chain in chains if chain.cost < math.inf]
    if not chains:
        return
    survivors = np.geomspace(len(chains), min(len(chains), TUNING.last_chains), TUNING.levels)
    for level, share in enumerate(np.geomspace(hottest, TUNING.coldest, TUNING.levels)):
        chains = _fittest(chains, pool, round(survivors[level]))
        level_deadline = deadline.part(1 / (TUNING.levels - level))
        own_effort = effort.times(1 / TUNING.levels / len(chains))
        for place, chain in enumerate(chains):
            temperature = share * chains[0].estimate.flow_time / len(chain.plan)
            own_deadline = level_deadline.part(1 / (len(chains) - place))
            _run(chain, pool, temperature, own_effort, rng, own_deadline)
        log.info("Annealing %.0f%%: %s", 100 * (level + 1) / TUNING.levels, pool)
        if deadline.passed or all(chain.is_frozen for chain in chains):
            return


def neighbours(pool: Pool, plan: Plan, rng: Generator) -> Iterator[Plan]:
    """Random plans that are one move from `plan`, within the limits of `pool`."""
    any_move = _Rules.of(pool, np.inf, 0.0, Effort(1, np.inf))
    start = _State(len(plan), plan.early, 0.0, 0.0)
    for _ in range(TUNING.neighbours):
        arrays = _Arrays.around(plan, pool)
        state, _, _ = _compiled_metropolis(rng, pool.shop, arrays, start, any_move)
        yield _plan_of(arrays.current, state)


def _fittest(chains: list[_Chain], pool: Pool, count: int) -> list[_Chain]:
    """The best chains. One that has fallen into the basin of a better one counts as the worst."""
    price = float(np.median([chain.price for chain in chains]))
    ranked = sorted(chains, key=lambda c: c.estimate.flow_time + price * c.estimate.tardiness)
    distinct: list[_Chain] = []
    twins: list[_Chain] = []
    for chain in ranked:
        is_twin = any(pool.share_a_basin(chain.plan, better.plan) for better in distinct)
        (twins if is_twin else distinct).append(chain)
    return (distinct + twins)[:count]


def _run(
    chain: _Chain,
    pool: Pool,
    temperature: float,
    effort: Effort,
    rng: Generator,
    deadline: Deadline,
) -> None:
    """Run `chain` at one temperature."""
    steps = operations = on_time = 0
    cost_before = chain.cost
    while steps < effort.steps and operations < effort.operations:
        arrays = _Arrays.around(chain.plan, pool)
        left = Effort(effort.steps - steps, effort.operations - operations)
        rules = _Rules.of(pool, temperature, chain.price, left)
        state = _State(len(chain.plan), chain.plan.early, *chain.estimate)
        state, best_state, done = _compiled_metropolis(rng, pool.shop, arrays, state, rules)
        chain.plan = _plan_of(arrays.current, state)
        chain.estimate = pool.add(chain.plan)
        pool.add(_plan_of(arrays.best, best_state))
        steps, operations, on_time = np.add((steps, operations, on_time), done)
        if deadline.passed:
            break
    chain.adapt_price(on_time / steps, pool)
    has_changed = abs(chain.cost - cost_before) > TUNING.negligible_change * cost_before
    chain.levels_without_change = 0 if has_changed else chain.levels_without_change + 1


class _State(NamedTuple):
    """All about a plan that is not in its array of batches."""

    batches: int
    early: bool
    flow_time: float
    tardiness: float


class _Arrays(NamedTuple):
    """What the compiled code works in. Those of batches have room for more than there are."""

    current: np.recarray
    candidate: Any  # likewise, but it is sliced
    best: np.recarray
    timing: Timing
    tally: np.recarray

    @classmethod
    def around(cls, plan: Plan, pool: Pool) -> "_Arrays":
        shop = pool.shop
        room = max(min(2 * len(plan) + 10, pool.counts[-1]), len(plan))
        current, candidate, best = (
            np.resize(plan.batches(), room).view(np.recarray) for _ in range(3)
        )
        tally = np.zeros(len(shop.orders), TALLY).view(np.recarray)
        return cls(current, candidate, best, Timing.for_up_to(room, shop), tally)


@compilable
def _copy(source: np.recarray, target: np.recarray, count: int) -> None:
    for i in range(count):
        target[i].order, target[i].parts = source[i].order, source[i].parts


@compilable
def _have_one_sequence(one: np.recarray, other: np.recarray, count: int) -> bool:
    i = 0
    while i < count and one[i].order == other[i].order:
        i += 1
    return i == count


def _metropolis(
    rng: Generator, shop: Shop, arrays: _Arrays, now: _State, rules: _Rules
) -> tuple[_State, _State, tuple[int, int, int]]:
    """Try moves on the batches `current`, and keep in `best` the least late plan with the least F.

    Return the states of both, and the moves tried, the operations simulated and the moves on time.
    """
    current, candidate, best, timing, tally = arrays
    machines, record = len(shop.stations), now
    steps = operations = on_time = 0
    while steps < rules.steps and operations < rules.operations:
        steps += 1
        on_time += now.tardiness == 0
        _copy(current, candidate, now.batches)
        switches_timing = rng.random() < TIMING_SHARE
        count = (
            now.batches
            if switches_timing
            else make_a_move(shop, candidate, now.batches, tally, rng)
        )
        operations += now.batches  # about what a move costs
        if not rules.fewest_batches <= count <= rules.most_batches:
            continue
        if rules.keeps_sequence and not _have_one_sequence(current, candidate, count):
            continue
        early = now.early != switches_timing
        cost = now.flow_time + rules.price * now.tardiness
        acceptable = cost - rules.temperature * np.log(1 - rng.random())
        flow_time, tardiness, passes = settle(
            shop, candidate[:count], early, timing, ROUGH, True, acceptable
        )
        operations += passes * count * machines
        if flow_time + rules.price * tardiness <= acceptable:
            now = _State(count, early, flow_time, tardiness)
            _copy(candidate, current, count)
            is_as_late = tardiness == record.tardiness
            if tardiness < record.tardiness or (is_as_late and flow_time < record.flow_time):
                record = now
                _copy(candidate, best, count)
    return now, record, (steps, operations, on_time)


_compiled_metropolis = compiled(_metropolis)


def _plan_of(batches: np.recarray, state: _State) -> Plan:
    used = np.asarray(batches)[: state.batches]
    return Plan(used["order"].copy(), used["parts"].copy(), state.early)
