"""Whole parts, and the timing of given sizes."""

import csv

import numpy as np
import pyomo.environ as pyo
import pytest
from enumeration import enumerated
from helpers import CASES, EXAMPLES, FORMULATIONS, case, saved, small_shop
from pytest import approx
from shops import random_shop

from flowbatch.model import check_schedule
from flowbatch.solvers import check_result, evaluate, lower_bound, solve


@pytest.mark.parametrize("seed", range(12))
def test_enumeration_finds_nothing_better_and_nothing_under_the_bound(seed):
    shop = random_shop(seed, most_parts=9, most_machines=4).replace(whole_parts=True)
    best = enumerated(shop)
    assert (solve(shop).flow_time or np.inf) == approx(best, rel=1e-6)
    assert lower_bound(shop) <= best


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_cost_of_whole_parts_is_reported(cli, formulation):
    shop = small_shop(formulation, min_batch=1.5)
    ran = cli("solve", saved(shop), "--whole-parts", "--json")
    assert all(isinstance(size, int) and size >= 2 for size in ran.json["sizes"])
    continuous = ran.json["continuous"]["flow_time"]
    assert continuous == approx(solve(shop.replace(min_batch=2)).flow_time)
    assert continuous <= ran.json["flow_time"] * (1 + 1e-8)
    assert "against the continuous optimum" in cli("solve", "shop.json", "--whole-parts").words


def test_a_tight_due_date_is_kept():
    loose = solve(small_shop(whole_parts=True))
    shop = loose.instance.replace(due_date=0.99 * loose.schedule.lead_time)
    result = solve(shop)
    assert check_schedule(result.schedule) == []
    assert result.flow_time == approx(enumerated(shop))


def test_an_edit_is_kept():
    def extend(m):
        m.cap = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 3.5)
        m.pair = pyo.Constraint(expr=m.Q[1] + m.Q[m.batches.last()] <= 3)

    sizes = solve(small_shop("physical", whole_parts=True), extend=extend).schedule.sizes
    assert sizes.tolist() == sizes.round().tolist()
    assert sizes.max() <= 3
    assert sizes[0] + sizes[-1] <= 3


def test_evaluate_takes_sizes_in_the_order_made():
    result = evaluate(case("physical-one-machine", parts=60), [10, 20, 30])
    (machine,) = result.instance.machines
    s, t = machine.setup, machine.unit_time
    assert result.schedule.sizes.tolist() == [30, 20, 10]
    assert result.flow_time == approx(30 * 30 * t + 20 * (50 * t + s) + 10 * (60 * t + 2 * s))
    assert result.status == "feasible"
    assert result.optimum.flow_time == approx(solve(result.instance).flow_time)


def test_evaluate_shows_the_saving(cli):
    ran = cli("evaluate", "paper:12", "--sizes", "10,10,10,10,10,10")
    assert ran.code == 0
    assert "19 batches give 52,860.6, which would save" in ran.words


def test_evaluate_says_when_the_sizes_are_late(cli):
    ran = cli("evaluate", "paper:12", "--sizes", "60")
    assert ran.code == 1
    assert "These batches miss the due date" in ran.words
    assert "the shortest found is 25,138.9" in ran.words


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ("20,20", "they add up to 40, but parts is 60"),
        ("70,-10", "-10 is not a size"),
        ("nan,60", "nan is not a size"),
        ("30.5,29.5", "not a whole number"),
        ("20;40", "must be numbers"),
    ],
)
def test_bad_sizes_are_named(cli, sizes, message):
    ran = cli("evaluate", "paper:12", "--whole-parts", "--sizes", sizes)
    assert ran.code == 2
    assert message in ran.err


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_shortest_lead_time_is_one_that_whole_parts_can_meet(formulation):
    shop = small_shop(formulation, whole_parts=True, due_date=20)
    lead_time = solve(shop).shortest_lead_time
    assert solve(shop.replace(due_date=lead_time * (1 + 1e-6))).schedule is not None


def test_the_garment_shop_gets_a_checked_plan():
    with (CASES / "floor" / "expected.csv").open() as stream:
        expected = float(next(csv.DictReader(stream))["flow_time"])
    result = solve(case("floor/garment"))
    assert result.flow_time == approx(expected, rel=5e-4)
    assert not check_result(result)
    assert result.schedule.sizes.max() <= result.instance.max_batch


def test_an_edit_on_times_guides_the_rounding():
    """No rounding of the best fractions keeps to this limit."""
    result = solve("paper:12", batches=17, whole_parts=True, extend=EXAMPLES / "limit_waiting.py")
    assert max(result.model.J.extract_values().values()) < 20 + 1e-4
    assert result.flow_time < 56_000


def test_whole_parts_under_an_edit_with_binaries():
    result = solve(case("edits/shop", whole_parts=True), extend=CASES / "edits/own_binaries.py")
    assert result.flow_time == approx(298)
    assert sum(result.schedule.sizes > 3) <= 1


def test_the_best_n_may_be_far_from_that_of_fractions():
    shop = random_shop(3025, most_parts=120, most_machines=5)
    result = solve(shop.replace(whole_parts=True))
    assert result.batches >= result.continuous.batches + 4
    assert result.flow_time <= 703_033.6
