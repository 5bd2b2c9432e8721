"""What Windows and macOS do differently, emulated."""

import builtins
import io
import os
import shutil
import sys
from pathlib import Path

import pytest
from helpers import saved, small_shop, with_machines, written
from pytest import approx
from stand_ins import ON_POSIX, by_pounce, solve_if_licensed, stand_in

from flowbatch.scripts import command
from flowbatch.solvers import export, read_solution, solve
from flowbatch.solvers.backends import process
from flowbatch.solvers.backends.registry import find_backend

pytestmark = pytest.mark.usefixtures("brief_search")
SHOP = small_shop(parts=6, min_batch=2.8).replace(machines=small_shop().machines[:2])
BEST = 292.32694  # with two batches
LEGACY = {"PYTHONIOENCODING": "cp1252", "LC_ALL": "C", "PYTHONUTF8": "0"}


@pytest.fixture
def windows(monkeypatch):
    """No fork, CR LF and a code page in text files, and the `which` of Python 3.11."""
    plain_open, plain_which = io.open, shutil.which

    def as_windows(file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, **more):
        if "b" not in mode:
            encoding = "cp1252" if encoding in (None, "locale") else encoding
            newline = "\r\n" if newline is None and "r" not in mode else newline
        return plain_open(file, mode, buffering, encoding, errors, newline, **more)

    def which(name, **keywords):
        name.lower()  # which a Path lacks
        return plain_which(name, **keywords)

    monkeypatch.setattr(io, "open", as_windows)
    monkeypatch.setattr(builtins, "open", as_windows)
    monkeypatch.setattr(shutil, "which", which)
    monkeypatch.setattr(process, "CAN_FORK", False)
    monkeypatch.setattr(process, "WINDOWS", True)


@pytest.mark.parametrize("solver", ["scip", "gurobi", "xpress", "maingo", "bonmin", "pounce"])
def test_each_solver_runs(windows, solver):
    result = solve_if_licensed(SHOP, batches=2, solver=solver)
    status = "locally_optimal" if solver in ("bonmin", "pounce") else "optimal"
    assert (result.status, result.flow_time, result.warnings) == (status, approx(BEST), ())


def test_the_solvers_are_listed(windows, cli):
    assert "pyscipopt" in cli("solvers").words


@ON_POSIX
def test_a_program_is_found_by_its_path_without_exe(windows):
    path = stand_in("bin/ipopt.exe")
    assert find_backend(None, path.with_suffix("")).path == path


@ON_POSIX
def test_a_program_that_overruns_is_killed_with_no_talk_of_signals(windows, monkeypatch):
    monkeypatch.setattr(process, "GRACE", 0.1)
    result = solve(SHOP, batches=2, executable=stand_in("couenne", "time.sleep(99)"), time_limit=1)
    assert (result.status, result.flow_time) == ("time_limit", approx(BEST))
    assert "was killed" in result.warnings[0]
    assert "SIGINT" not in result.warnings[0]


def test_a_crash_is_named_by_its_code():
    assert process.death(3221225477) == "crashed with code 0xC0000005"


def test_an_export_has_plain_line_ends_and_a_sol_may_have_any(windows):
    files = export(SHOP, "m.nl", batches=2).files
    assert not any(b"\r" in path.read_bytes() for path in files)
    answer = by_pounce("m.nl")
    answer.write_bytes(answer.read_bytes().replace(b"\r", b"").replace(b"\n", b"\r\n"))
    assert read_solution(answer).flow_time == approx(BEST)


@pytest.mark.parametrize("ending", ["json", "csv", "html", "xlsx"])
def test_a_report_keeps_names_that_the_code_page_lacks(windows, cli, ending):
    shop = saved(with_machines(SHOP, name=["裁断", "Szwalnia Łódź"]))
    assert cli("solve", shop, "--batches", 2, "--out", f"plan.{ending}").code == 0
    content = Path(f"plan.{ending}").read_bytes()
    if ending in ("csv", "html"):
        assert "裁断".encode() in content
        assert b"\r\r" not in content


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["show", "paper:12"]])
def test_redirected_output_in_a_legacy_code_page(spawn, arguments):
    running = spawn(*arguments, **LEGACY)
    out = running.stdout.buffer.read()
    assert (running.wait(), running.stderr.read()) == (0, "")
    assert b"batch" in out


def test_a_file_that_excel_has_open_is_refused_before_the_solve(cli, monkeypatch):
    locked, plain_open = written("plan.xlsx", "as it was"), io.open

    def sharing_violation(file, mode="r", *arguments, **keywords):
        if str(file) == str(locked) and "r" not in mode:
            raise PermissionError(13, "Permission denied")
        return plain_open(file, mode, *arguments, **keywords)

    monkeypatch.setattr(io, "open", sharing_violation)
    ran = cli("solve", "paper:12", "--out", locked)
    assert ran.code == 2
    assert "if another program has it open" in ran.err
    assert "N =" not in ran.err


def test_an_input_is_not_overwritten_under_another_spelling(cli):
    shop = saved(SHOP)
    if not Path("SHOP.json").exists():
        os.link(shop, "SHOP.json")  # as where case does not count
    assert "would be overwritten" in cli("solve", shop, "--out", "SHOP.json").err


def test_two_pipes_are_not_taken_for_one(monkeypatch):
    with Path("out").open("w") as out, Path("err").open("w") as err, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", err)
        patch.setattr(os, "fstat", lambda _: os.stat_result([0] * 10))
        patch.setattr(command, "_warned", {"careful"})
        assert command.unseen(["careful"]) == ("careful",)
