"""The flags for orders, sequences, crews, bundles and closed hours, as a planner gives them."""

import pytest
from helpers import written
from pytest import approx

from flowbatch.solvers import load_result, solve

SHOP = """formulation,physical
time_unit,min
start_date,2027-03-01
shifts,06:00-08:00
name,setup,unit_time,learning,forgetting_time
Saw,5,2,,
Sew,5,9,0.2,5000
"""
ORDERS = 'Order,Qty,Due\n"A,1",6,2027-03-01\nB=2,4,2027-03-02\n'
BOOK = ("shop.csv", "--orders", "orders.csv")
SEQUENCE = ("--sequence", '"A,1", "A,1", B=2')


@pytest.fixture(autouse=True)
def files(in_an_empty_folder):
    written("shop.csv", SHOP)
    written("orders.csv", ORDERS)


def test_a_sequence_and_a_new_due_date_are_planned_saved_and_reopened(cli):
    flags = ("--due", "B=2=2027-03-03 07:00", "--forget-when-closed", "--out", "plan.json")
    ran = cli("solve", *BOOK, *SEQUENCE, *flags)
    assert ran.code == 0
    plan = load_result("plan.json")
    assert list(plan.orders) == ["B=2", "A,1", "A,1"]
    assert [order.due_date for order in plan.instance.orders] == [120, 300]
    assert plan.instance.forget_when_closed
    assert cli("check", "plan.json").code == 0


def test_evaluate_takes_sizes_and_sequence_in_the_order_made(cli):
    flags = ("--operators", "Sew=2", "--transfer-time", "Saw=90 s", "--forget-when-closed")
    plan = cli("evaluate", *BOOK, *SEQUENCE, "--sizes", "4,2,4", *flags, "--json").json
    assert (plan["sizes"], plan["orders"]) == ([4, 2, 4], ["B=2", "A,1", "A,1"])
    saw, sew = plan["instance"]["machines"]
    assert (saw["transfer_time"], sew["operators"]) == (1.5, 2)


def test_export_writes_the_model_of_a_sequence(cli, tmp_path):
    assert cli("export", *BOOK, *SEQUENCE, "--out", "model.nl").code == 0
    names = (tmp_path / "model.col").read_text().split()
    assert sorted(name for name in names if name.startswith("Q[")) == ["Q[1]", "Q[2]", "Q[3]"]


def test_the_earliest_date_needs_none_in_the_file(cli):
    ran = cli("solve", "shop.csv", "--parts", 7, "--bundle", 3, "--due-date", "earliest", "--json")
    assert (ran.code, ran.json["due_date_is_earliest"]) == (0, True)
    assert [size % 3 for size in ran.json["sizes"]] == [1] + [0] * (ran.json["batches"] - 1)
    assert ran.json["instance"]["due_date"] < 120


def test_python_takes_the_same_keywords():
    written("orders.csv", ORDERS.replace("Qty", "Wanted"))
    keywords = {"orders": "orders.csv", "column": {"parts": "Wanted"}, "due": {"B=2": "5 h"}}
    plan = solve("shop.csv", sequence=["A,1", "B=2"], **keywords)
    assert list(plan.schedule.sizes) == approx([4, 6])
    assert plan.instance.due_date == 300


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("solve", "--sequence", "A,B"), "sequence: there is no order named 'A'"),
        (("solve", "--sequence", "B=2"), "order A,1 has no batch"),
        (("solve", "--due", "C=500"), "due: there is no order named 'C'; use A,1, B=2"),
        (("solve", "--due", "A,1=soon"), "Error: order A,1: due_date: must be a number, or a date"),
        (("solve", "--due", "500"), "--due: must be NAME=DATE"),
        (("solve", "--parts", 5), "parts: is given beside orders"),
        (("solve", "--due-date", "earliest"), "earliest is for one order"),
        (("solve", "--bundle", 2, "--fractions"), "a bundle implies whole parts"),
        (("solve", "--operators", "Iron=2"), "no machine named 'Iron'; use Saw, Sew"),
        (("evaluate", "--sizes", "6,4"), "sequence: is missing"),
        (("export", "--out", "m.nl", "--due-date", "earliest"), "earliest is for flowbatch solve"),
    ],
)
def test_a_flag_that_does_not_suit_the_book_is_refused(cli, flags, cause):
    ran = cli(flags[0], *BOOK, *flags[1:])
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err
