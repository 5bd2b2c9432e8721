"""No claim is believed unchecked, and no schedule is lost. Scripts stand in for the solvers."""

import json
import os
import signal
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

import pyomo.environ as pyo
import pytest
from helpers import CASES, saved, small_shop
from pytest import approx
from stand_ins import ON_POSIX, solve_if_licensed, stand_in

from flowbatch.data import InputError
from flowbatch.solvers import export, read_solution, solve
from flowbatch.solvers.backends import process
from flowbatch.solvers.backends.base import Backend, SolverOutput

pytestmark = ON_POSIX
SHOP, BEST = CASES / "edits" / "shop.toml", 300.635136
ACCEPTABLE = {
    "tol": 1e-30, "acceptable_iter": 1, "acceptable_tol": 1, "acceptable_compl_inf_tol": 1,
    "acceptable_constr_viol_tol": 1e-3, "mu_init": 0.1,
}  # fmt: skip


def by(name, action, **keywords):
    return solve(SHOP, batches=3, executable=stand_in(name, action), **keywords)


def said(result):
    return " ".join(result.warnings)


def must_choose(m):
    """A binary whose starting value leaves no schedule, so that IPOPT alone finds none."""
    m.open = pyo.Var(domain=pyo.Binary, initialize=0)
    m.needs = pyo.Constraint(expr=m.Q[1] <= 12 * m.open)
    m.shut = pyo.Constraint(expr=m.open + m.Q[1] / 1e3 >= 1)
    m.charge = pyo.Objective(expr=m.flow_time.expr - m.open)
    m.flow_time.deactivate()


@pytest.mark.parametrize("extend", [None, must_choose])
@pytest.mark.parametrize(
    "action", ["pounce(code=220, message='Infeasible problem')", "say(220, 'Infeasible problem')"]
)
def test_a_checked_schedule_refutes_infeasible(action, extend):
    result = by("couenne", action, extend=extend)
    assert result.status in ("feasible", "locally_optimal")
    assert result.flow_time == approx(BEST)
    assert "couenne called the model infeasible" in said(result)


@pytest.mark.parametrize(
    ("action", "options", "status"),
    [
        ("say(220, 'Infeasible problem')", {}, "infeasible"),
        ("say(220, 'Infeasible problem', 0)", {}, "infeasible"),
        ("say(220, 'Infeasible problem')", {"art_cutoff": 0}, "not_found"),
        ("say(220, 'Infeasible problem'); os.abort()", {}, "not_found"),
    ],
)
def test_infeasible_stands_only_from_a_sound_run(action, options, status):
    assert by("couenne", action, options=options, due_date=20).search[0].status == status


@pytest.mark.parametrize("code", [100, 200, 400, 500])
@pytest.mark.parametrize("name", ["ipopt", "other"])
def test_a_point_is_checked_whatever_its_code(name, code):
    result = by(name, f"pounce(code={code}, message='trouble')", solver=name)
    assert (result.status, result.flow_time) == ("feasible", approx(BEST))


@pytest.mark.parametrize("barrier", [0, 0.01])
def test_a_schedule_at_which_a_solver_gave_up_does_not_end_the_starts(barrier):
    action = (
        "again = (HOME / 'ran').exists(); (HOME / 'ran').touch()\n"
        f"pounce() if again else pounce('mu_target={barrier}', code=500, message='trouble')"
    )
    result = solve(small_shop(), batches=3, executable=stand_in("ipopt", action))
    assert result.status == "locally_optimal"
    assert result.flow_time == approx(solve(small_shop(), batches=3).flow_time)


