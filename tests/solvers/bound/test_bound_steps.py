"""The steps of the bound's argument, one by one, on grids too coarse to hide an error."""

import numpy as np
import pytest
from helpers import small_shop, with_machines
from varied_shops import random_schedules, random_sizes, varied_shop

from flowbatch.data import Instance
from flowbatch.model.formulations import formulation_of
from flowbatch.model.simulation import Plan, at_best
from flowbatch.solvers import solve
from flowbatch.solvers.bound.grid import Grid
from flowbatch.solvers.bound.programme import cheapest
from flowbatch.solvers.bound.routing import FLOW_TIME, LEAD_TIME, along, critical


def random_grid(shop, rng):
    """Coarse, since that is where a rounding in the wrong direction would show."""
    formulation = formulation_of(shop)
    tracked = formulation.has_history & (rng.random(len(shop.machines)) < 0.7)
    cells, levels = rng.choice([3, 7, 16, 41, 100]), rng.choice([1, 5, 30, 150, 600])
    return Grid(formulation, int(cells), int(levels), tracked, band=rng.uniform(0, shop.parts))


@pytest.mark.parametrize("seed", range(100, 115))
def test_any_routing_on_any_grid_gives_a_bound(seed):
    shop, rng = varied_shop(seed), np.random.default_rng(seed)
    best = min(random_schedules(shop, rng), key=lambda schedule: schedule.flow_time)
    for load, value in ((FLOW_TIME, best.flow_time), (LEAD_TIME, best.lead_time)):
        routing = critical(shop, load, best.sizes)
        for _ in range(4):
            assert cheapest(random_grid(shop, rng), routing)[0] <= value * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(300, 345))
def test_rounding_never_overcharges_the_only_sizes_allowed(seed):
    """With one schedule and no waits, nothing but the grid's own corrections keeps it under."""
    shop, rng = varied_shop(seed), np.random.default_rng(seed)
    batches = rng.integers(1, shop.parts)
    sizes = np.full(batches, shop.parts / batches)
    shop = shop.replace(min_batch=sizes[0] * (1 - 1e-10), max_batch=sizes[0] * (1 + 1e-10))
    timed = at_best(shop, Plan.of_one_order(sizes))
    for load, value in (
        (FLOW_TIME, timed.flow_time),
        (LEAD_TIME, shop.due_date - timed.start[0, -1]),
    ):
        routing = critical(shop, load, sizes)
        for _ in range(3):
            assert cheapest(random_grid(shop, rng), routing)[0] <= value * (1 + 1e-8)


