"""The reports of an order book, and of a line with crews, transfers, bundles and nights."""

import html
import re
import shlex
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest
from helpers import EXAMPLES, saved
from matplotlib.colors import to_hex
from pytest import approx

from flowbatch.data import Instance, load_instance
from flowbatch.model.simulation import FINE, Plan, simulate
from flowbatch.reports import gantt_chart, part_time_chart
from flowbatch.reports.stations import station_table
from flowbatch.reports.tables import binding_table
from flowbatch.reports.wording import facts, headline, plan_facts
from flowbatch.solvers import Attempt, Result, solve

# One batch at a time, so that every time can be worked out by hand.
BOOK = {
    "time_unit": "min",
    "bundle": {"=cap": 4, "hat": 1},
    "start_date": "2027-03-05 08:00",
    "shifts": ["08:00-12:00"],
    "workdays": ["fri", "mon"],
    "machines": [
        {"name": "Cut", "setup": 10, "unit_time": {"=cap": 1, "hat": 2}, "transfer_time": 5},
        {"name": "Sew", "setup": 10, "unit_time": 6, "operators": 2, "transfer_time": 15},
    ],
    "orders": [
        {"name": "A 1", "item": "=cap", "parts": 14, "due_date": "2027-03-05 11:00"},
        {"name": "=B", "item": "hat", "parts": 10, "due_date": "2027-03-08 09:00", "weight": 3,
         "release_date": "2027-03-05 11:00"},
    ],
}  # fmt: skip


def timed(instance, sizes, sequence=None, early=False):
    """A result of these batches, given as they are made, with no solver."""
    orders = np.array(sequence or [0] * len(sizes))[::-1].copy()
    plan = Plan(orders, np.array(sizes[::-1], float), early)
    return Result("feasible", instance, "ipopt", simulate(instance, plan, FINE))


@pytest.fixture(scope="module")
def book():
    return timed(Instance(**BOOK), [8, 6, 10], [0, 0, 1])


def test_a_saved_book_opens_every_report_with_its_orders(cli, book):
    book.save("book.json")
    ran = cli("report", "book.json", *(f"--out=p.{end}" for end in ("html", "xlsx", "csv", "tex")))
    assert [" ".join(line.split()) for line in ran.out.splitlines()[4:6]] == [
        "A 1 =cap 14 5 Mar 09:30 5 Mar 09:40 5 Mar 11:00 5 Mar 11:00",
        "=B hat 10 5 Mar 11:40 5 Mar 11:50 8 Mar 09:00 8 Mar 09:00",
    ]
    # (8 × 80 + 6 × 44 + 10 × 70) / 24 minutes, with no weights.
    assert "In the shop 1 h 7 min of working time" in ran.words

    page = Path("p.html").read_text(encoding="utf-8").partition("<body>")[2]
    words = " ".join(html.unescape(re.sub("<[^>]+>", " ", page)).split())
    assert "=B hat 10 1 Fri 5 Mar 11:40 Fri 5 Mar 11:50 Mon 8 Mar 09:00" in words[:300]

    sheets = openpyxl.load_workbook("p.xlsx")
    assert sheets.active["A2"].value == "Order A 1"
    assert sheets["orders"]["F3"].value == datetime(2027, 3, 5, 11, 50)
    sew = list(sheets["2 Sew"].values)
    assert sew[2][:6] == (2, "A 1", "=cap", 6, "1 × 4 + 2", 2)
    assert [(row[1], row[3], row[-1]) for row in sew[-3:]] == [
        ("A 1", 14, 42), ("=B", 10, 30), ("all", 24, 72),
    ]  # fmt: skip
    assert not any(cell.data_type == "f" for sheet in sheets for row in sheet for cell in row)

    rows = pd.read_csv("p.csv")[::2]
    assert rows[["order", "order_name", "item"]].values.tolist() == [
        [1, "A 1", "'=cap"], [2, "A 1", "'=cap"], [3, "'=B", "hat"],
    ]  # fmt: skip
    assert "3 & 1 & =B & 10 &" in Path("p.tex").read_text(encoding="utf-8")


