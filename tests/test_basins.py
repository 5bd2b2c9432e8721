"""Shops where F has several basins, in the sizes and in N."""

import csv

import pytest
from dependability import drawn
from helpers import CASES, case
from pytest import approx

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


def test_a_due_date_just_above_a_known_lead_time_is_met():
    kind, shop, reference = drawn(203)
    result = solve(shop)
    assert "tight" in kind
    assert not check_schedule(result.schedule)
    assert result.flow_time <= 1.001 * reference
