"""Seeded random shops for the studies."""

import functools

import numpy as np

from flowbatch.data import Instance, Machine
from flowbatch.model.simulation import Plan, at_best

FORMULATIONS = ("published", "as-printed", "physical")


def random_shop(seed: int, most_parts: int = 60, most_machines: int = 10) -> Instance:
    """Any formulation and bottleneck, in a time unit from 1e-3 to 1e3. Half are due tightly."""
    rng = np.random.default_rng(seed)
    spread = functools.partial(_spread, rng)
    formulation, unit = FORMULATIONS[seed % 3], spread(1e-3, 1e3)
    count, typical_setup = int(rng.integers(1, most_machines + 1)), spread(1, 40)
    bottleneck = rng.integers(count)
    machines = []
    for j in range(count):
        setup = typical_setup * spread(0.4, 2.5)
        forgets = formulation == "physical" and rng.random() < 0.7
        machines.append(
            Machine(
                setup=unit * setup * (rng.random() > 0.08),
                unit_time=unit * spread(1, 4) * (1.8 if j == bottleneck else 1),
                learning=rng.uniform(0.08, 0.4) * (rng.random() > 0.2),
                forgetting_time=unit * setup * spread(0.7, 40) if forgets else None,
            )
        )
    shop = Instance(
        formulation=formulation,
        parts=round(spread(4 if most_parts < 20 else 6, most_parts)),
        due_date=1,
        deterioration=spread(0.001, 0.02) * (rng.random() > 0.25),
        machines=tuple(machines),
    )
    even_splits = (np.full(batches, shop.parts / batches) for batches in range(1, shop.parts + 1))
    lead = min(at_best(shop, Plan.of_one_order(sizes)).lead_time for sizes in even_splits)
    slack = rng.uniform(0.97, 1.15) if rng.random() < 0.5 else spread(2, 1000)
    return shop.replace(due_date=float(lead * slack))


def forgetful_shop(seed: int) -> Instance:
    """A `physical` shop of up to 500 parts, whose forgetting times are near its set-ups.

    Every third has whole parts. Its due date is far off.
    """
    rng = np.random.default_rng([seed, 1])
    typical_setup, machines = _spread(rng, 1, 15), []
    for _ in range(rng.integers(2, 7)):
        forgetting_time = typical_setup * _spread(rng, 0.7, 6)
        machines.append(
            Machine(
                setup=typical_setup * _spread(rng, 0.15, 6) * (rng.random() > 0.05),
                unit_time=_spread(rng, 0.5, 9),
                learning=rng.uniform(0.15, 0.5) * (rng.random() > 0.1),
                forgetting_time=forgetting_time if rng.random() < 0.85 else None,
            )
        )
    return Instance(
        formulation="physical",
        parts=round(_spread(rng, 40, 500)),
        due_date=1e6,
        deterioration=_spread(rng, 0.0005, 0.01) * (rng.random() < 0.4),
        whole_parts=seed % 3 == 2,
        machines=tuple(machines),
    )


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
