"""Sweeps in local processes, and on a Dask cluster on loopback."""

import socket
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from helpers import saved, small_shop, with_machines, written
from pytest import approx
from stand_ins import ON_POSIX, stand_in

from flowbatch.scripts.flags import ModelFlags, ShopFlags, SolverFlags
from flowbatch.scripts.sweep_plan import plan_sweep, run_job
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


@pytest.fixture(scope="module", params=["local", "dask"])
def where(request):
    """The local tests all come first: beside a cluster's threads, a sweep could not fork."""
    if request.param == "local":
        yield ["--workers", 2]
        return
    import dask
    from distributed import LocalCluster

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
    ):
        yield ["--scheduler", cluster.scheduler_address]


@cache
def flow_time_with_last_batch(size):
    return solve(small_shop(), batches=2, extend=lambda m: m.Q[1].fix(size)).flow_time


def test_a_module_that_the_edit_puts_on_the_path_is_in_the_key(monkeypatch):
    monkeypatch.setattr("sys.path", sys.path.copy())
    Path("elsewhere").mkdir()
    text = "import sys; sys.path.append('elsewhere')\nimport far\ndef extend(m): pass"
    flags, keys = ModelFlags(extend=[written("edit.py", text)]), set()
    for size in (1, 2, 2):
        written("elsewhere/far.py", f"SIZE = {size}")
        (job,) = plan_sweep(["paper:1"], [], ShopFlags(), flags, SolverFlags())
        keys.add(job.key)
    assert (len(keys), list(job.edit.modules)) == (2, ["far"])
    assert "this sweep has 0.0" in run_job(replace(job, version="0.0"))["message"]


def test_a_row_is_never_reused_if_an_import_cannot_be_followed(cli):
    edit = written("edit.py", "def extend(m):\n    m.Q[1].fix(__import__('kno' + 'bs').SIZE)\n")
    flags = ("--extend", edit, "--batches", 2, "--out", "s.csv")
    for size in (2, 3.0):
        written("knobs.py", f"SIZE = {size}")
        assert "imports knobs in a way" in cli("sweep", saved(small_shop()), *flags).err
        assert pd.read_csv("s.csv").flow_time[0] == approx(flow_time_with_last_batch(size))


def test_a_grid_in_order_with_bounds_and_a_plot(cli, where):
    shop = small_shop("physical", deterioration=0)
    vary = ["--vary", "parts=12,8", "--vary", "setup.2=6,20"]
    flags = ["--whole-parts", "--batches", 3, "--bound", "--plot", "s.png", "--out", "s.csv"]
    assert cli("sweep", saved(shop), *vary, *flags, *where).code == 0
    rows = pd.read_csv("s.csv")
    assert rows[["parts", "setup.2"]].to_numpy().tolist() == [[12, 6], [12, 20], [8, 6], [8, 20]]
    last = with_machines(shop.replace(parts=8, whole_parts=True), setup=[9, 20, 8])
    assert rows.flow_time[3] == approx(solve(last, batches=3).flow_time)
    assert (rows.lower_bound <= rows.flow_time).all()
    assert Path("s.png").stat().st_size > 5000


@pytest.mark.parametrize(
    ("statement", "files"),
    [
        ("from knobs import SIZE", {"knobs.py": "SIZE = {}"}),
        ("from lib.plant import SIZE", {"lib/plant.py": "SIZE = {}"}),
        (
            "import os, lib; SIZE = lib.SIZE",
            {
                "lib/__init__.py": "from .deep.plant import SIZE",
                "lib/deep/plant.py": "from knobs import SIZE",
                "knobs.py": "SIZE = {}",
            },
        ),
    ],
)
def test_a_row_follows_what_its_edit_imports(cli, where, statement, files):
    """The cluster was started in another folder, and has seen other modules of these names."""
    Path("study/lib/deep").mkdir(parents=True)
    edit = written("study/edit.py", f"def extend(m):\n    {statement}\n    m.Q[1].fix(SIZE)\n")
    flags = ("sweep", saved(small_shop()), "--extend", edit, "--batches", 2, "--out", "s.csv")
    for size in (2, 3):
        for name, text in files.items():
            written(f"study/{name}", text.format(size))
        assert cli(*flags, *where).code == 0
        assert pd.read_csv("s.csv").flow_time[0] == approx(flow_time_with_last_batch(size))
    written("study/unused.py", "")
    assert "1 done, 0 to go" in cli(*flags, *where).err


def test_a_module_that_is_missing_is_named(cli, where):
    edit = written("edit.py", "def extend(m):\n    import not_written_yet\n")
    ran = cli("sweep", "paper:1", "--extend", edit, "--batches", 2, "--out", "s.csv", *where)
    assert ran.code == 1
    assert "edit.py, line 2: ModuleNotFoundError: No module named 'not_written_yet'" in ran.err


@ON_POSIX
@pytest.mark.parametrize("words", ['Unknown keyword "colour"', "The license has expired"])
def test_a_refusal_ends_the_sweep_before_the_other_rows(cli, where, words):
    path = stand_in("ipopt", f"open(HOME / 'runs', 'a').write('x'); sys.exit({words!r})")
    flags = ["--vary", "parts=8,9,10", "--executable", path, "--option", "colour=1", *where]
    ran = cli("sweep", saved(small_shop()), *flags, "--out", "s.csv")
    assert (ran.code, Path("runs").read_text()) == (2, "x")
    assert words in ran.err
    assert not Path("s.csv").exists()


def test_a_bad_instance_or_a_dead_worker_costs_its_own_row(cli, where):
    edit = written("edit.py", DIES_AT_9_PARTS)
    flags = ["--vary", "parts=8,9,-1,10,11", "--batches", 3, "--extend", edit, "--out", "s.csv"]
    assert cli("sweep", saved(small_shop()), *flags, *where).code == 0
    rows = pd.read_csv("s.csv")
    assert rows.status.eq("error").tolist() == [False, True, True, False, False]
    assert rows.flow_time.notna().sum() == 3
    assert "the worker died" in rows.message[1]
    assert "parts: must be 1 or more" in rows.message[2]


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    monkeypatch.setattr("flowbatch.scripts.workers.CONNECT_SECONDS", 1)
    with socket.socket() as ours:  # bound, so that nobody else has the port, but not listening
        ours.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*ours.getsockname())
        ran = cli("sweep", "paper:1", "--scheduler", address, "--out", "s.csv")
    assert ran.code == 2
    assert "no Dask scheduler answers" in ran.err


def test_a_scheduler_with_no_workers_is_named_and_waited_for(cli, monkeypatch):
    from distributed import LocalCluster

    heard = []
    with LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOOPBACK) as empty:

        def hear(message):
            heard.append(message)
            empty.scale(1)

        monkeypatch.setattr("flowbatch.scripts.workers.say", hear)
        flags = ["--batches", 2, "--scheduler", empty.scheduler_address, "--out", "s.csv"]
        assert cli("sweep", saved(small_shop()), *flags).code == 0
    assert len(heard) == 1
    assert "has no workers" in heard[0]
