"""What is sent to Couenne, BARON and the user's executables. Scripts stand in for the solvers."""

import json
import sys
from pathlib import Path

import pytest
from helpers import small_shop
from pytest import approx

from flowbatch.solvers import solve
from flowbatch.solvers.backends import executable
from flowbatch.solvers.backends.base import Backend
from flowbatch.solvers.backends.registry import find_executable

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are scripts")
POUNCE = f"subprocess.run([{str(find_executable('pounce'))!r}, sys.argv[1], '-AMPL'])"
ZEROS = """
columns, rows = map(int, Path(sys.argv[1]).read_text().splitlines()[1].split()[:2])
Path("model.sol").write_text(
    f"couenne: Optimal\\n\\nOptions\\n3\\n1\\n1\\n0\\n{rows}\\n0\\n{columns}\\n{columns}\\n"
    + "0\\n" * columns + "objno 0 0\\n"
)
"""


def stand_in(name, action=""):
    """A program that records its arguments and its input files, and then does `action`."""
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"""#!{sys.executable}
import json, subprocess, sys, time
from pathlib import Path
files = [Path(name) for name in (*sys.argv[1:], "couenne.opt") if Path(name).is_file()]
sent = {{"arguments": sys.argv[1:]}} | {{file.suffix: file.read_text() for file in files}}
Path({str(Path("sent.json").absolute())!r}).write_text(json.dumps(sent))
{action}
""")
    path.chmod(0o755)
    return path


def sent():
    return json.loads(Path("sent.json").read_text())


def test_couenne_gets_an_nl_file_and_its_options_in_couenne_opt():
    path = stand_in("couenne", POUNCE + "\nprint('Lower bound: 0.001')")
    shop = small_shop("physical")
    result = solve(
        shop, batches=3, executable=path, options={"feas_tolerance": 1e-7}, time_limit=90
    )
    options = dict(line.split() for line in sent()[".opt"].splitlines())
    assert options["feas_tolerance"] == "1e-07"
    assert 0 < float(options["time_limit"]) <= 90
    operators = {line.split()[0] for line in sent()[".nl"].splitlines() if line.startswith("o")}
    assert not operators & {"o11", "o12", "o15", "o35"}  # min, max, abs and if
    assert (result.solver, result.status) == ("couenne", "optimal")
    assert 0 < result.lower_bound < result.flow_time == approx(solve(shop, batches=3).flow_time)


def test_all_zeros_called_optimal_are_no_schedule():
    result = solve(small_shop(), batches=3, executable=stand_in("couenne", ZEROS))
    assert (result.status, result.schedule) == ("not_found", None)
    assert "fails the check" in result.search[0].detail


def test_a_solver_that_overruns_its_limit_is_stopped_and_the_start_is_kept(monkeypatch):
    monkeypatch.setattr(executable, "GRACE", 0.1)
    path = stand_in("couenne", "time.sleep(600)")
    result = solve(small_shop(), batches=3, executable=path, time_limit=1)
    assert result.status == "time_limit"
    assert result.schedule is not None


def test_a_crash_is_a_failure_with_its_last_words():
    result = solve(small_shop(), batches=3, executable=stand_in("ipopt", "sys.exit('no memory')"))
    assert (result.status, result.search[0].status) == ("not_found", "failed")
    assert "no memory" in result.warnings[0]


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
    assert result.search[0].status == "failed"  # the stand-in gives no answer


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
