"""The lower bound: never above a schedule, step by step and as a whole, and near the optimum."""

import numpy as np
import pytest
from helpers import EXAMPLES, FORMULATIONS, case, small_shop
from shops import random_shop

from flowbatch.data import Instance
from flowbatch.model import check_schedule
from flowbatch.model.numerics.simulation import simulate
from flowbatch.reports.wording import facts
from flowbatch.solvers import lead_time_bound, lower_bound, solve
from flowbatch.solvers.bound import programme as bound
from flowbatch.solvers.bound.grid import Grid


def random_schedules(shop, rng, count=12):
    """Checked schedules: random sizes, and sizes near the optimum, timed late and early."""
    best = solve(shop, search="bracket").schedule
    found = [best]
    for turn in range(count):
        batches = best.batches if turn % 2 else rng.integers(1, shop.max_batches + 1)
        spare = shop.parts - batches * shop.min_batch
        sizes = shop.min_batch + spare * rng.dirichlet(np.full(batches, rng.choice([0.3, 3, 30])))
        if turn % 2:
            sizes = 0.9 * best.sizes + 0.1 * sizes
        found.append(simulate(shop, sizes, early=turn % 4 < 2, tolerance=1e-12).schedule(0))
    found = [schedule for schedule in found if not check_schedule(schedule)]
    assert len(found) > 1
    return found


def varied_shop(seed):
    """A random shop, with a min_batch on or off the grid and, now and then, a runaway."""
    shop = random_shop(seed, most_parts=30, most_machines=4)
    return shop.replace(
        due_date=1000 * shop.due_date,
        min_batch=(1, 0.03, 1.37, 1)[seed % 4],
        deterioration=shop.deterioration * (8 if seed % 5 == 0 else 1),
    )


@pytest.mark.parametrize("seed", range(9))
def test_no_schedule_is_under_the_bounds(seed):
    shop = varied_shop(seed)
    schedules = random_schedules(shop, np.random.default_rng(seed))
    assert lower_bound(shop) <= min(schedule.flow_time for schedule in schedules)
    assert lead_time_bound(shop) <= min(schedule.lead_time for schedule in schedules)


@pytest.mark.parametrize("seed", range(100, 124))
def test_any_routing_on_any_grid_gives_a_bound(seed):
    """Coarse grids are where a rounding in the wrong direction would show."""
    shop, rng = varied_shop(seed), np.random.default_rng(seed)
    best = min(random_schedules(shop, rng), key=lambda schedule: schedule.flow_time)
    routing = bound._critical_routing(shop, best.sizes, 1.0, 0.0)
    for cells in (3, 7, 16, 41, 100):
        grid = Grid(shop, cells, levels=int(rng.integers(1, 30)))
        assert bound._cheapest(grid, routing)[0] <= best.flow_time * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(200, 212))
def test_the_grid_never_overstates_a_batch_time(seed):
    shop, rng = varied_shop(seed), np.random.default_rng(seed)
    grid = Grid(shop, cells=int(rng.integers(5, 80)), levels=20)
    for schedule in random_schedules(shop, rng):
        counts = np.ceil(np.cumsum(np.append(0, schedule.sizes[::-1])) / grid.step - 1e-9)
        counts, level = counts.astype(int), 0
        for order, i in enumerate(reversed(range(schedule.batches))):
            for j, tracked in enumerate(grid.tracked):
                own = level if tracked or not order else grid.level_by_count[counts[order]]
                floor = np.interp(schedule.sizes[i], grid.made, grid.times[j, own])
                assert floor <= schedule.duration[j, i] * (1 + 1e-6)
            level = grid.following[level, counts[order + 1] - counts[order]]


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_scips_proven_optima_are_not_under_the_bound(formulation):
    shop = small_shop(formulation, parts=5, min_batch=2)
    shop = shop.replace(machines=shop.machines[:2])
    result = solve(shop, solver="scip", search="all")
    assert [attempt.status for attempt in result.search] == ["optimal", "optimal"]
    assert 0.97 * result.flow_time < lower_bound(shop) <= result.flow_time


@pytest.mark.parametrize(("source", "most"), [("paper:1", 0.005), ("paper:14", 0.03)])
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
