"""The searches over N, their limits in time, and random shops."""

import json
import signal

import pytest
from helpers import FORMULATIONS, case, small_shop, with_machines
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx
from stand_ins import ON_POSIX

from flowbatch.data import InputError, Instance, Machine, load_instance
from flowbatch.model import check_schedule
from flowbatch.solvers import solve
from flowbatch.solvers.backends.base import SolverOutput
from flowbatch.solvers.backends.bundled import Bundled
from flowbatch.solvers.search.bracket import bracket
from flowbatch.solvers.search.tuning import TUNING
from flowbatch.solvers.single.solution import Outcome, Rank


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_searches_agree(formulation):
    shop = small_shop(formulation)
    every = solve(shop, search="all")
    assert [attempt.batches for attempt in every.search] == list(range(1, 13))
    for search in ("algorithm1", "bracket"):
        result = solve(shop, search=search)
        assert result.search_method == search
        assert (result.batches, result.flow_time) == (every.batches, approx(every.flow_time))


def test_bracket_needs_few_solves(example):
    result = solve("paper:12", search="bracket")
    assert result.flow_time == approx(example.flow_time)
    assert len(result.search) <= 4


def test_bracket_finds_a_narrow_window():
    assert solve(case("tight-due-date"), search="bracket").flow_time == approx(53_065.9383)


@pytest.mark.parametrize("guess", [1, 40, 137, 140, 900, 1000])
@pytest.mark.parametrize("best", [1, 137, 1000])
def test_bracket_closes_in_from_any_guess(guess, best):
    tried = []

    def rank_of(n):
        tried.append(n)
        outcome = Outcome.SCHEDULE if abs(n - best) <= 1 else Outcome.LATE
        return Rank(outcome, 1.0 + abs(n - best) ** 1.5)

    assert abs(bracket(rank_of, guess, lambda: range(1, 1001)) - best) <= TUNING.resolution * best
    assert len(tried) == len(set(tried)) <= 30


def test_auto_brackets_a_large_estimate():
    result = solve(load_instance("paper:1", parts=150))
    assert result.search_method == "bracket"
    assert result.batches > 30


def test_multistart_is_seeded_and_no_worse():
    shop = small_shop("physical")
    one, first, second = (solve(shop, batches=4, starts=k, seed=7).flow_time for k in (1, 4, 4))
    assert first == second <= one


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_plays_no_part(formulation, unit):
    shop = small_shop(formulation)
    scaled = {
        name: [(time := getattr(machine, name)) and time * unit for machine in shop.machines]
        for name in ("setup", "unit_time", "forgetting_time")
    }
    plain, other = solve(shop), solve(with_machines(shop.replace(due_date=2000 * unit), **scaled))
    assert other.flow_time / unit == approx(plain.flow_time, rel=1e-8)
    assert other.schedule.sizes == approx(plain.schedule.sizes, abs=1e-5)


def failing(monkeypatch, when):
    run = Bundled.run

    def sometimes(self, model, *rest):
        return SolverOutput("failed", "made to fail") if when(model) else run(self, model, *rest)

    monkeypatch.setattr(Bundled, "run", sometimes)


@pytest.mark.parametrize("search", ["algorithm1", "bracket"])
def test_a_failed_n_is_passed_over_and_not_called_infeasible(monkeypatch, search):
    failing(monkeypatch, lambda model: len(model.batches) in (17, 18))
    result = solve("paper:12", search=search)
    assert result.batches == 19
    assert {a.status for a in result.search if a.batches in (17, 18)} == {"failed"}
    assert "may still exist" in result.warnings[0]


def test_a_failed_solve_is_tried_from_another_start(monkeypatch):
    failures = iter([True, True])
    failing(monkeypatch, lambda _: next(failures, False))
    assert solve("paper:12", batches=19).flow_time == approx(52_860.57)


def test_a_point_that_fails_the_check_is_not_returned(monkeypatch):
    def lying(self, model, *_):
        model.T[2, 2].value /= 2
        return SolverOutput("locally_optimal", has_point=True)

    monkeypatch.setattr(Bundled, "run", lying)
    result = solve(small_shop(), batches=3)
    assert (result.schedule, result.search[0].status) == (None, "failed")