@pytest.mark.parametrize(
    ("action", "options", "status", "warning"),
    [
        ("pounce()", {}, "optimal", ""),
        ("pounce()", {"allowable_fraction_gap": 0, "bonmin.num_resolve_at_root": 3}, "optimal", ""),
        ("pounce()", {"allowable_fraction_gap": 0.9}, "feasible", "gave no bound"),
        ("pounce()", {"feas_tolerance": 0.1}, "feasible", "gave no bound"),
        ("print(f'Lower bound: {pounce():.6g}')", {"allowable_gap": 0.9}, "optimal", ""),
        ("print('Lower bound:', 0.12 * pounce())", {}, "feasible", "does not meet"),
        ("print('Lower bound:', 1.01 * pounce())", {}, "feasible", "better than couenne says"),
        (
            "pounce('mu_target=0.01', code=0, message='Optimal')",
            {},
            "locally_optimal",
            "better than couenne says",
        ),
        ("say(0, 'Optimal', 0)", {}, "locally_optimal", "fails the check"),
        ("say(0, 'Optimal', 'nan')", {}, "locally_optimal", "gave no schedule"),
    ],
)
def test_optimal_needs_a_bound_or_an_unloosened_proof(action, options, status, warning):
    result = by("couenne", action, options=options)
    assert (result.status, result.flow_time) == (status, approx(BEST))
    assert warning in said(result) if warning else not result.warnings
    if "better than" in warning:
        assert result.lower_bound is None


@pytest.mark.parametrize(("bound", "status"), [(36, "feasible"), (BEST, "optimal")])
def test_barons_gap_decides_and_not_its_word(bound, status):
    result = by("baron", f"baron({bound})", options={"EpsR": 0.9})
    assert (result.status, result.lower_bound) == (status, approx(bound))


@pytest.mark.parametrize(
    ("statuses", "status", "has_bound", "warning"),
    [
        ("1, 4, 3", "feasible", False, "globality is not guaranteed"),
        ("1, 1, 3", "feasible", False, "globality is not guaranteed"),
        ("5, 1", "feasible", False, "ended abnormally (numerically sensitive)"),
        ("1, 4", "feasible", True, ""),
        ("12, 1", "feasible", True, ""),
        ("4, 1", "time_limit", True, "time limit"),
    ],
)
def test_baron_proves_only_by_a_normal_completion(statuses, status, has_bound, warning):
    result = by("baron", f"baron({BEST}, {statuses})")
    assert (result.status, result.flow_time) == (status, approx(BEST))
    assert (result.lower_bound is not None) == has_bound
    assert warning in said(result) if warning else not result.warnings


@pytest.mark.parametrize(
    ("statuses", "status"),
    [
        ("1, 2", "infeasible"),
        ("1, 2, 3", "not_found"),
        ("5, 2", "failed"),
        ("3, 2", "failed"),
        ("4, 2", "time_limit"),
    ],
)
def test_barons_infeasible_stands_only_after_a_normal_completion(statuses, status):
    assert by("baron", f"baron(1e51, {statuses})", due_date=20).search[0].status == status


def test_barons_licence_error_keeps_its_words():
    action = f"print('Model exceeds demo size (10 variables)\\nBye.'); baron({BEST}, 11, 5)"
    with pytest.raises(InputError, match=r"licence of baron .*: Model exceeds demo size \(10"):
        by("baron", action)


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("maingo", {"PRE_pureMultistart": 1}),
        ("scip", {"constraints/nonlinear/assumeconvex": True}),
        ("xpress", {"nlpsolver": 1}),
        ("gurobi", {"OptimalityTarget": 1}),
    ],
)
def test_a_global_solver_run_as_a_local_one_proves_and_bounds_nothing(name, option):
    if name == "gurobi" and int(version("gurobipy").partition(".")[0]) < 13:
        pytest.skip("this Gurobi has no local mode")

    def two_wells(m):
        m.flow_time.deactivate()
        m.cost = pyo.Objective(expr=m.flow_time.expr - 200 / (1 + 100 * (m.Q[1] - 2) ** 2))

    result = solve_if_licensed(SHOP, batches=2, extend=two_wells, solver=name, options=option)
    assert result.status in ("feasible", "locally_optimal")
    assert result.search[0].bound is None


