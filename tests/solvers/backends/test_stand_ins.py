"""What is sent to Couenne, BARON and the user's executables. Scripts stand in for the solvers."""

import os
from pathlib import Path

import pyomo.environ as pyo
import pytest
from helpers import small_shop
from pytest import approx
from stand_ins import ON_POSIX, POUNCE, sent, stand_in

from flowbatch.data import InputError
from flowbatch.solvers import solve
from flowbatch.solvers.backends.base import Backend
from flowbatch.solvers.backends.registry import find_backend

pytestmark = ON_POSIX


def test_couenne_gets_an_nl_file_and_its_options_in_couenne_opt():
    path = stand_in("couenne", POUNCE)
    shop = small_shop("physical")
    result = solve(
        shop, batches=3, executable=path, options={"feas_tolerance": 1e-7}, time_limit=90
    )
    options = dict(line.split() for line in sent()[".opt"].splitlines())
    assert options["feas_tolerance"] == "1e-07"
    assert 0 < float(options["time_limit"]) <= 90
    operators = {line.split()[0] for line in sent()[".nl"].splitlines() if line.startswith("o")}
    assert not operators & {"o11", "o12", "o15", "o35"}  # min, max, abs and if
    assert sent()["beside"] == ["couenne.opt", "log", "model.nl"]  # no names, on which it may abort
    assert (result.solver, result.status) == ("couenne", "optimal")
    assert result.flow_time == approx(solve(shop, batches=3).flow_time)


@pytest.mark.parametrize(
    ("name", "option"), [("ipopt", "max_cpu_time"), ("bonmin", "bonmin.time_limit")]
)
@pytest.mark.parametrize(
    ("variable", "folder"), [("PATH", "."), ("IDAES_DATA", "bin"), ("HOME", ".idaes/bin")]
)
def test_an_executable_is_found_and_gets_its_own_time_option(
    monkeypatch, name, option, variable, folder
):
    stand_in(f"place/{folder}/{name}", POUNCE)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv(variable, str(Path("place").absolute()))
    result = solve(small_shop(), batches=2, solver=f"{name}-external", time_limit=90)
    assert result.status == "locally_optimal"
    assert any(word.startswith(f"{option}=") for word in sent()["arguments"])
    beside = str(Path("place", folder).resolve())  # IDAES's solvers have their libraries there
    assert (beside in sent()["libraries"].split(os.pathsep)) == (variable != "PATH")


def test_baron_gets_a_bar_file_with_maxtime_and_bounds():
    path = stand_in("baron", "print('BARON version 24.1.1. Built: none')")
    result = solve(
        small_shop("physical"), batches=3, forgetting="big-m", executable=path,
        options={"EpsR": 0.01}, time_limit=90,
    )  # fmt: skip
    text = sent()[".bar"]
    for part in ("MaxTime:", "EpsR: 0.01", "BINARY_VARIABLES", "UPPER_BOUNDS", "STARTING_POINT"):
        assert part in text
    assert "Expr_if" not in text
    assert "baron gave no answer" in result.warnings[0]


def test_gams_is_run_by_its_path_with_a_time_limit_and_options():
    path = Path("my gams").absolute()
    copy = f'cp "${{3#curdir=}}/model.gms" "{Path.cwd()}"'
    path.write_text(f'#!/bin/sh\n[ "$1" != model.gms ] || {copy}\n')
    path.chmod(0o755)
    options = {"solver": "baron", "optcr": 0}
    result = solve(
        small_shop(), batches=2, solver="gams", executable=path, options=options, time_limit=90
    )
    text = Path("model.gms").read_text()
    for statement in ("option reslim=", "option optcr=0;", "option nlp=baron;"):
        assert statement in text
    assert result.flow_time == approx(solve(small_shop(), batches=2).flow_time)
    assert len(result.warnings) == 2  # of the stand-in's silence, and none of the time option
    assert "gams gave no schedule" in result.warnings[0]


def test_a_path_that_pyomo_would_pass_over_is_refused():
    pyo.SolverFactory.register("my_own")(type(pyo.SolverFactory("casadi_ipopt")))
    try:
        with pytest.raises(InputError, match="my_own cannot be given a program"):
            solve(small_shop(), solver="my_own", executable=stand_in("any"))
    finally:
        pyo.SolverFactory.unregister("my_own")


def test_a_program_in_this_folder_is_not_mistaken_for_one_on_path(monkeypatch):
    monkeypatch.setenv("PATH", str(stand_in("elsewhere/ipopt").parent))
    here = stand_in("ipopt")
    assert find_backend(None, "./ipopt").path == here


@pytest.mark.parametrize(
    ("code", "message", "local", "proving"),
    [
        (0, "", "locally_optimal", "optimal"),
        (100, "", "feasible", "feasible"),
        (200, "", "not_found", "infeasible"),
        (400, "Maximum CPU Time Exceeded", "time_limit", "time_limit"),
        (400, "Maximum Number of Iterations", "feasible", "feasible"),
        (500, "", "failed", "failed"),
    ],
)
def test_sol_codes_in_one_vocabulary(code, message, local, proving):
    assert Backend("any").claim_of_code(code, message) == local
    assert Backend("any", is_global=True).claim_of_code(code, message) == proving