def test_the_best_is_held_to_the_pyomo_model_though_the_others_are_not(monkeypatch):
    """A wrong f is beyond the plain check, which has no f."""
    run = Bundled.run

    def careless(self, model, *rest):
        output = run(self, model, *rest)
        if len(model.batches) == 19:
            model.f[1, 1].value += 1
        return output

    monkeypatch.setattr(Bundled, "run", careless)
    result = solve("paper:12", search="bracket")
    assert result.batches in (18, 20)
    assert {a.batches: a.status for a in result.search}[19] == "failed"


@pytest.mark.parametrize("whole_parts", [False, True])
def test_the_time_limit_gives_a_checked_schedule(whole_parts):
    result = solve(
        case("physical-four-machines", whole_parts=whole_parts), batches=23, time_limit=1e-3
    )
    assert result.status == "time_limit"
    assert check_schedule(result.schedule) == []


def test_ctrl_c_in_python_gives_the_best_so_far():
    def press(attempt):
        if attempt.batches == 5:
            raise KeyboardInterrupt

    result = solve("paper:12", progress=press)
    assert (result.status, result.batches) == ("interrupted", 5)


@pytest.mark.parametrize("solver", ["ipopt", "scip", "pounce"])
@ON_POSIX
def test_ctrl_c_at_the_terminal_gives_the_best_so_far(spawn, solver):
    flags = ["--due-date", 1e5, "--search", "all", "--solver", solver, "--json"]
    process = spawn("solve", "paper:12", *flags)
    next(line for line in process.stderr if "F =" in line)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=120)
    assert process.returncode == 130
    assert "Traceback" not in err
    assert json.loads(out)["status"] == "interrupted"
    assert json.loads(out)["flow_time"] > 0


@pytest.mark.parametrize(
    "keywords",
    [
        {"search": "best"},
        {"starts": 0},
        {"time_limit": -1},
        {"forgetting": "x"},
        {"extend": 3},
    ],
)
def test_a_bad_setting_is_named(keywords):
    with pytest.raises(InputError, match=next(iter(keywords)).replace("_", " ")):
        solve("paper:1", **keywords)


def zero_or(low, high):
    return st.just(0.0) | st.floats(low, high)


MACHINES = st.builds(
    Machine,
    name=st.just(""),
    setup=zero_or(0.01, 200),
    unit_time=st.floats(0.05, 20),
    learning=zero_or(0.01, 0.95),
    forgetting_time=st.none() | st.floats(0.1, 1e4),
)
SKILLS = st.tuples(zero_or(0.5, 1e5), zero_or(0.01, 1))  # experience; t∞ as a share of t
SHOPS = st.builds(
    Instance,
    formulation=st.sampled_from(FORMULATIONS),
    parts=st.integers(3, 9),
    due_date=st.floats(1, 1e6),
    deterioration=zero_or(1e-6, 0.3),
    min_batch=st.sampled_from([1, 0.2, 2.5]),
    whole_parts=st.booleans(),
    machines=st.lists(MACHINES, min_size=1, max_size=3),
)


@settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(SHOPS, st.lists(SKILLS, min_size=3, max_size=3), st.none() | st.floats(5, 8))
def test_a_random_shop_gives_a_valid_schedule_or_an_honest_failure(shop, skills, max_batch):
    if shop.formulation == "physical":
        pairs = list(zip(shop.machines, skills, strict=False))
        shop = with_machines(
            shop,
            experience=[experience for _, (experience, _) in pairs],
            fastest_time=[share * machine.unit_time for machine, (_, share) in pairs],
        )
    result = solve(shop.replace(max_batch=max_batch), bound=True)
    assert json.loads(result.to_json(), parse_constant=pytest.fail)["status"] == result.status
    if result.schedule is not None:
        assert check_schedule(result.schedule) == []
        assert result.status in ("locally_optimal", "feasible")
        assert result.lower_bound <= result.flow_time
    elif result.status == "infeasible":
        assert shop.due_date < result.lead_time_bound <= result.shortest_lead_time
    else:
        assert result.status == "not_found"
