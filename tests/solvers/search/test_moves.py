"""The moves of the local search, run as plain Python."""

import numpy as np
import pytest
from helpers import case, small_shop
from pytest import approx

from flowbatch.model.parameters import shop_of
from flowbatch.model.starts import first_plan
from flowbatch.solvers.search.moves import TALLY, make_a_move
from flowbatch.solvers.search.rounding import roundings

SHOPS = {
    "fractions": lambda: small_shop("physical", min_batch=0.5, max_batch=5),
    "bundles": lambda: small_shop("physical", parts=23, bundle=3, max_batch=10),
    "orders": lambda: case("orders/one-machine"),
}


@pytest.mark.parametrize("name", SHOPS)
def test_every_move_keeps_the_parts_and_the_limits_and_they_reach_many_plans(name):
    instance, rng = SHOPS[name](), np.random.default_rng(0)
    shop, plan = shop_of(instance), first_plan(instance, 5)
    plan = roundings(instance, plan)[0] if instance.whole_parts else plan
    batches, count = np.resize(plan.batches(), 12).view(np.recarray), len(plan)
    tally, counts, plans = np.zeros(len(shop.orders), TALLY).view(np.recarray), set(), set()
    for _ in range(200):
        candidate = batches.copy()
        if new_count := make_a_move(shop, candidate, count, tally, rng):
            batches, count = candidate, new_count
        for place, order in enumerate(instance.book):
            sizes, limits = (
                batches.parts[:count][batches.order[:count] == place],
                instance.limits(order),
            )
            assert sizes.sum() == approx(order.parts)
            assert limits.smallest <= sizes.min() <= sizes.max() <= limits.largest
            assert not limits.step or not np.any(sizes[1:] % limits.step)
        counts.add(count)
        plans.add(batches[:count].tobytes())
    assert len(counts) >= 3
    assert len(plans) >= 30
