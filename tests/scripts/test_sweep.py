"""Sweeps in local processes, and on a Dask cluster on loopback."""

import signal
import socket
from pathlib import Path

import pandas as pd
import pytest
from helpers import saved, small_shop, with_machines, written
from pytest import approx
from stand_ins import ON_POSIX, stand_in

from flowbatch.data.paper import TABLE_1
from flowbatch.solvers import solve

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},  # of its HTTP server, else at 8787
    "silence_logs": 50,
}
DIES_AT_9_PARTS = """import os

def extend(m):
    if m.n == 9:
        os._exit(3)
"""
LOGS_AND_WAITS = """import pathlib, time

def extend(m):
    with open("solved.log", "a") as log:
        print(m.n.value, file=log)
    while m.n == 10 and not pathlib.Path("go").exists():
        time.sleep(0.05)
"""


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as started:
        yield started


@pytest.fixture(params=["local", "dask"])
def where(request):
    if request.param == "local":
        return ["--workers", 2]
    return ["--scheduler", request.getfixturevalue("cluster").scheduler_address]


def test_the_papers_table_1(cli):
    assert cli("sweep", "paper:all", "--search", "bracket", "--out", "t.csv").code == 0
    rows = pd.read_csv("t.csv")
    assert rows.source.tolist() == [f"paper:{number}" for number in range(1, 17)]
    assert rows.batches.tolist() == [batches for batches, _ in TABLE_1.values()]
    assert rows.flow_time.tolist() == approx([value for _, value in TABLE_1.values()], rel=1e-5)


def test_a_grid_in_order_with_bounds_and_a_plot(cli, where):
    shop = small_shop("physical", deterioration=0)
    vary = ["--vary", "parts=12,8", "--vary", "setup.2=6,20"]
    flags = ["--whole-parts", "--bound", "--plot", "s.png", "--out", "s.csv"]
    assert cli("sweep", saved(shop), *vary, *flags, *where).code == 0
    rows = pd.read_csv("s.csv")
    assert rows[["parts", "setup.2"]].to_numpy().tolist() == [[12, 6], [12, 20], [8, 6], [8, 20]]
    last = with_machines(shop.replace(parts=8, whole_parts=True), setup=[9, 20, 8])
    assert rows.flow_time[3] == approx(solve(last).flow_time)
    assert (rows.lower_bound <= rows.flow_time).all()
    assert Path("s.png").stat().st_size > 5000


def test_a_bad_instance_or_a_dead_worker_costs_its_own_row(cli, where):
    edit = written("edit.py", DIES_AT_9_PARTS)
    flags = ["--vary", "parts=8,9,-1,10,11", "--batches", 3, "--extend", edit, "--out", "s.csv"]
    assert cli("sweep", saved(small_shop()), *flags, *where).code == 0
    rows = pd.read_csv("s.csv")
    assert rows.status.eq("error").tolist() == [False, True, True, False, False]
    assert rows.flow_time.notna().sum() == 3
    assert "the worker died" in rows.message[1]
    assert "parts: must be 1 or more" in rows.message[2]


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


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    monkeypatch.setattr("flowbatch.scripts.workers.CONNECT_SECONDS", 1)
    with socket.socket() as ours:  # bound, so that nobody else has the port, but not listening
        ours.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*ours.getsockname())
        ran = cli("sweep", "paper:1", "--scheduler", address, "--out", "s.csv")
    assert ran.code == 2
    assert "no Dask scheduler answers" in ran.err


def test_one_machines_value_goes_before_that_of_all(cli):
    flags = ("--vary", "setup.2=1,50", "--vary", "setup=5", "--batches", 2, "--workers", 1)
    cli("sweep", saved(small_shop()), *flags, "--out", "study.csv")
    shops = [with_machines(small_shop(), setup=[5, own, 5]) for own in (1, 50)]
    expected = [solve(shop, batches=2).flow_time for shop in shops]
    assert list(pd.read_csv("study.csv").flow_time) == approx(expected)


def test_rows_are_not_reused_once_a_module_of_the_edit_has_changed(spawn):
    edit = written("edit.py", "from knobs import SIZE\ndef extend(m):\n    m.Q[1].fix(SIZE)\n")
    found = []
    for size in (2, 3.5):
        written("knobs.py", f"SIZE = {size}")
        flags = ("--extend", edit, "--batches", 2, "--workers", 1, "--out", "study.csv")
        spawn("sweep", saved(small_shop()), *flags).communicate()
        found.append(pd.read_csv("study.csv").flow_time[0])
    assert found[0] != approx(found[1])


@ON_POSIX
@pytest.mark.parametrize("words", ['Unknown keyword "colour"', "The license has expired"])
def test_a_refusal_ends_the_sweep_before_the_other_rows(cli, where, words):
    path = stand_in("ipopt", f"open(HOME / 'runs', 'a').write('x'); sys.exit({words!r})")
    flags = ["--vary", "parts=8,9,10", "--executable", path, "--option", "colour=1", *where]
    ran = cli("sweep", saved(small_shop()), *flags, "--out", "s.csv")
    assert (ran.code, Path("runs").read_text()) == (2, "x")
    assert words in ran.err
    assert not Path("s.csv").exists()


@ON_POSIX
def test_a_licence_that_refuses_one_size_costs_that_row_and_exits_2(cli):
    action = "sys.exit('Too large for this license') if len(given) > 5000 else pounce()"
    large = saved(small_shop().replace(machines=small_shop().machines * 4), "large.json")
    small = saved(small_shop().replace(machines=small_shop().machines[:1]))
    flags = ["--batches", 2, "--executable", stand_in("ipopt", action), "--out", "s.csv"]
    assert cli("sweep", small, large, small, *flags, "--workers", 1).code == 2
    assert pd.read_csv("s.csv").status.eq("error").tolist() == [False, True, False]


def test_a_scheduler_with_no_workers_is_named_and_waited_for(cli, monkeypatch):
    from distributed import LocalCluster

    heard = []
    with LocalCluster(n_workers=0, threads_per_worker=1, **LOOPBACK) as empty:

        def hear(message):
            heard.append(message)
            empty.scale(1)

        monkeypatch.setattr("flowbatch.scripts.workers.say", hear)
        flags = ["--batches", 2, "--scheduler", empty.scheduler_address, "--out", "s.csv"]
        assert cli("sweep", saved(small_shop()), *flags).code == 0
    assert len(heard) == 1
    assert "has no workers" in heard[0]
