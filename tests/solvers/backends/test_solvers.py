"""One suite for every solver that pip installs, and the plugin for Pyomo's SolverFactory."""

import faulthandler
import os
import signal

import pyomo.environ as pyo
import pytest
from helpers import CASES, FORMULATIONS, case, small_shop
from pytest import approx
from stand_ins import solve_if_licensed as solve

from flowbatch.data import InputError, paper_instance
from flowbatch.model import build_model, check_schedule
from flowbatch.solvers.backends import process
from flowbatch.solvers.backends.registry import find_backend

GLOBAL = ("scip", "gurobi", "xpress", "maingo")
SOLVERS = {
    "ipopt": {"solver": "ipopt"},
    "bonmin": {"solver": "bonmin"},
    "executable": {"solver": "ipopt", "executable": "pounce"},
} | {name: {"solver": name, "time_limit": 60} for name in GLOBAL}


@pytest.fixture(params=SOLVERS)
def solver(request):
    if request.param in GLOBAL:
        solve(tiny_shop("published"), batches=1, solver=request.param)
    return SOLVERS[request.param]


def tiny_shop(formulation, **changes):
    shop = small_shop(formulation, parts=6, **changes)
    return shop.replace(machines=shop.machines[:2])


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_solvers_agree(solver, formulation):
    shop = tiny_shop(formulation)
    if solver["solver"] in GLOBAL:  # a narrow range of sizes keeps the proofs short
        shop = shop.replace(min_batch=2.8)
    result = solve(shop, batches=2, **solver)
    assert result.flow_time == approx(solve(shop, batches=2).flow_time, rel=1e-6)
    assert check_schedule(result.schedule) == []
    if solver["solver"] in GLOBAL:
        assert (result.status, result.bound_scope) == ("optimal", "this N")
        assert result.lower_bound == approx(result.flow_time, rel=2e-5)
    else:
        assert (result.status, result.lower_bound) == ("locally_optimal", None)


@pytest.mark.parametrize("name", GLOBAL)
def test_a_proof_with_three_batches(name):
    result = solve(CASES / "edits" / "shop.toml", batches=3, solver=name)
    assert (result.status, result.flow_time) == ("optimal", approx(300.635, abs=5e-4))


@pytest.mark.parametrize("name", GLOBAL)
def test_a_global_solver_leaves_the_start_for_a_better_basin_of_a_maximum(name):
    def extend(m):  # the start is near Q = 6, on the slope of the lower hill
        m.flow_time.deactivate()
        hills = pyo.exp(-((m.Q[1] - 6.5) ** 2) / 4) + 2 * pyo.exp(-((m.Q[1] - 1.5) ** 2))
        m.height = pyo.Objective(expr=100 * hills, sense=pyo.maximize)

    shop = CASES / "edits" / "shop.toml"
    assert solve(shop, batches=2, extend=extend).objective == approx(100)
    result = solve(shop, batches=2, extend=extend, solver=name)
    assert (result.status, result.objective) == ("optimal", approx(200.19, abs=0.01))
    assert result.search[0].bound == approx(result.objective, rel=1e-4)


@pytest.mark.parametrize("name", GLOBAL)
def test_a_start_where_the_objective_is_flat_and_zero_is_proven(name):
    def extend(m):
        m.flow_time.deactivate()
        m.miss = pyo.Objective(expr=(m.Q[1] - m.Q[2] - 1) ** 2)

    result = solve(CASES / "edits" / "shop.toml", batches=2, extend=extend, solver=name)
    assert (result.status, result.objective) == ("optimal", approx(0, abs=1e-6))


def test_a_search_over_n_is_never_called_optimal(solver):
    shop = case("physical-one-machine", parts=12)
    result = solve(shop, **solver)
    assert (result.status, result.flow_time) == ("locally_optimal", approx(solve(shop).flow_time))
    assert result.lower_bound is None


def test_an_edit_holds(solver):
    def extend(m):
        m.cap = pyo.Constraint(expr=m.Q[1] <= 1.5)

    result = solve(tiny_shop("physical"), batches=2, extend=extend, **solver)
    assert result.schedule.sizes == approx([1.5, 4.5], abs=1e-5)


