"""Seeded shops and schedules to hold the bounds against."""

import numpy as np
from helpers import with_machines
from shops import random_shop

from flowbatch.model import check_schedule
from flowbatch.model.simulation import FINE, Plan, simulate
from flowbatch.solvers import solve


def varied_shop(seed):
    """A random shop, with batch limits on or off the grid and, now and then, a runaway.

    Most physical operators have experience, some more than their breaks let them keep.
    """
    shop, rng = random_shop(seed, most_parts=20, most_machines=4), np.random.default_rng(seed)
    if shop.formulation == "physical":
        times = np.array([machine.unit_time for machine in shop.machines])
        shop = with_machines(
            shop,
            experience=rng.choice([0, 2.5, 40, 5000], len(times)),
            fastest_time=times * rng.choice([0, 0.3, 1], len(times), p=[0.4, 0.5, 0.1]),
        )
    return shop.replace(
        due_date=1000 * shop.due_date,
        min_batch=(1, 0.03, 1.37, 1)[seed % 4],
        max_batch=rng.uniform(2.8, 5) if rng.random() < 0.4 else None,
        deterioration=shop.deterioration * (8 if seed % 5 == 0 else 1),
    )


def random_sizes(shop, rng, batches=None):
    """Sizes within the shop's limits, from even to very uneven."""
    batches = batches or rng.integers(shop.min_batches, shop.max_batches + 1)
    even, spare = shop.parts / batches, shop.parts - batches * shop.min_batch
    sizes = shop.min_batch + spare * rng.dirichlet(np.full(batches, rng.choice([0.3, 3, 30])))
    if sizes.max() > shop.largest_batch:
        sizes = even + (sizes - even) * (shop.largest_batch - even) / (sizes.max() - even)
    return sizes


def random_schedules(shop, rng, count=12):
    """Checked schedules: random sizes, and sizes near the optimum, timed late and early."""
    best = solve(shop, search="bracket").schedule
    found = [best]
    for turn in range(count):
        sizes = random_sizes(shop, rng, best.batches if turn % 2 else None)
        if turn % 2:
            sizes = 0.9 * best.sizes + 0.1 * sizes
        found.append(simulate(shop, Plan.of_one_order(sizes).both_timings()[turn % 4 < 2], FINE))
    found = [schedule for schedule in found if not check_schedule(schedule)]
    assert len(found) > 1
    return found
