"""Several orders on one line."""

import csv
import math
from itertools import permutations

import numpy as np
import pyomo.environ as pyo
import pytest
from enumeration import enumerated
from helpers import CASES, case, small_shop
from pytest import approx
from shops import tiny_book

from flowbatch.data import InputError, Instance
from flowbatch.solvers import check_result, evaluate, lower_bound, solve

EXPECTED = list(csv.DictReader((CASES / "orders" / "expected.csv").read_text().splitlines()))
QUICK = [row for row in EXPECTED if row["case"] not in ("week", "month")]  # see benchmarks/speed.py


def two_orders(**changes):
    """On one machine with no effects, so that F can be worked out by hand."""
    return Instance(
        whole_parts=True,
        machines=[{"setup": {"a": 4, "b": 1}, "unit_time": {"a": 1, "b": 2}}],
        orders=[
            {"name": "A", "item": "a", "parts": 4, "due_date": 100, "weight": 3},
            {"name": "B", "item": "b", "parts": 2, "due_date": 98},
        ],
    ).replace(**changes)


@pytest.mark.parametrize("row", QUICK, ids=lambda row: row["case"])
def test_the_default_is_within_its_share_of_the_best_known(row):
    result = solve(case(f"orders/{row['case']}"))
    assert result.flow_time <= float(row["flow_time"]) * (1 + float(row["within"]) + 1e-7)
    assert not check_result(result)


@pytest.mark.parametrize("seed", range(6))
def test_a_tiny_book_agrees_with_enumeration_and_the_bound_is_under_it(seed):
    book = tiny_book(seed, most_parts=5)
    best = enumerated(book)
    assert (solve(book).flow_time or math.inf) == approx(best, rel=1e-6)
    assert lower_bound(book) <= best


def test_with_one_part_in_each_order_it_is_the_permutation_flow_shop():
    times = np.random.default_rng(0).integers(1, 99, (3, 6))
    book = Instance(
        whole_parts=True,
        machines=[
            {"setup": 0, "unit_time": dict(zip("abcdef", row, strict=True))}
            for row in times.tolist()
        ],
        orders=[{"item": item, "parts": 1, "due_date": 5000} for item in "abcdef"],
    )

    def total_flow_time(jobs):
        """The classic recursion, with the clock run backward."""
        ends, total = [0] * len(times), 0
        for job in jobs:
            for j, row in enumerate(times[::-1]):
                ends[j] = max(ends[j], ends[j - 1] if j else 0) + row[job]
            total += ends[-1]
        return total

    assert solve(book).flow_time == approx(min(map(total_flow_time, permutations(range(6)))))


@pytest.mark.parametrize("whole_parts", [False, True])
def test_a_book_of_one_order_gives_the_plan_of_the_plain_shop(whole_parts):
    shop = small_shop("physical", whole_parts=whole_parts)
    fields = shop.model_dump(exclude={"parts", "due_date"})
    book = Instance(**fields, orders=[{"parts": shop.parts, "due_date": shop.due_date}])
    plain, booked = solve(shop).schedule, solve(book).schedule
    assert booked.sizes.tolist() == plain.sizes.tolist()
    assert booked.start.tolist() == plain.start.tolist()


def test_evaluate_times_the_given_sequence():
    """A's batches start at 97 and 87, and B's at 89: its set-up takes 1, and each of A's 4."""
    result = evaluate(two_orders(), [1, 2, 3], sequence=["A", "B", "A"])
    assert result.schedule.start[0] == approx([97, 89, 87])
    assert result.flow_time == approx(3 * (3 * 3 + 13) + 2 * 9)
    assert result.optimum.flow_time <= result.flow_time


def test_a_given_sequence_is_kept():
    result = solve(two_orders(), sequence=["A", "B", "A", "B"])
    assert result.schedule.sequence.tolist() == [1, 0, 1, 0]


def test_no_batch_starts_before_its_release():
    free = solve(two_orders()).schedule
    release = free.start[0, free.sequence == 1].min() + 3
    orders = [order.model_dump() for order in two_orders().orders]
    orders[1]["release_date"] = release
    held = solve(two_orders(orders=orders)).schedule
    assert held.start[0, held.sequence == 1].min() >= release - 1e-6
    assert held.flow_time > free.flow_time


def test_an_edit_can_use_the_orders():
    def b_goes_last(m):
        m.b_last = pyo.Constraint(m.batches_of["B"], rule=lambda m, i: m.B[1, i] >= 93.5)

    result = solve(two_orders(), extend=b_goes_last)
    assert result.schedule.start[0, result.schedule.sequence == 1].min() >= 93.5 - 1e-6
    assert result.objective == approx(3 * 4 * 11 + (2 * 4))  # A starts at 89, and B at 94


def test_the_sequence_follows_an_edits_limit_on_sizes():
    def trolley(m):
        m.trolley = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 1)

    book = two_orders(machines=[{"setup": 9, "unit_time": 1}])
    assert solve(book, extend=trolley).objective == approx(solve(book, max_batch=1).flow_time)


def test_an_overbooked_book_is_proven_so_and_its_later_dates_can_be_met():
    book = case("orders/overbooked")
    result = solve(book)
    assert (result.status, result.conflict) == ("infeasible", ("north", "south"))
    later = solve(book.replace(due=result.earliest_due_dates))
    assert later.schedule is not None
    assert later.instance.due_date == approx(3 * 2 + 100 * 2 + 5 * 0.2, abs=0.02)  # 50, 45 and 5


def test_a_time_limit_keeps_a_checked_plan():
    result = solve(case("orders/week"), time_limit=1)
    assert result.status == "time_limit"
    assert result.schedule is not None
    assert not check_result(result)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sequence": ["A", "C"]}, "no order named 'C'"),
        ({"sequence": ["A", "A"]}, "order B has no batch"),
        ({"search": "algorithm1"}, "several orders need a sequence"),
    ],
)
def test_what_does_not_suit_a_book_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        solve(two_orders(), **keywords)