@pytest.mark.parametrize(
    ("edit", "objective"), [("disjunction", 319), ("sos1", 311.469), ("abs_objective", 312)]
)
@pytest.mark.parametrize("name", ["gurobi", "xpress", "maingo"])
def test_the_reference_edits_hold(name, edit, objective):
    edits = CASES / "edits"
    result = solve(edits / "shop.toml", batches=3, extend=edits / f"{edit}.py", solver=name)
    assert result.objective == approx(objective, abs=1e-3)


@pytest.mark.parametrize(("limited", "status"), [(True, "optimal"), (False, "feasible")])
def test_maingo_proves_nothing_within_an_assumed_bound(limited, status):
    def extend(m):
        m.over = pyo.Var()
        m.excess = pyo.Constraint(expr=m.over == m.Q[1] if limited else m.over >= m.Q[1])
        m.flow_time.expr += m.over

    result = solve(CASES / "edits" / "shop.toml", batches=2, extend=extend, solver="maingo")
    assert (result.status, result.search[0].bound is not None) == (status, limited)
    assert any("needs bounds on over" in warning for warning in result.warnings) != limited


def test_a_function_that_a_solver_lacks_is_refused_by_name():
    def extend(m):
        m.angle = pyo.Constraint(expr=pyo.atan(m.Q[1]) <= 1.2)

    with pytest.raises(InputError, match="angle: gurobi has no atan"):
        solve(tiny_shop("physical"), batches=2, extend=extend, solver="gurobi")


def test_whole_parts(solver):
    shop = tiny_shop("physical", whole_parts=True)
    result = solve(shop, batches=2, **solver)
    assert result.flow_time == approx(solve(shop, batches=2).flow_time, rel=1e-6)
    assert check_schedule(result.schedule) == []


def test_only_a_global_solver_proves_an_n_infeasible(solver):
    shop = tiny_shop("published")
    shortest = solve(shop.replace(due_date=1), batches=1).shortest_lead_time
    result = solve(shop.replace(due_date=0.99 * shortest), batches=1, **solver)
    assert result.schedule is None
    assert result.status == ("infeasible" if solver["solver"] in GLOBAL else "not_found")


def test_verbose_shows_the_log_on_stderr(cli, solver):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in solver.items()]
    ran = cli("solve", CASES / "edits" / "shop.toml", "--batches=2", "--json", "--verbose", *flags)
    assert ran.json["batches"] == 2
    assert len(ran.err.splitlines()) > 3


def test_a_global_solver_out_of_time_keeps_its_schedule_and_its_bound():
    result = solve("paper:1", batches=23, solver="scip", options={"limits/nodes": 1})
    assert (result.status, result.flow_time) == ("feasible", approx(59_895.2, abs=0.05))
    assert result.lower_bound < result.flow_time


@pytest.mark.parametrize("name", GLOBAL)
def test_a_time_limit_keeps_the_schedule_and_the_bound(name):
    shop, batches = small_shop("published"), 2 if name == "xpress" else 5  # as its licence allows
    result = solve(shop, batches=batches, solver=name, time_limit=1.2)
    assert result.status == "time_limit"
    assert result.flow_time == approx(solve(shop, batches=batches).flow_time)
    assert f"{name} was stopped at the time limit" in result.warnings[0]
    if name != "maingo":  # which has none until its first node is done
        assert result.lower_bound < result.flow_time


def test_maingos_bound_is_read_from_its_log():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, 9))
    m.most = pyo.Objective(expr=m.x, sense=pyo.maximize)
    log = "  Iteration   LBD   UBD\n*    1   -9.500000E+00  -1.0\n   100   -9.250000E+00  -1.0\n"
    assert 9.25 < find_backend("maingo").bound_in(log, m) < 9.2501


@pytest.mark.skipif(not process.CAN_FORK, reason="only Linux runs these solvers apart")
@pytest.mark.parametrize(
    ("name", "option"), [("scip", "limits/time"), ("gurobi", "TimeLimit"), ("xpress", "timelimit")]
)
def test_an_interrupted_library_hands_over_its_bound(name, option):
    shop, batches = small_shop("published"), 2 if name == "xpress" else 5
    result = solve(shop, batches=batches, solver=name, options={option: 1e5}, time_limit=1.2)
    assert result.warnings == (f"{name} was stopped at the time limit.",)
    assert result.lower_bound < result.flow_time