@pytest.mark.parametrize(
    ("option", "value", "loose"),
    [
        ("EpsR", 0.1, True), ("EpsR", 1e-9, False), ("FirstFeas", 1, True), ("tol", "0.5", True),
        ("max_soc_steps", 4, False), ("threads", 2, False), ("Cutoff", 0, True),
    ],
)  # fmt: skip
def test_which_options_loosen(monkeypatch, option, value, loose):
    monkeypatch.setattr(Backend, "_run", lambda *_: SolverOutput("optimal"))
    assert Backend("any", options={option: value}).run(None, None).loose == loose


@pytest.mark.parametrize("solver", ["ipopt", "pounce"])
def test_the_acceptable_level_is_polished_or_else_feasible(monkeypatch, solver):
    result = solve(SHOP, batches=3, solver=solver, options=ACCEPTABLE)
    assert (result.status, result.flow_time) == ("locally_optimal", approx(BEST))
    assert "a polish by IPOPT" in said(result)
    monkeypatch.setattr("flowbatch.solvers.single.verify.polish", lambda *_: SolverOutput("failed"))
    action = "pounce('mu_target=0.01', code=1, message='Solved To Acceptable Level.')"
    result = by("ipopt", action)
    assert result.status == "feasible"
    assert result.flow_time > 1.001 * BEST


@pytest.mark.parametrize(
    ("action", "status", "warning"),
    [
        ("pounce()", "locally_optimal", ""),
        ("pounce(code=220, message='Couenne: Infeasible')", "feasible", ""),
        ("pounce(code=500, message='Ipopt: error')", "feasible", ""),
        ("pounce('mu_target=0.01', code=1, message='Ipopt')", "locally_optimal", "polish"),
        ("say(220, 'Couenne: Infeasible')", "not_found", ""),
    ],
)
def test_a_sol_read_back_is_under_the_same_rule(action, status, warning):
    export(SHOP, "m.nl", batches=3)
    subprocess.run([stand_in("solver", action), "m.nl"], check=True)
    result = read_solution("m.sol")
    assert result.status == status
    assert result.flow_time == (None if status == "not_found" else approx(BEST))
    assert warning in said(result)


@pytest.mark.parametrize("whole_parts", [False, True])
@pytest.mark.parametrize("name", ["couenne", "baron"])
def test_a_crash_keeps_the_schedule_and_names_the_signal(name, whole_parts):
    result = by(name, "os.kill(os.getpid(), signal.SIGSEGV)", whole_parts=whole_parts)
    assert result.status == ("feasible" if whole_parts else "locally_optimal")
    assert result.flow_time == approx(solve(SHOP, batches=3, whole_parts=whole_parts).flow_time)
    assert f"{name} died of SIGSEGV" in said(result)


def test_a_crash_with_nothing_in_hand_is_a_failure_with_its_last_words():
    result = by("ipopt", "sys.exit('no memory')")
    assert (result.status, result.search[0].status) == ("not_found", "failed")
    assert "exit code 1; its last words were: no memory" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "answer", "bound"),
    [("couenne", "print('Lower bound:', pounce() / 2)", BEST / 2), ("baron", "baron(150)", 150)],
)
def test_ctrl_c_at_a_terminal_reaches_a_solver_once(name, answer, bound):
    path = stand_in(name, f"until_interrupted(); {answer}")
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from flowbatch.scripts import main; main()"
    )
    command = [sys.executable, "-c", code, "solve", SHOP, "--batches=3", "--json"]
    with subprocess.Popen(
        [*command, "--executable", path], stdout=subprocess.PIPE, start_new_session=True
    ) as run:
        while run.poll() is None and not Path("ready").exists():
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGINT)  # as a terminal does, to the whole group
        result = json.loads(run.communicate(timeout=60)[0])
    assert (run.returncode, result["status"]) == (130, "interrupted")
    assert (result["flow_time"], result["lower_bound"]) == approx((BEST, bound), rel=1e-4)
    assert result["warnings"] == [f"{name} was stopped by Ctrl-C (SIGINT)."]


