"""Nights, crews, transfers and bundles."""

import csv
from dataclasses import replace

import pytest
from enumeration import enumerated
from helpers import CASES, case, small_shop, with_machines
from pytest import approx

from flowbatch.data import Instance
from flowbatch.model import check_schedule
from flowbatch.solvers import check_result, evaluate, lead_time_bound, lower_bound, solve

EXPECTED = list(csv.DictReader((CASES / "line" / "expected.csv").read_text().splitlines()))
QUICK = [row for row in EXPECTED if row["case"] != "week"]  # see benchmarks/speed.py
SHORT_DAYS = {"time_unit": "min", "start_date": "2027-03-01 08:00", "shifts": ["08:00-08:20"]}


@pytest.mark.parametrize("row", QUICK, ids=lambda row: row["case"])
def test_the_default_is_within_its_share_of_the_best_known(row):
    result = solve(case(f"line/{row['case']}"))
    assert result.flow_time <= float(row["flow_time"]) * (1 + float(row["within"]))
    assert not check_result(result)


def test_neutral_values_of_the_keys_change_nothing():
    shop = small_shop("physical", time_unit="min", start_date="2027-03-01 00:00")
    keyed = with_machines(shop, operators=[1] * 3, transfer_time=[0] * 3)
    plain, other = solve(shop).schedule, solve(keyed.replace(forget_when_closed=True)).schedule
    assert other.sizes.tolist() == plain.sizes.tolist()
    assert other.start.tolist() == plain.start.tolist()


def test_a_crew_shares_a_batch_and_a_transfer_leaves_room():
    machines = [
        {"setup": 1, "unit_time": 4, "operators": 2, "transfer_time": 5},
        {"setup": 1, "unit_time": 1, "transfer_time": 7},
    ]
    schedule = evaluate(Instance(parts=3, due_date=100, machines=machines), [3]).schedule
    assert schedule.start[:, 0] == approx([100 - 7 - 3 - 5 - 6, 100 - 7 - 3])


def test_only_the_last_batch_made_holds_odd_parts():
    sizes = solve(small_shop("physical", parts=23, bundle=4)).schedule.sizes
    assert (sizes % 4).tolist() == [3] + [0] * (len(sizes) - 1)
    assert len(sizes) > 1


def test_a_plan_that_ignores_the_nights_fails_the_check_and_the_model():
    shop = small_shop("physical", **SHORT_DAYS)
    nights = shop.replace(forget_when_closed=True)
    careless = replace(solve(shop, batches=3).schedule, instance=nights)
    assert {"retained_experience", "batch_time"} & {v.constraint for v in check_schedule(careless)}
    result = solve(nights, batches=3)
    assert result.flow_time > 1.01 * careless.flow_time
    assert len(result.model.work_until_closure) > 0


@pytest.mark.parametrize(
    ("machines", "keys"),
    [
        ({"operators": [3, 1, 2]}, {}),
        ({"transfer_time": [4, 9, 2]}, {}),
        ({}, {"bundle": 2}),
        ({}, SHORT_DAYS | {"forget_when_closed": True}),
    ],
)
def test_with_each_key_enumeration_finds_nothing_better_and_nothing_under_the_bound(machines, keys):
    shop = with_machines(small_shop("physical", parts=5, whole_parts=True, **keys), **machines)
    best, result = enumerated(shop), solve(shop)
    assert result.flow_time == approx(best, rel=1e-6)
    assert 0.5 * best < lower_bound(shop) <= best
    assert lead_time_bound(shop) <= result.schedule.lead_time


@pytest.mark.parametrize("keys", [{}, SHORT_DAYS | {"forget_when_closed": True}])
def test_the_earliest_due_date_comes_with_its_plan(keys):
    shop = small_shop("physical", whole_parts=True, **keys)
    result = solve(shop, due_date="earliest")
    assert not check_result(result)
    assert lead_time_bound(shop) <= result.instance.due_date
    assert solve(shop, due_date=0.97 * result.instance.due_date).schedule is None