@pytest.mark.skipif(not process.CAN_FORK, reason="only Linux runs these solvers apart")
def test_bonmin_is_stopped_by_the_wall_clock_however_slow_its_own():
    m = build_model(small_shop("physical", parts=100, due_date=9000, whole_parts=True), 14)
    output = find_backend("bonmin", options={"time_limit": 1e5}).run(m, 0.1)
    assert output.claim == "time_limit"


@pytest.mark.skipif(not process.CAN_FORK, reason="only Linux runs these solvers apart")
@pytest.mark.parametrize("name", ["bonmin", "scip"])
def test_a_library_that_crashes_costs_no_schedule(monkeypatch, name):
    def crash(self, *arguments):
        if not self.integers:
            return plain(self, *arguments)
        faulthandler.disable()
        os.kill(os.getpid(), signal.SIGSEGV)

    kind, method = type(find_backend(name)), {"bonmin": "_solve", "scip": "solve"}[name]
    plain = getattr(kind, method)
    monkeypatch.setattr(kind, method, crash)
    result = solve(tiny_shop("physical"), batches=2, solver=name)
    assert (result.status, result.flow_time) == ("locally_optimal", approx(106.12566))
    assert f"{name} died of SIGSEGV" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "option", "gap"),
    [
        ("scip_direct", "limits/gap", 5),
        ("gurobi", "MIPGap", 0.9),
        ("xpress", "MIPRELSTOP", 0.9),
        ("maingo", "epsilonR", 0.9),
    ],
)
def test_a_wide_gap_is_no_proof(name, option, gap):
    result = solve(tiny_shop("published"), batches=2, solver=name, options={option: gap})
    assert (result.status, result.flow_time) == ("feasible", approx(291.8181))
    assert result.gap > 0.01


@pytest.mark.parametrize(("name", "words"), [("gurobi", "too large"), ("xpress", "The maximum is")])
def test_a_licence_that_refuses_the_size_exits_2(cli, name, words):
    solve(tiny_shop("published"), batches=1, solver=name)
    ran = cli("solve", "paper:12", "--batches", 19, "--solver", name, "--time-limit", 2)
    if ran.code == 0:
        pytest.skip(f"this licence of {name} takes the model")
    assert ran.code == 2
    assert f"the licence of {name}" in ran.err
    assert words in ran.err


@pytest.mark.parametrize(
    ("pyomos", "ours"),
    [
        ("scip_persistent", "scip"),
        ("gurobi_direct_minlp", "gurobi"),
        ("appsi_gurobi", "gurobi"),
        ("xpress_direct_v2", "xpress"),
        ("appsi_maingo", "maingo"),
    ],
)
def test_pyomos_names_for_a_solver_lead_to_it(pyomos, ours):
    assert find_backend(pyomos) == find_backend(ours)


@pytest.mark.parametrize("name", ["appsi_ipopt", "ipopt_v2"])
def test_pyomos_names_for_ipopt_run_the_program(name):
    result = solve("paper:12", batches=19, solver=name, executable="pounce")
    assert result.flow_time == approx(52_860.57)


def test_any_other_pyomo_solver_goes_by_its_name():
    pyo.SolverFactory.register("my_own")(type(pyo.SolverFactory("casadi_ipopt")))
    try:
        result = solve(tiny_shop("physical"), batches=2, solver="my_own", time_limit=60)
    finally:
        pyo.SolverFactory.unregister("my_own")
    assert (result.status, result.flow_time) == ("locally_optimal", approx(106.12566))
    assert "time option is not known" in result.warnings[0]


@pytest.mark.parametrize("name", ["scipy.fsolve", "multistart"])
def test_a_pyomo_name_that_cannot_take_the_model_exits_2(name):
    with pytest.raises(InputError, match=f"Pyomo's {name} cannot be used"):
        solve("paper:12", solver=name)


@pytest.mark.parametrize("solver", ["ipopt", "pounce"])
def test_integers_never_go_to_a_solver_that_relaxes_them(solver):
    with pytest.raises(InputError, match="would relax"):
        solve(small_shop("physical"), forgetting="big-m", solver=solver)


