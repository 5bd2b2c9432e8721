"""The whole-parts answer against full enumeration, on seeded random shops of up to 12 parts.

python benchmarks/enumeration.py [--books] [--shops 100] [--first 0] [--workers 2]
"""

import argparse
import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from shops import random_shop, tiny_book

from flowbatch.data import Instance
from flowbatch.model import check_schedule
from flowbatch.model.editing.edits import EARLIEST_STARTS, SIZE_LIMITS
from flowbatch.model.simulation import Plan, at_best
from flowbatch.solvers import lower_bound, solve
from flowbatch.solvers.settings import Deadline, Settings
from flowbatch.solvers.single.solver import SequenceSolver


def every_plan(left: tuple[int, ...]) -> Iterator[list[tuple[int, int]]]:
    """Every list of batches, each an order and a size, that holds the parts `left` by order."""
    if not any(left):
        yield []
    for order, parts in enumerate(left):
        for size in range(1, parts + 1):
            rest = (*left[:order], parts - size, *left[order + 1 :])
            yield from ([(order, size), *others] for others in every_plan(rest))


def plans_of(shop: Instance) -> Iterator[Plan]:
    for batches in every_plan(tuple(order.parts for order in shop.book)):
        sequence, sizes = np.array(batches).T
        yield Plan(sequence, sizes.astype(float))


def enumerated(shop: Instance) -> float:
    """The least F over every sequence and split of the parts, each timed by the model.

    A plan is passed over only if its sizes are not allowed, or if it is late or no better even with
    no waits and no long breaks.
    """
    candidates = []
    for plan in plans_of(shop):
        ideal = at_best(shop, plan)
        faults = {violation.constraint for violation in check_schedule(ideal)}
        if faults.isdisjoint(SIZE_LIMITS + EARLIEST_STARTS):
            candidates.append((ideal.flow_time, plan))
    best, solver = math.inf, SequenceSolver(shop, Settings())
    for floor, plan in sorted(candidates, key=lambda candidate: candidate[0]):
        if floor >= best * (1 - 1e-7):
            break
        if schedule := solver.time(plan, Deadline()).schedule:
            best = min(best, schedule.flow_time)
    return best


def enumerated_under(shop: Instance, edit: Callable[..., object]) -> float:
    """The least objective of the edited model over every plan. None is passed over."""
    solver = SequenceSolver(shop, Settings(extend=edit))
    solutions = (solver.time(plan, Deadline()) for plan in sorted(plans_of(shop), key=len))
    return min((solution.cost for solution in solutions if solution.schedule), default=math.inf)


def compare(shop: Instance) -> tuple[float, float, float]:
    return solve(shop).flow_time or math.inf, enumerated(shop), lower_bound(shop)


def one_order(seed: int) -> Instance:
    return random_shop(seed, most_parts=12, most_machines=5).replace(whole_parts=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", action="store_true", help="shops with several orders")
    parser.add_argument("--shops", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.shops)
    shops = map(tiny_book if given.books else one_order, seeds)
    with ProcessPoolExecutor(given.workers) as pool:
        rows = [(seed, *row) for seed, row in zip(seeds, pool.map(compare, shops), strict=True)]
    found = [row for row in rows if min(row[1:3]) < math.inf]
    excess = {seed: ours / best - 1 for seed, ours, best, _ in found}
    misses = [f"seed {seed} by {miss:.3%}" for seed, miss in excess.items() if abs(miss) > 1e-6]
    print(f"{len(rows)} shops; on {len(rows) - len(found)} neither finds a schedule")
    print(f"of the other {len(found)}, {len(found) - len(misses)} are equal", *misses, sep="; ")
    gaps = [1 - bound / best for *_, best, bound in found]
    print(f"the lower bound's gap: least {min(gaps):.1e}, median {np.median(gaps):.2%}")


if __name__ == "__main__":
    main()
