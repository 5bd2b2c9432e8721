"""One suite for every solver that pip installs, and the plugin for Pyomo's SolverFactory."""

import pyomo.environ as pyo
import pytest
from helpers import FORMULATIONS, case, saved, small_shop
from pytest import approx

from flowbatch.data import InputError, paper_instance
from flowbatch.model import build_model, check_schedule
from flowbatch.solvers import solve

SOLVERS = {
    "ipopt": {"solver": "ipopt"},
    "bonmin": {"solver": "bonmin"},
    "scip": {"solver": "scip", "time_limit": 60},
    "executable": {"solver": "ipopt", "executable": "pounce"},
}


@pytest.fixture(params=SOLVERS)
def solver(request):
    return SOLVERS[request.param]


def tiny_shop(formulation, **changes):
    shop = small_shop(formulation, parts=6, **changes)
    return shop.replace(machines=shop.machines[:2])


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_solvers_agree(solver, formulation):
    shop = tiny_shop(formulation)
    if (solver["solver"], formulation) == ("scip", "physical"):
        shop = shop.replace(parts=5, min_batch=2)  # with 6 parts its proof nears the time limit
    result = solve(shop, batches=2, **solver)
    assert result.flow_time == approx(solve(shop, batches=2).flow_time, rel=1e-6)
    assert check_schedule(result.schedule) == []
    if solver["solver"] == "scip":
        assert (result.status, result.bound_scope) == ("optimal", "this N")
        assert result.lower_bound == approx(result.flow_time, rel=1e-5)
    else:
        assert (result.status, result.lower_bound) == ("locally_optimal", None)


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
    assert result.status == ("infeasible" if solver["solver"] == "scip" else "not_found")


def test_verbose_shows_the_log_on_stderr(cli, solver):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in solver.items()]
    ran = cli("solve", saved(tiny_shop("published")), "--batches=2", "--json", "--verbose", *flags)
    assert ran.json["batches"] == 2
    assert len(ran.err.splitlines()) > 3


def test_a_global_solver_out_of_time_keeps_its_schedule_and_its_bound():
    result = solve("paper:1", batches=23, solver="scip", options={"limits/nodes": 1})
    assert (result.status, result.flow_time) == ("feasible", approx(59_895.2, abs=0.05))
    assert result.lower_bound < result.flow_time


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


@pytest.mark.parametrize("solver", ["ipopt", "bonmin", "scip"])
def test_an_unknown_option_is_named(cli, solver):
    ran = cli("solve", "paper:1", "--batches", 5, "--solver", solver, "--option", "colour=1")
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
    assert "in pyscipopt" in words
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


def test_an_outside_solvers_refusal_of_an_option_is_bad_input():
    with pytest.raises(InputError, match="maxiter"):
        solve(small_shop(), batches=2, solver="pounce", options={"maxiter": 5})