def test_a_station_list_has_days_totals_the_crew_and_the_transfer(book):
    table = station_table(book.schedule, 1)
    assert table.headings[:5] == ["No.", "Order", "Item", "Bundles", "Parts"]
    assert table.rows[0] == ("1", "A 1", "=cap", "2 × 4", "8", "09:43", "09:53", "10:17", "24.0")
    assert table.groups == {0: "Fri 5 Mar", 2: "Mon 8 Mar"}
    assert [(row[1], row[4], row[-1]) for row in table.totals] == [
        ("A 1", "14", "42.0"), ("=B", "10", "30.0"), ("all", "24", "72.0"),
    ]  # fmt: skip
    assert "equally: 2. Transfer to the customer: 15 min." in table.note


def test_the_chart_colours_each_order_and_marks_its_dates(book):
    (axes,) = gantt_chart(book).axes
    first, second, third = map(to_hex, axes.collections[3].get_facecolors())
    assert first == second != third
    marks = [(m.get_marker(), m.get_color(), m.get_xdata()[0]) for m in axes.lines[1::2]]
    (band,) = axes.collections[-1].get_paths()
    monday = approx(300 + band.get_extents().width)
    assert marks == [("v", third, 180), ("^", first, 180), ("^", third, monday)]
    lanes = {label.get_text() for label in axes.get_yticklabels()}
    assert lanes == {"Release", "Cut", "Sew\ncrew of 2", "Due"}
    transfers = [end[0] - start[0] for start, end in axes.collections[-2].get_segments()]
    assert transfers == approx([5] * 3 + [15] * 3)


def test_an_overbooked_book_gives_flags_that_mend_it(cli):
    source, sequence = saved(Instance(**BOOK)), ["--sequence", "A 1,=B"]
    late = cli("solve", source, *sequence, "--due", "A 1=2027-03-05 08:20", "--out=late.html")
    assert late.code == 1
    assert "Order A 1 needs at least" in late.words
    # 10 to set up, 14 to cut, 5 on the way, 42 to sew and 15 to deliver; and a margin, rounded up.
    flags = late.out.splitlines()[-1]
    assert flags == '--due "A 1=2027-03-05T09:27"'
    assert flags in html.unescape(Path("late.html").read_text(encoding="utf-8"))
    assert cli("solve", source, *sequence, *shlex.split(flags)).code == 0


@pytest.mark.parametrize(
    ("status", "method", "title", "claim"),
    [
        ("infeasible", "annealing", "Overbooked", "proven that no schedule exists, with any"),
        ("infeasible", "given sequence", "No plan found", "exists with this batch sequence"),
        ("not_found", "annealing", "No plan found", "does not prove"),
        ("not_found", "given sizes", "These batches miss", "no timing of the given sizes"),
    ],
)
def test_a_late_book_says_how_much_is_proven(book, status, method, title, claim):
    late = {"schedule": None, "earliest_due_dates": {"=B": 330.0}}
    result = replace(book, status=status, search_method=method, **late)
    assert headline(result).startswith(title)
    assert claim in dict(facts(result))["Status"]
    assert "=B: Mon 8 Mar 2027, 09:30, which is 30 min" in dict(plan_facts(result))["Least late"]


def test_a_solvers_claim_is_for_one_sequence_only(book):
    bound = {"lower_bound": book.flow_time, "bound_scope": "this sequence"}
    lines = dict(facts(replace(book, status="optimal", **bound)))
    assert lines["Status"].endswith("for this batch sequence only")
    assert lines["Lower bound"].endswith("for that sequence only")
    searched = replace(book, status="locally_optimal", search=(Attempt(3, "optimal", 1.0),))
    assert dict(facts(searched))["Proof"].endswith("for its batch sequence and for no other")


