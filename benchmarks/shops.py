"""Seeded random shops for the studies."""

import functools

import numpy as np

from flowbatch.data import Instance, Machine, Order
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


def tiny_book(seed: int, most_parts: int = 7) -> Instance:
    """Two or three orders of a few whole parts, with any of the keys of a real line.

    Their dates are near enough for the orders to compete, and now and then too near.
    """
    rng = np.random.default_rng([seed, 2])
    spread = functools.partial(_spread, rng)

    def by_item(low: float, high: float) -> dict[str, float]:
        return {item: spread(low, high) for item in "ab"}

    machines = [
        Machine(
            setup=by_item(2, 30),
            unit_time=by_item(5, 30),
            learning=rng.uniform(0.1, 0.4) * (rng.random() < 0.8),
            forgetting_time=spread(30, 5000) if rng.random() < 0.8 else None,
            operators=rng.choice([1, 1, 2, 3]),
            transfer_time=spread(1, 20) * (rng.random() < 0.4),
        )
        for _ in range(rng.integers(1, 4))
    ]
    count = rng.integers(2, 4)
    parts = 1 + rng.multinomial(most_parts - count, np.full(count, 1 / count))
    work = 20 * (most_parts + 2 * len(machines))  # about what the whole book takes
    orders = [
        Order(
            item=rng.choice(["a", "b"]),
            parts=own,
            due_date=work * rng.uniform(0.7, 1.5),
            release_date=work * rng.uniform(0, 0.4) * (rng.random() < 0.3),
            weight=rng.choice([1, 1, 3]),
        )
        for own in parts
    ]
    calendar = {"time_unit": "min", "start_date": "2027-03-01 08:00", "shifts": ["08:00-10:00"]}
    return Instance(
        whole_parts=True,
        deterioration=spread(0.002, 0.05) * (rng.random() < 0.5),
        bundle=2 if rng.random() < 0.2 else None,
        machines=tuple(machines),
        orders=tuple(orders),
        **(calendar | {"forget_when_closed": True} if seed % 3 == 0 else {}),
    )


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