def test_ctrl_c_while_a_point_is_checked_keeps_the_schedule(monkeypatch):
    def pressed(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("flowbatch.solvers.backends.executable.read_sol", pressed)
    result = by("couenne", "pounce()")
    assert (result.status, result.flow_time) == ("interrupted", approx(BEST))


@pytest.mark.parametrize("step", ["model.editing.edited.check_model", "solvers.summary.binding"])
def test_ctrl_c_after_the_search_keeps_the_schedule(monkeypatch, step):
    monkeypatch.setattr(f"flowbatch.{step}", lambda *_: signal.raise_signal(signal.SIGINT) or ())
    result = solve(SHOP, batches=3)
    assert (result.status, result.flow_time) == ("interrupted", approx(BEST))


def test_a_solver_that_counts_cpu_time_is_interrupted_by_the_wall_clock():
    result = by(
        "couenne", "until_interrupted(); print('Lower bound:', pounce() / 2)", time_limit=1.5
    )
    assert (result.status, result.lower_bound) == ("time_limit", approx(BEST / 2, rel=1e-4))


@pytest.mark.parametrize("name", ["couenne", "baron", "ipopt"])
def test_a_solver_that_will_not_stop_is_killed_and_a_schedule_is_kept(monkeypatch, name):
    monkeypatch.setattr(process, "GRACE", 0.1)
    action = "signal.signal(signal.SIGINT, signal.SIG_IGN); time.sleep(600)"
    result = by(name, action, time_limit=1)
    assert result.status == "time_limit"
    assert result.schedule is not None
    assert "was killed" in said(result)


@pytest.mark.parametrize(
    ("name", "words", "ending"),
    [
        ("ipopt", 'Unknown keyword "colour"', "sys.exit(1)"),
        ("ipopt", 'Setting: "red" is not a valid setting for Option: colour.', "say(501, 'Error')"),
        ("couenne", 'Read Option: "colour". It is not a valid option.', "os.abort()"),
        ("couenne", "Integer value expected, but non-integer option value found.", "sys.exit(1)"),
        ("baron", "Unknown option colour", "sys.exit(1)"),
    ],
)
def test_a_bad_option_exits_2_in_the_solvers_words(cli, name, words, ending):
    path = stand_in(name, f"print('colour=red'); print({words!r}, flush=True); {ending}")
    ran = cli("solve", SHOP, "--executable", path, "--option", "colour=red")
    assert ran.code == 2
    assert f"{name} refuses colour=red: {words}" in ran.err


def test_an_option_that_a_solver_dies_of_in_silence_is_found_by_trial(cli):
    action = "os.abort() if 'nonsense' in Path('couenne.opt').read_text() else pounce()"
    options = ["--option", "feas_tolerance=1e-7", "--option", "nonsense=1"]
    ran = cli("solve", SHOP, "--batches=2", "--executable", stand_in("couenne", action), *options)
    assert ran.code == 2
    assert "couenne refuses nonsense=1: " in ran.err
    assert "died of SIGABRT" in ran.err


def test_a_refusal_keeps_the_cause_on_its_next_line(cli):
    path = stand_in("ipopt", "print('Invalid option colour:\\n  no such shade'); sys.exit(1)")
    assert "no such shade" in cli("solve", SHOP, "--executable", path, "--option", "colour=red").err


def test_a_crash_is_not_blamed_on_an_option_or_a_licence():
    banner = "print('Released under the Eclipse Public License (EPL).\\nmax_iter=9', flush=True)"
    result = by("couenne", f"{banner}; os.abort()", options={"max_iter": 9})
    assert "died of SIGABRT" in said(result)
    assert "(given max_iter=9)" in said(result)


@pytest.mark.parametrize("name", ["baron", "knitro"])
def test_a_refusing_licence_is_bad_input(name):
    path = stand_in(name, "sys.exit('Your license has expired.')")
    with pytest.raises(InputError, match=f"the licence of {name} .*: Your license has expired"):
        solve(saved(small_shop()), batches=2, executable=path)
