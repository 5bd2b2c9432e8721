"""Shops where F has several basins, in the sizes and in N."""

import csv

import pytest
from dependability import evolved
from helpers import CASES, case
from pytest import approx
from shops import forgetful_shop

from flowbatch.model import check_schedule
from flowbatch.solvers import solve

HARD = list(csv.DictReader((CASES / "hard" / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", HARD, ids=lambda row: row["case"])
def test_the_default_finds_the_best_basin(row):
    result = solve(case(f"hard/{row['case']}"))
    assert result.flow_time == approx(float(row["flow_time"]), rel=1e-5)


def test_a_fixed_n_gets_its_best_basin_too():
    assert solve(case("hard/second-basin"), batches=5).flow_time == approx(199_259.07)


def test_whole_parts_stay_in_the_best_basin():
    result = solve(case("hard/second-basin", whole_parts=True))
    assert result.flow_time == approx(199_259.07, rel=5e-4)


def test_algorithm_1_by_name_is_the_papers_walk_and_no_more():
    result = solve(case("hard/second-basin-small"), search="algorithm1")
    assert [attempt.batches for attempt in result.search] == list(range(1, result.batches + 2))


def test_the_papers_data_sets_get_algorithm_1(example):
    assert example.search_method == "algorithm1"


@pytest.mark.parametrize(
    ("seed", "due_date", "known"),
    [(288, 1e6, 14_075.003), (1063, 140.8509043, 16_384.54), (1103, 2832.00154, 528_025.87)],
)
def test_the_default_matches_the_evolved_schedules(seed, due_date, known):
    """The last two are due just above a known lead time, and the last has whole parts."""
    result = solve(forgetful_shop(seed).replace(due_date=due_date))
    assert not check_schedule(result.schedule)
    assert result.flow_time <= 1.0001 * known


def test_the_reference_search_finds_the_second_basin_by_itself():
    shop = case("hard/second-basin-small")
    assert evolved(shop, seed=0) == approx(17_920.74, rel=1e-5)


def test_whole_parts_find_a_basin_that_fractions_do_not_lead_to():
    result = solve(forgetful_shop(2291).replace(due_date=469.7043))
    assert result.schedule.sizes.tolist() == [4, 7, 11, 17, 26, 2]