def test_duals_and_conflicts_name_the_orders():
    shop = Instance(**BOOK).replace(bundle=None, whole_parts=False)
    table = binding_table(solve(shop, sequence=["A 1", "A 1", "=B"]))
    rows = {name: (where, dual) for name, _, where, dual in table.rows}
    assert rows["due_dates[2]"] == ("No. 2, order A 1", "-14")  # a minute for each of its parts
    assert rows["machine_order[1,3]"][0] == "Cut, No. 1, order A 1"

    def late_cloth(m):
        m.cloth = pyo.Constraint(expr=m.B[1, m.N] >= 170)

    reason = solve(shop, sequence=["A 1", "A 1", "=B"], extend=late_cloth).reason
    assert "in the sequence 2 × A 1, =B, cloth" in reason
    assert "the due date of order A 1" in reason


def one_night(**changes):
    """Eight parts take 8 h, half on either side of a night in which everything is forgotten."""
    machine = {"setup": 0, "unit_time": 2, "learning": 0.5, "forgetting_time": 20}
    shifts = {"2027-03-05": ["08:00-12:00"], "2027-03-08": ["08:00-14:00"]}
    calendar = {"time_unit": "h", "start_date": "2027-03-05 08:00", "shifts": shifts}
    return Instance(parts=8, machines=[machine], **calendar, **changes)


def test_the_closed_hours_have_a_figure():
    # x parts take 4·(√(1 + x) − 1): 3 on Friday, and the other 5 take 4·(√6 − 1) = 4 h + 1.798 h.
    result = timed(one_night(due_date=8), [8])
    text = dict(plan_facts(result))["Closed hours"]
    assert "would end 1 h 48 min late" in text
    assert "forget_when_closed = true" in text
    slower = replace(result.schedule, duration=result.schedule.duration / 2 + 3)
    edited = replace(result, schedule=slower, replaced=("batch_time",))
    assert "the edit hides what that would cost" in dict(plan_facts(edited))["Closed hours"]


def test_part_times_show_the_monday_morning():
    result = timed(one_night(due_date=4 * 6**0.5 + 1e-4, forget_when_closed=True), [8])
    assert dict(plan_facts(result))["Closed hours"] == "count toward forgetting"
    _, weekend, _ = part_time_chart(result).axes[0].lines
    assert weekend.get_ydata()[1:3] == approx([1, 2], rel=1e-3)  # from the fourth part to a novice


@pytest.mark.parametrize("forgetting_time", [200, None])
def test_an_idle_station_is_explained_only_by_forgetting(forgetting_time):
    cut = {"name": "Cut", "setup": 5, "unit_time": 6}
    sew = {"name": "Sew", "setup": 5, "unit_time": 1, "learning": 0.2}
    machines = [cut, sew | {"forgetting_time": forgetting_time}]
    shop = Instance(formulation="physical", parts=30, due_date=900, machines=machines)
    waiting, prompt = (timed(shop, [10] * 3, early=early) for early in (False, True))
    assert waiting.schedule.idle_wait.any()
    assert "Waiting" not in dict(plan_facts(prompt))
    text = dict(plan_facts(waiting)).get("Waiting", "")
    if forgetting_time:
        assert text.startswith("Sew stands idle at times while a batch waits")
        cost = (prompt.flow_time - waiting.flow_time) / 30  # every start is so much earlier
        assert float(re.search(r"end ([\d.]+) late", text)[1]) == approx(cost, rel=1e-2)
    else:
        assert not text


def test_the_earliest_date_heads_its_report(cli):
    shop = Instance(**BOOK | {"orders": BOOK["orders"][:1]})
    ran = cli("solve", saved(shop), "--due-date", "earliest", "--batches", 1)
    assert ran.code == 0
    assert ran.out.startswith("1 batch, done Fri 5 Mar 2027, 09:27")
    assert "the earliest date found; it is not proven" in ran.words


def test_the_example_of_a_part_delivery():
    shop = load_instance(EXAMPLES / "order_book.toml", whole_parts=False, max_batch=None)
    edit = EXAMPLES / "order_book_part_delivery.py"
    sequence = ["Alder"] * 3 + ["Birch"] * 3 + ["Cedar"] * 2
    schedule = solve(shop, sequence=sequence, extend=edit).schedule
    assert schedule.sizes[1] >= 20 - 1e-4
    assert schedule.delivery[1] == approx(shop.orders[2].due_date - 180)