@pytest.mark.parametrize("seed", range(200, 245))
def test_every_rounding_caps_experience_and_understates_times(seed):
    shop, rng = varied_shop(seed), np.random.default_rng(seed)
    for _ in range(4):
        grid, sizes = random_grid(shop, rng), random_sizes(shop, rng)
        timed, levels = at_best(shop, Plan.of_one_order(sizes)), grid.levels
        made = np.cumsum(np.append(0, sizes[::-1])) / grid.step
        counts = np.floor(made + rng.uniform(1e-6, 1 - 1e-6)).astype(int)
        alpha, tables, level = grid.formulation.stations.first_experience, [grid.first], 0
        for order, i in enumerate(reversed(range(len(sizes)))):
            assert np.all(timed.experience[:, i] <= alpha[:, 0] * (1 + 1e-9))
            knots = grid.times(np.arange(grid.cells + 1), alpha, first=not order)[:, :, 0]
            floor = [np.interp(sizes[i], grid.made, row) for row in knots.T]
            assert np.all(floor <= timed.duration[:, i] * (1 + 1e-9))

            steps = counts[order + 1] - counts[order]
            (table,) = (table for table in tables if steps in table.steps)
            place = table.following[steps - table.steps.start, level // table.stride]
            tables, level = grid.later, place % levels.states
            own = np.where(levels.tracked, level, levels.by_count(grid.made)[counts[order + 1]])
            alpha = np.take_along_axis(levels.alpha, own[:, None], axis=1)


@pytest.mark.parametrize("seed", range(400, 430))
def test_the_formulations_have_the_shape_that_the_argument_needs(seed):
    shop = formulation_of(varied_shop(seed))
    machines, sizes = len(shop.stations.setup), np.geomspace(0.05, 500, 60)[:, None, None]
    alpha = np.tile(shop.novice + np.append(0, np.geomspace(0.1, 1e4, 9)), (machines, 1))
    beta = shop.wear(sizes, np.zeros((len(sizes), machines - 1, 1)))
    power = shop.size_power + (shop.instance.deterioration > 0)
    for first in (False, True):
        times = np.stack([shop.duration(sizes, a[:, None], beta, first) for a in alpha.T], axis=3)
        slopes = np.diff(times, axis=0) / np.diff(sizes**power, axis=0)[..., None]
        assert np.all(slopes > 0)
        assert np.all(slopes[1:] <= slopes[:-1] * (1 + 1e-6)), "T is concave in Q^power"
        assert np.all(slopes[..., 1:] <= slopes[..., :-1] * (1 + 1e-6)), "T rises less at more α"

    gained = np.tile(np.geomspace(1, 1e6, 400), (machines, 1))
    retained = shop.retained(gained, shop.stations.setup)
    slopes = np.diff(retained) / np.diff(gained)
    assert np.all(slopes >= 0)
    if shop.breaks_cancel:
        assert np.all(np.diff(slopes)[retained[:, 2:] < 1e6] >= -1e-9), "α is convex in E"
    else:
        assert np.all(slopes <= 1 + 1e-9), "α rises no faster than E"


@pytest.mark.parametrize("seed", [0, 2, 3, 8, 14])
def test_a_table_with_few_columns_rounds_each_level_up(seed):
    shop = formulation_of(varied_shop(seed))
    thin, (full,) = (Grid(shop, 40, 600, shop.has_history, band).later for band in (0, np.inf))
    assert thin[-1].stride > 1
    for table in thin:
        rows = np.array(table.steps) - full.steps.start
        columns = np.arange(full.following.shape[1]) // table.stride
        assert np.all(table.following[:, columns] >= full.following[rows])
        assert np.all(table.tracked[..., columns] <= full.tracked[rows] * (1 + 1e-12))
        counted = table.counted.repeat(table.stride, axis=0)[:600]
        assert np.all(counted <= full.counted[..., rows] * (1 + 1e-12))


@pytest.mark.parametrize("setups", [[9], [0, 9], [0, 0, 16]])
def test_the_correction_for_products_reaches_under_a_best_schedule_off_the_grid(setups):
    """With no effects τ is T, so that each path on the grid is charged as a real schedule."""
    machines = [{"setup": setup, "unit_time": 1e-9 if setup else 3} for setup in setups]
    machines[0]["unit_time"] = 3
    shop = Instance(formulation="physical", parts=10, min_batch=2, due_date=99, machines=machines)
    best = solve(shop, search="all")
    routing = along(shop, FLOW_TIME, len(setups) - 1, np.array([0.0, 10.0]))
    for cells in (5, 10, 15):
        grid = Grid(formulation_of(shop), cells, 1, np.zeros(len(setups), dtype=bool))
        assert cheapest(grid, routing)[0] <= best.flow_time


@pytest.mark.parametrize("setup", [0, 1e-4])
def test_an_operator_with_next_to_no_break_spoils_no_other_ladder(setup):
    shop = small_shop("physical", parts=40)
    shop = formulation_of(with_machines(shop, setup=[9, 6, setup], unit_time=[2, 3, 0.01]))
    routing = along(shop.instance, FLOW_TIME, 1, np.array([0.0, 40.0]))
    every, others = (
        cheapest(Grid(shop, 200, 200, np.array([True, True, last])), routing)[0]
        for last in (True, False)
    )
    assert every == pytest.approx(others, rel=0.01)
