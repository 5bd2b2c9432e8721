"""Plans against the wall clock of benchmarks/replay.py, which shares no code with the package."""

import pytest
from pytest import approx
from replay import LATE, lateness_of, random_shop

from flowbatch.data import Instance
from flowbatch.model.replay import replay
from flowbatch.solvers import solve


def planned(shop, forget_when_closed):
    sequence = [order["name"] for order in shop["orders"] for _ in range(2)]
    return solve(Instance(**shop, forget_when_closed=forget_when_closed), sequence=sequence)


@pytest.mark.parametrize("seed", [0, 1, 5])  # plain; crews and transfers; those and orders
def test_a_plan_that_counts_the_closed_hours_ends_on_time(seed):
    shop = random_shop(seed)
    result = planned(shop, forget_when_closed=True)
    assert result.schedule.stints
    assert lateness_of(shop, result) == approx(0, abs=LATE)


@pytest.mark.parametrize("seed", [0, 5])
def test_one_that_does_not_is_as_late_as_its_report_says(seed):
    shop = random_shop(seed)
    result = planned(shop, forget_when_closed=False)
    replayed = replay(result.schedule, forget_when_closed=True)
    late = (replayed.delivery - replayed.formulation.orders.due_date).max()
    assert late > 1
    assert late == approx(lateness_of(shop, result), abs=LATE)