@pytest.mark.parametrize(
    ("shop", "batches"),
    [(paper_instance(12), 19), (case("physical-total-forgetting"), 4), (small_shop("physical"), 3)],
)
def test_smooth_and_big_m_agree(shop, batches):
    smooth, exact = (solve(shop, batches=batches, forgetting=f) for f in ("smooth", "big-m"))
    assert exact.solver == "bonmin"
    assert exact.flow_time == approx(smooth.flow_time, rel=1e-7)


def test_options_reach_the_solver(cli):
    ran = cli("solve", "paper:12", "--batches", 19, "--option", "max_iter=1", "--json")
    assert ran.code == 1
    assert ran.json["search"][0]["status"] == "failed"


def test_an_unknown_option_is_named(cli, solver):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in solver.items()]
    ran = cli("solve", "paper:1", "--batches", 5, "--option", "colour=1", *flags)
    assert ran.code == 2
    assert "colour" in ran.err


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--solver", "couenne"], "idaes get-extensions"),
        (["--solver", "baron"], "licence"),
        (["--solver", "ipopt-external"], "conda"),
        (["--solver", "highs"], "only linear or convex"),
        (["--solver", "unheard-of"], "--executable"),
        (["--executable", "nowhere/ipopt"], "not a program"),
    ],
)
def test_a_missing_solver_exits_2_before_any_work(cli, monkeypatch, tmp_path, flags, advice):
    for name in ("PATH", "HOME", "IDAES_DATA"):
        monkeypatch.setenv(name, str(tmp_path))
    ran = cli("solve", "paper:12", *flags)
    assert ran.code == 2
    assert advice in ran.err
    assert "N =" not in ran.err


def test_the_list_of_solvers(cli):
    words = cli("solvers").words
    assert "ipopt local 3." in words
    for package in ("pyscipopt", "gurobipy", "xpress", "maingopy"):
        assert f"in {package}" in words
    assert "couenne" in words


def test_the_plugin_solves_model_1():
    m = build_model(paper_instance(12), 19)
    assert pyo.check_optimal_termination(pyo.SolverFactory("casadi_ipopt").solve(m))
    assert m.flow_time() == approx(52_860.6, abs=0.05)


def own_model(domain=pyo.Reals):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(domain=domain, bounds=(0.5, 9)), pyo.Var(initialize=1, bounds=(0.1, None))
    m.budget = pyo.Constraint(expr=m.x + m.y <= 4.5)
    m.use = pyo.Objective(expr=2 * pyo.log(m.x) + pyo.log(m.y), sense=pyo.maximize)
    return m


def test_the_plugin_solves_any_model_with_pyomos_duals():
    m = own_model()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory("casadi_ipopt").solve(m)
    assert (m.x(), m.y(), m.dual[m.budget]) == approx((3, 1.5, 3 / 4.5), rel=1e-5)


def test_the_plugin_can_leave_loading_to_the_caller():
    m = own_model()
    results = pyo.SolverFactory("casadi_ipopt").solve(m, load_solutions=False)
    assert m.x.value is None
    m.solutions.load_from(results)
    assert m.x() == approx(3)


def test_the_plugin_loads_nothing_from_a_failed_solve():
    m = own_model()
    m.never = pyo.Constraint(expr=m.x * m.y >= 100)
    results = pyo.SolverFactory("casadi_ipopt").solve(m)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert (m.x.value, m.y.value) == (None, 1)


def test_the_plugin_keeps_integers():
    m = own_model(pyo.Integers)
    m.budget.set_value(m.x + m.y <= 4.2)
    with pytest.raises(ValueError, match="relax"):
        pyo.SolverFactory("casadi_ipopt").solve(m)
    pyo.SolverFactory("casadi_bonmin").solve(m)
    assert (m.x(), m.y()) == approx((3, 1.2), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("pounce", "mu_strategy", "sideways"),
        ("pounce", "max_iter", "many"),
        ("scip", "limits/gap", -1),
        ("gurobi", "MIPGap", -1),
        ("xpress", "miprelstop", "wide"),
        ("maingo", "epsilonR", "wide"),
        ("maingo", "LBP_solver", 77),
    ],
)
def test_a_bad_value_of_an_option_is_bad_input(name, option, value):
    with pytest.raises(InputError, match=f"{name} refuses {option}={value}: ."):
        solve(tiny_shop("physical"), batches=1, solver=name, options={option: value})
