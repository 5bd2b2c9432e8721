"""Readings of several items, and their way into a book."""

from pathlib import Path

import pytest
from fitting import true_times
from helpers import CASES, written
from pytest import approx

from flowbatch.data import InputError, InputWarning, load_instance
from flowbatch.data.by_item import for_item
from flowbatch.data.timings import read_timings
from flowbatch.solvers import fit

pytestmark = pytest.mark.filterwarnings("ignore::flowbatch.data.InputWarning")
KEYS = ("unit_time", "learning", "forgetting_time", "experience")


@pytest.fixture(scope="module")
def fitted():
    """Weld makes 12 brackets, 12 frames and 12 more brackets. Paint is timed on frames alone."""
    frames = true_times(12, {}, 30, 0.2)[0]
    brackets = true_times(24, {13: frames.sum() + 900}, 9, 0.3, 0, 50_000)[0]
    return fit(
        {
            "machine": ["Weld"] * 36 + ["Paint"] * 6,
            "item": ["bracket"] * 12 + ["Frame"] * 12 + ["bracket"] * 12 + ["Frame"] * 6,
            "time (min)": [*brackets[:12], *frames, *brackets[12:], *[2.5] * 6],
            "break_before": [None] * 24 + [900],
        }
    )


def test_each_item_is_fitted_apart_and_the_others_are_its_break(fitted):
    bracket, frame, _ = fitted.machines
    assert [(m.name, m.item) for m in (bracket, frame)] == [("Weld", "bracket"), ("Weld", "Frame")]
    assert [getattr(bracket, key) for key in KEYS[:3]] == approx([9, 0.3, 50_000], rel=1e-3)
    assert [getattr(frame, key) or 0 for key in KEYS] == approx([30, 0.2, 0, 12], rel=1e-3)
    assert "row 26: returns to an item" in fitted.warnings[0]
    assert '"item": "Frame"' in fitted.to_json()


@pytest.mark.parametrize(
    ("text", "breaks"),
    [
        ("item,time,break\na,5,\n,,60\nb,7,\nb,7,\na,4,\n,,9\n", [{2: 74, 3: 9}, {3: 9}]),
        ("item,qty,time\na,2,10\nb,3,30\nb,3,20\na,2,8\n", [{3: 50}, {}]),
        ("item,start,end\na,7:00,7:01\nb,7:01,7:03\nb,7:03,7:04\na,8:00,8:01\n", [{2: 3540}, {}]),
    ],
)
def test_what_comes_between_two_parts_of_an_item(text, breaks):
    assert [each.breaks for each in read_timings(written("t.csv", text)).operators] == breaks


def test_the_elements_and_the_count_of_a_cycle_are_its_items_own():
    rows = "a,get,1,2\n,sew,1,5\n,get,2,2\n,sew,2,4\nb,get,1,3\n,sew,1,9\n,get,2,2\n,sew,2,8\n"
    timings = read_timings(written("t.csv", "item,element,part,time\n" + rows))
    assert [each.times for each in timings.operators] == [(7, 6), (12, 10)]
    with pytest.warns(InputWarning, match="row 4: part: counts on from another item"):
        read_timings(written("t.csv", "item,part,time\na,1,9\na,2,8\nb,3,19\nb,4,18\n"))


def test_a_column_that_only_numbers_the_parts_is_no_item():
    timings = read_timings(written("t.csv", "Item,time\nS-1,9\nS-2,8\nS-3,7\n"))
    assert [(each.item, each.times) for each in timings.operators] == [("", (9, 8, 7))]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (".toml", ".toml"),
        (".toml", ".xlsx"),
        (".csv", ".csv"),
        (".xlsx", ".json"),
        (".csv", ".toml"),
    ],
)
def test_a_copy_of_a_book_has_new_values_for_the_timed_items_only(cli, fitted, first, second):
    cli("init", "--orders", f"book{first}")
    assert fitted.write_shop(f"book{first}", f"new{second}") == ["Weld", "Paint"]
    old, new = load_instance(f"book{first}"), load_instance(f"new{second}")
    assert new.replace(machines=old.machines) == old
    press, weld, paint = new.machines
    assert (press, dict(paint.unit_time)) == (old.machines[0], {"bracket": 1.5, "frame": 2.5})
    for each in fitted.machines[:2]:
        values = [for_item(getattr(weld, key), each.item.lower()) for key in KEYS]
        assert values == approx([getattr(each, key) or 120_000 for key in KEYS], rel=1e-5)


def test_a_table_with_a_row_for_each_timed_item_keeps_its_layout(fitted):
    shop = "# Line 4\nname,item,setup (min),unit_time (min)\nWeld,bracket,1,5\nWeld,frame,1,20\n"
    orders = "\norder,item,parts,due_date,release_date,weight\nA,frame,5,900,,2\n"
    fitted.write_shop(written("shop.csv", shop + orders), "new.csv")
    text = Path("new.csv").read_text(encoding="utf-8")
    assert text.startswith("# Line 4")
    assert orders in text


def test_a_forgetting_time_makes_closed_hours_count_where_there_is_a_calendar(fitted):
    with pytest.warns(InputWarning, match="forget_when_closed is set"):
        fitted.write_shop(CASES / "orders" / "week.toml", "new.toml")
    assert load_instance("new.toml").forget_when_closed
    machines = "name,item,setup,unit_time\nWeld,bracket,1,5\nWeld,frame,1,20\ntime_unit,min\n"
    for more, is_set in (("", False), ("start_date,2027-03-01\nforget_when_closed,no\n", True)):
        fitted.write_shop(written("shop.csv", machines + more), "new.csv")
        orders = [{"item": "frame", "parts": 1, "due_date": 99}]
        assert load_instance("new.csv", orders=orders).forget_when_closed == is_set


def test_items_that_the_two_files_do_not_share_are_refused(cli, fitted):
    with pytest.raises(InputError, match="has no items, and timings has several for Weld"):
        fitted.write_shop(written("s.csv", "name,setup (s),unit_time (s)\nWeld,1,2\n"), "new.csv")
    unnamed = fit({"machine": ["Weld"] * 5, "time (min)": [5] * 5})
    with pytest.raises(InputError, match="Weld has values by item; give timings a column item"):
        unnamed.write_shop(CASES / "orders" / "week.toml", "new.toml")
