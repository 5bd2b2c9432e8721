"""The simulator, against the independent check and against times worked out by hand."""

import numpy as np
import pytest
from helpers import FORMULATIONS, case, small_shop
from pytest import approx

from flowbatch.data import Instance
from flowbatch.model import check_schedule
from flowbatch.model.parameters import shop_of
from flowbatch.model.simulation import FINE, Plan, at_best, earliest_due_dates, estimate, simulate
from flowbatch.model.starts import first_plan


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_both_timings_pass_the_check_and_neither_beats_the_ideal(formulation):
    shop, plan = small_shop(formulation), Plan.of_one_order(np.array([5.0, 1.0, 3.5, 2.5]))
    for timed in plan.both_timings():
        schedule = simulate(shop, timed, FINE)
        assert not check_schedule(schedule)
        assert estimate(shop_of(shop), timed) == approx((schedule.flow_time, 0), rel=1e-4)
        assert at_best(shop, plan).flow_time <= schedule.flow_time


@pytest.mark.parametrize("name", ["orders/two-items", "line/crews"])
def test_orders_crews_and_transfers_pass_the_check(name):
    shop = case(name).replace(whole_parts=False, bundle=None)
    assert not check_schedule(simulate(shop, first_plan(shop, 2 * shop.min_batches), FINE))


def test_a_late_plan_is_timed_against_the_earliest_date_that_it_can_meet():
    shop = shop_of(
        Instance(
            formulation="physical", parts=6, due_date=10, machines=[{"setup": 3, "unit_time": 2}]
        )
    )
    plan = Plan.of_one_order(np.array([4.0, 2.0]))
    assert earliest_due_dates(shop, plan) == approx([18])
    assert estimate(shop, plan) == approx((4 * 8 + 2 * 15, 8))
