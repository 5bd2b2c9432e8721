"""The bounds as a whole: never above a schedule, and near the optimum."""

import numpy as np
import pytest
from helpers import EXAMPLES, FORMULATIONS, case, small_shop
from varied_shops import random_schedules, varied_shop

from flowbatch.data import Instance
from flowbatch.model import check_schedule
from flowbatch.model.simulation import FINE, Plan, simulate
from flowbatch.reports.wording import facts
from flowbatch.solvers import lead_time_bound, lower_bound, solve


@pytest.mark.parametrize("seed", [*range(6), 8, 11, 14, 17])
def test_no_schedule_is_under_the_bounds(seed):
    shop = varied_shop(seed)
    schedules = random_schedules(shop, np.random.default_rng(seed))
    assert lower_bound(shop) <= min(schedule.flow_time for schedule in schedules)
    assert lead_time_bound(shop) <= min(schedule.lead_time for schedule in schedules)


def test_batches_that_round_to_no_size_still_hand_on_experience():
    """Nine specks in the first cell run α up to 1,500, and next to no part waits for a set-up."""
    machines = [{"setup": 1000, "unit_time": 1, "learning": 0.5}]
    shop = Instance(
        formulation="as-printed",
        parts=10,
        min_batch=1e-4,
        deterioration=0.2,
        due_date=1e4,
        machines=machines,
    )
    schedule = simulate(shop, Plan.of_one_order([10 - 9e-4, *[1e-4] * 9]), FINE)
    assert not check_schedule(schedule)
    assert lower_bound(shop) <= schedule.flow_time < 60


@pytest.mark.parametrize(
    ("name", "flow_time", "most"),
    [
        ("hard/second-basin-small", 17920.74, 0.045),
        ("hard/short-setups", 340604.40, 0.05),
        ("floor/garment.plain", 483378.84, 0.003),
    ],
)
def test_the_gap_where_operators_forget(name, flow_time, most):
    assert 0 < 1 - lower_bound(case(name)) / flow_time < most


@pytest.mark.parametrize("whole_parts", [False, True])
def test_max_batch_tightens_the_bound(whole_parts):
    shop = small_shop("physical", whole_parts=whole_parts)
    capped = shop.replace(max_batch=2)
    assert 1.1 * lower_bound(shop) < lower_bound(capped) <= solve(capped).flow_time


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_scips_proven_optima_are_not_under_the_bound(formulation):
    shop = small_shop(formulation, parts=6, min_batch=2.5)
    shop = shop.replace(machines=shop.machines[:2])
    result = solve(shop, solver="scip", search="all")
    assert [attempt.status for attempt in result.search] == ["optimal", "optimal"]
    assert 0.97 * result.flow_time < lower_bound(shop) <= result.flow_time


@pytest.mark.parametrize(("source", "most"), [("paper:1", 0.001), ("paper:14", 0.003)])
def test_the_gap_on_the_papers_data(source, most):
    result = solve(source, search="bracket", bound=True)
    assert result.bound_scope == "every N"
    assert 0 < result.gap < most


def test_the_report_gives_the_gap_for_a_fixed_n_too(cli):
    words = cli("solve", "paper:1", "--batches", 10, "--bound").words
    assert "no schedule, with any number of batches, is better by more" in words


def test_whole_parts_tighten_the_bound():
    shop = case("whole-parts-published")
    assert lower_bound(shop.replace(whole_parts=False)) < lower_bound(shop) <= 3448.2967


def test_the_bound_holds_where_experience_runs_away():
    result = solve(case("runaway-experience"), bound=True)
    assert 0 <= result.lower_bound <= result.flow_time


def test_an_edit_withholds_the_bound(cli):
    edit = EXAMPLES / "limit_waiting.py"
    result = cli("solve", "paper:12", "--batches", 18, "--bound", "--extend", edit, "--json").json
    assert result["lower_bound"] is None
    assert "withheld: an edit can void" in result["warnings"][-1]


def test_a_due_date_is_called_impossible_only_under_the_bound():
    impossible = solve(case("impossible-due-date"))
    between = (impossible.lead_time_bound + impossible.shortest_lead_time) / 2
    assert impossible.status == "infeasible"
    assert solve(impossible.instance.replace(due_date=between)).status == "not_found"


def test_a_later_set_up_longer_than_the_due_date_is_proven_too_long():
    machines = [{"setup": 1, "unit_time": 1}, {"setup": 500, "unit_time": 1}]
    shop = Instance(formulation="physical", parts=10, due_date=200, machines=machines)
    result = solve(shop)
    assert result.status == "infeasible"
    assert result.lead_time_bound <= result.shortest_lead_time


@pytest.mark.parametrize("rest", [1e-10, 1e-14])
def test_the_bound_keeps_its_digits_as_learning_nears_one(rest):
    machines = [{"setup": 1, "unit_time": 1, "learning": 1 - rest}]
    shop = Instance(
        formulation="physical",
        parts=6,
        min_batch=6,
        whole_parts=True,
        due_date=9,
        machines=machines,
    )
    assert 1 - 1e-6 < lower_bound(shop) / (6 * np.log(7)) < 1


def test_bounds_are_printed_rounded_down():
    machines = [{"setup": 0, "unit_time": 1.234567}]
    shop = Instance(
        formulation="physical", parts=1, whole_parts=True, due_date=2, machines=machines
    )
    assert dict(facts(solve(shop, bound=True)))["Lower bound"].startswith("1.23456,")
    assert dict(facts(solve(shop.replace(due_date=1))))["Lead time"].endswith("under 1.23456")
