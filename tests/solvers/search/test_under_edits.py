"""Edits that the simulator knows nothing of, and that must not mislead the search."""

import csv
from collections import Counter

import pytest
from edits import equal_sizes, jagged_cost, rising_sizes
from enumeration import enumerated_under
from helpers import CASES, small_shop
from pytest import approx

from flowbatch.solvers import solve
from flowbatch.solvers.single.solver import SequenceSolver

DEEP = CASES / "deep-edits"
ROWS = list(csv.DictReader((DEEP / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['edit']} {row['flags']}")
def test_the_right_value(cli, row):
    source = row["source"] if ":" in row["source"] else DEEP / row["source"]
    edit = DEEP / f"{row['edit']}.py"
    ran = cli("solve", source, "--extend", edit, *row["flags"].split(), "--json")
    if row["must"] == "match or refuse" and ran.code == 2:
        assert "scale_model" in ran.err
        return
    found = ran.json[row["key"]]
    if row["must"] == "match or beat":
        assert found <= float(row["value"]) * (1 + 1e-4)
    else:
        assert found == approx(float(row["value"]), rel=1e-5)


@pytest.mark.parametrize("edit", [equal_sizes, rising_sizes, jagged_cost])
def test_whole_parts_match_every_split_of_the_edited_model(edit):
    shop = small_shop(parts=6, whole_parts=True)
    assert solve(shop, extend=edit).objective == approx(enumerated_under(shop, edit))


def test_every_n_is_tried_where_that_is_cheap():
    result = solve(small_shop(parts=7), extend=jagged_cost)
    assert [attempt.batches for attempt in result.search] == list(range(1, 8))
    assert result.batches % 3 == 0


def test_every_n_gets_the_starts_that_were_asked_for(monkeypatch):
    starts, solve_from = Counter(), SequenceSolver._solve_from

    def counted(solver, plan, *others):
        starts[len(plan)] += 1
        return solve_from(solver, plan, *others)

    monkeypatch.setattr(SequenceSolver, "_solve_from", counted)
    solve(small_shop("published"), extend=jagged_cost, starts=3)
    assert [starts[batches] for batches in range(2, 12)] == [3] * 10
