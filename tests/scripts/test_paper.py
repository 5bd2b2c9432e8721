"""The paper's tables, and the reference cases."""

import csv
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, case
from pytest import approx

from flowbatch.data import Instance, Machine, load_instance
from flowbatch.model import check_schedule
from flowbatch.scripts import comparison, reproduce
from flowbatch.solvers import solve

EXPECTED = {
    row["case"]: (int(row["batches"]), float(row["flow_time"]))
    for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())
}


def test_reproduce_agrees_with_the_paper(cli):
    ran = cli("reproduce", "--out", "paper")
    assert ran.code == 0
    assert "16 of 16 N* agree; no other differences" in ran.out
    assert max(map(len, ran.out.splitlines())) <= 80
    tables = pd.concat(pd.read_csv(f"paper/table{number}.csv") for number in (1, 2, 3))
    assert tables.verdict.value_counts().to_dict() == {"agrees": 32 + 20 + 190 - 3, "known": 3}
    assert len(list(Path("paper").glob("*.png"))) == 3


def test_reproduce_exits_1_on_an_unknown_difference(cli, monkeypatch):
    monkeypatch.setattr(reproduce, "DATA_SETS", [12])
    monkeypatch.setitem(comparison.paper.TABLE_1, 12, (19, 52_850.0))
    ran = cli("reproduce")
    assert ran.code == 1
    assert "DIFFERS" in ran.out


def test_the_worked_example(example):
    assert (example.status, example.search_method) == ("locally_optimal", "algorithm1")
    assert (example.batches, example.flow_time) == (19, approx(52_860.6, abs=0.05))
    trace = example.search_frame()
    assert trace.batches.tolist() == list(range(1, 21))
    assert (trace.status[0], trace.lead_time[0]) == ("late", approx(25_139, abs=1))


def test_as_printed_differs_in_the_first_operation():
    shop = load_instance("paper:12", formulation="as-printed")
    assert solve(shop, batches=19).flow_time == approx(52_866.16, abs=0.01)
    lifted = solve(shop, batches=1, extend=lambda m: m.time_zero.deactivate())
    assert lifted.flow_time == approx(1_828_729.1, abs=0.1)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "large"])
def test_reference_case(name):
    result = solve(case(name))
    assert (result.batches, result.flow_time) == approx(EXPECTED[name], rel=1e-5)
    assert check_schedule(result.schedule) == []


def test_the_large_case_at_its_reference_n():
    batches, flow_time = EXPECTED["large"]
    assert solve(case("large"), batches=batches).flow_time == approx(flow_time, rel=1e-5)


@pytest.mark.parametrize(("parts", "setup", "time"), [(60, 10, 2), (200, 30, 0.5), (30, 7, 1)])
def test_one_machine_with_no_effects_has_the_closed_form(parts, setup, time):
    machine = Machine(setup=setup, unit_time=time)
    result = solve(Instance(formulation="physical", parts=parts, due_date=1e4, machines=[machine]))
    batches = math.ceil(math.sqrt(0.25 + 2 * parts * time / setup) - 0.5)
    sizes = parts / batches + setup / time * ((batches + 1) / 2 - np.arange(1, batches + 1))
    assert sizes.min() >= 1  # or else the closed form does not apply
    assert result.schedule.sizes == approx(sizes, abs=1e-4)


def test_an_impossible_due_date_gives_the_shortest_lead_time(cli):
    ran = cli("solve", CASES / "impossible-due-date.toml")
    assert ran.code == 1
    assert "This due date cannot be met" in ran.out
    assert "the shortest found is 1,655.80" in ran.words


def test_runaway_experience_warns_and_stays_finite(cli):
    ran = cli("solve", CASES / "runaway-experience.toml", "--json")
    assert ran.code == 0
    assert "Experience runs away" in ran.json["warnings"][0]
    assert "NaN" not in ran.out
    assert "Infinity" not in ran.out
