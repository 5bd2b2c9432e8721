"""A sweep's tables for a paper, and its figure."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import saved, small_shop
from pytest import approx

from flowbatch.reports.sweeps import heading, sweep_chart


def test_the_tables_hold_what_varies_and_the_results(cli):
    shops = [saved(small_shop(parts=n, time_unit="min"), f"shop_{n}.json") for n in (8, 9)]
    flags = ["--vary", "setup.2=6,-1", "--batches", 2, "--label", "flow_time=F & co"]
    assert cli("sweep", *shops, *flags, "--out", "s.csv", "--workers", 1).code == 0
    ran = cli("sweep", *shops, *flags, "--out", "s.csv", "--out", "s.tex", "--out", "s.xlsx")
    assert "2 done, 0 to go" in ran.err
    sheet, full = pd.read_excel("s.xlsx"), pd.read_csv("s.csv")
    assert list(sheet.columns) == [
        *("Source", "Set-up time on machine 2 (min)", "Number of parts", "Status"),
        *("Number of batches N", "F & co", "Message"),
    ]
    assert list(sheet["F & co"]) == approx(list(full.flow_time), nan_ok=True)
    text = Path("s.tex").read_text(encoding="utf-8")
    assert r"\begin{tabular}{lrrlrr}" in text
    assert rf"shop\_8.json & 6 & 8 & locally optimal & 2 & {full.flow_time[0]:.3f} \\" in text
    assert r"shop\_9.json & $-$1 &  & error &  &  \\" in text
    assert r"F \& co" in text


@pytest.mark.parametrize(
    ("column", "value", "unit", "words"),
    [
        ("setup", 1, None, "Set-up time (time units)"),
        ("unit_time.2.shirt", 1, "s", "Unit time of shirt on machine 2 (s)"),
        ("due_date.A", 1, "h", "Due date of order A (h)"),
        ("due_date", "2027-03-01", "h", "Due date"),
        ("max_batch", 1, "h", "Largest batch (parts)"),
        ("wait_limit", 1, "h", "Wait limit"),
    ],
)
def test_a_heading_is_in_words_with_its_unit(column, value, unit, words):
    assert heading(column, [{column: value, "time_unit": unit}], {}) == words


def test_the_figure_shows_the_objective_even_where_it_is_zero():
    rows = [
        {"source": "a", "price": price, "batches": 2, "flow_time": 9.0, "objective": objective}
        for price, objective in ((1, 0.0), (2, "-4.0"))
    ]
    axes = sweep_chart(rows, ["price"], {"objective": "Cost ($)"}).axes[1]
    assert list(axes.lines[0].get_ydata()) == [0, -4]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Price", "Cost ($)")
