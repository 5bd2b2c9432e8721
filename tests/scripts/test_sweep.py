"""A sweep's table, and how it resumes."""

import signal
from pathlib import Path

import pandas as pd
import pytest
from helpers import saved, small_shop, with_machines, written
from pytest import approx
from stand_ins import ON_POSIX, stand_in

from flowbatch.data.paper import TABLE_1
from flowbatch.solvers import solve

LOGS_AND_WAITS = """import pathlib, time

def extend(m):
    with open("solved.log", "a") as log:
        print(m.n.value, file=log)
    while m.n == 10 and not pathlib.Path("go").exists():
        time.sleep(0.05)
"""


def test_the_papers_table_1(cli):
    assert cli("sweep", "paper:all", "--search", "bracket", "--out", "t.csv").code == 0
    rows = pd.read_csv("t.csv")
    assert rows.source.tolist() == [f"paper:{number}" for number in range(1, 17)]
    assert rows.batches.tolist() == [batches for batches, _ in TABLE_1.values()]
    assert rows.flow_time.tolist() == approx([value for _, value in TABLE_1.values()], rel=1e-5)


@ON_POSIX
def test_an_interrupted_sweep_resumes_and_solves_nothing_twice(cli, spawn):
    edit = written("edit.py", LOGS_AND_WAITS)
    flags = ["--vary", "parts=8,9,10,11", "--batches", 3, "--extend", edit, "--workers", 1]
    arguments = ["sweep", saved(small_shop()), *flags, "--out", "s.csv"]
    process = spawn(*arguments)
    next(line for line in process.stderr if line.startswith("2/4"))
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    assert pd.read_csv("s.csv").parts.tolist() == [8, 9]

    written("solved.log", ""), written("go", "")
    assert cli(*arguments).code == 0
    assert Path("solved.log").read_text().split() == ["10", "11"]
    assert pd.read_csv("s.csv").parts.tolist() == [8, 9, 10, 11]


def test_other_flags_are_solved_anew_and_the_old_table_is_kept(cli):
    for batches in (2, 3):
        assert cli("sweep", saved(small_shop()), "--batches", batches, "--out", "s.csv").code == 0
    assert [pd.read_csv(name).batches[0] for name in ("s.csv.1.bak", "s.csv")] == [2, 3]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "prats=1,2"], "did you mean parts?"),
        (["--vary", "setup.9=1"], "there is no machine 9"),
        (["--vary", "weight=1,2"], "an order by its name, as in weight.A"),
        (["--vary", "parts.A=1,2"], "there is no order named A"),
        (["--vary", "setup.1.shirt=1"], "no order is for the item shirt"),
        (["--label", "prats=Parts"], "prats is not shown; use source, status"),
        (["--out", "s.html"], "saved as .csv, .tex or .xlsx"),
        (["--vary", "parts"], "FIELD=V1,V2"),
        (["--solver", "unheard-of"], "was not found"),
        (["--option", "colour=1"], "ipopt refuses colour=1"),
        (["--search", "sideways"], "search: must be"),
    ],
)
def test_bad_usage_writes_nothing(cli, flags, message):
    ran = cli("sweep", "paper:1", *flags, "--out", "s.csv")
    assert ran.code == 2
    assert message in ran.err
    assert not Path("s.csv").exists()


def test_a_table_never_overwrites_the_orders(cli):
    orders = written("book.csv", "name,parts,due_date\nA,5,900\n")
    ran = cli("sweep", saved(small_shop("physical")), "--orders", orders, "--out", orders)
    assert (ran.code, "this is a source" in ran.err) == (2, True)


def test_one_machines_value_goes_before_that_of_all(cli):
    flags = ("--vary", "setup.2=1,50", "--vary", "setup=5", "--batches", 2, "--workers", 1)
    cli("sweep", saved(small_shop()), *flags, "--out", "study.csv")
    shops = [with_machines(small_shop(), setup=[5, own, 5]) for own in (1, 50)]
    expected = [solve(shop, batches=2).flow_time for shop in shops]
    assert list(pd.read_csv("study.csv").flow_time) == approx(expected)


@ON_POSIX
def test_a_licence_that_refuses_one_size_costs_that_row_and_exits_2(cli):
    action = "sys.exit('Too large for this license') if len(given) > 5000 else pounce()"
    large = saved(small_shop().replace(machines=small_shop().machines * 4), "large.json")
    small = saved(small_shop().replace(machines=small_shop().machines[:1]))
    flags = ["--batches", 2, "--executable", stand_in("ipopt", action), "--out", "s.csv"]
    assert cli("sweep", small, large, small, *flags, "--workers", 1).code == 2
    assert pd.read_csv("s.csv").status.eq("error").tolist() == [False, True, False]
