"""Each constraint family, held against its equation on a solved model."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import FORMULATIONS, small_shop, with_machines
from pytest import approx

from flowbatch.data import InputError
from flowbatch.model import build_model, check_schedule
from flowbatch.model.editing.residuals import check_model, equation_of, slack
from flowbatch.solvers import solve

K, N = 3, 4
FAMILIES = {}


def family(name, number, variable, step):
    """Register a family's test, and a step of one variable that must break the family."""

    def register(test):
        FAMILIES[name] = number, variable, step
        return test

    return register


class Solved:
    """A solved model's numbers, under the paper's symbols."""

    def __init__(self, formulation):
        self.formulation, self.physical = formulation, formulation == "physical"
        self.model = solve(small_shop(formulation, max_batch=11), batches=N).model
        for name in ("Q", "B", "T", "alpha", "beta", "f", "I", "J", "s", "t", "ell"):
            setattr(self, name, self.model.component(name).extract_values())
        self.d, self.delta = self.model.d.value, self.model.delta.value

    def gained(self, j, i):
        return self.alpha[j, i + 1] + self.Q[i + 1]

    def gone_on(self, j, i, pause):
        """Z of (8)."""
        rest = 1 - self.ell[j]
        return (pause * rest / self.t[j] + self.gained(j, i) ** rest) ** (1 / rest)


@pytest.fixture(scope="module", params=FORMULATIONS)
def v(request):
    return Solved(request.param)


@family("flow_time", 16, None, 0)
def test_flow_time(v):
    assert v.model.flow_time() == approx(sum((v.d - v.B[1, i]) * v.Q[i] for i in v.Q))


@family("last_machine", 17, "B[3,2]", 50)
def test_last_machine(v):
    for i in v.Q:
        latest = v.d - (i - 1) * v.s[K] - sum(v.T[K, h] for h in range(1, i + 1))
        idles = v.physical and i > 1
        assert v.B[K, i] <= latest + 1e-6 if idles else v.B[K, i] == approx(latest, abs=1e-6)


@family("last_batch", 18, "B[1,1]", 50)
def test_last_batch(v):
    for j in range(1, K):
        wait = v.B[j + 1, 1] - v.B[j, 1] - v.T[j, 1]
        assert wait >= -1e-6 if v.physical else wait == approx(0, abs=1e-6)


@family("batch_order", 19, "B[1,3]", 50)
def test_batch_order(v):
    gaps = [v.B[j, i - 1] - v.s[j] - v.T[j, i] - v.B[j, i] for j, i in v.B if j < K and i > 1]
    assert min(gaps) == approx(0, abs=1e-5)


@family("machine_order", 20, "B[2,3]", -50)
def test_machine_order(v):
    gaps = [v.B[j + 1, i] - v.T[j, i] - v.B[j, i] for j, i in v.B if j < K and i > 1]
    assert min(gaps) == approx(0, abs=1e-5)


@family("time_zero", 21, "B[1,4]", -2000)
def test_time_zero(v):
    first_setup = v.s[1] * v.physical
    due = 0.998 * (v.d - v.B[1, N] + first_setup)
    tight = solve(small_shop(v.formulation, due_date=due), batches=N)
    assert tight.schedule.start[0, -1] == approx(first_setup, abs=1e-4)
    assert tight.flow_time > v.model.flow_time()


@family("batch_time", 22, "T[2,2]", 0.01)
def test_batch_time_with_no_effects(v):
    shop = with_machines(small_shop(v.formulation, deterioration=0), learning=[0, 0, 0])
    m = solve(shop, batches=N).model
    for j, i in m.T:
        single = v.physical or (v.formulation, j, i) == ("published", 1, N)
        assert m.T[j, i]() == approx(m.t[j] * m.Q[i]() ** (1 if single else 2))


@family("retained_experience", 23, "alpha[2,2]", 0.01)
def test_retained_experience(v):
    assert [v.alpha[j, N] for j in v.s] == [int(v.physical)] * K
    for j, i in v.I:
        e, ell, f = v.gained(j, i), v.ell[j], v.f[j, i]
        if v.physical:
            c = (1 - ell) / (v.t[j] * e ** (1 - ell))
            left = e ** max(0, 1 - math.log1p(c * v.I[j, i]) / math.log1p(c * v.model.D[j]))
        else:
            z = v.gone_on(j, i, v.I[j, i])
            left = (1 + v.delta * e) * e ** ((ell + f) / ell) * z ** (-f / ell)
            assert left == approx((1 + v.delta * e) ** (1 + 1 / ell))  # the break cancels
        assert v.alpha[j, i] == approx(left, rel=1e-6)


@family("forgetting_gradient", 24, "f[2,2]", 0.01)
def test_forgetting_gradient_brings_the_part_time_back_to_t(v):
    for j, i in v.I:
        e, z = v.gained(j, i), v.gone_on(j, i, v.model.D[j] if v.physical else v.I[j, i])
        at_the_break = e ** -v.ell[j] * (1 if v.physical else 1 + v.delta * e)
        assert at_the_break * (z / e) ** v.f[j, i] == approx(1)


@family("deterioration", 25, "beta[2,2]", 0.01)
def test_deterioration_is_the_root_that_the_paper_prints(v):
    assert [v.beta[1, i] for i in v.Q] == [0] * N
    for j, i in v.J:
        e = v.beta[j - 1, i] + v.Q[i]
        root = math.sqrt((1 + v.delta * e) ** 2 + 2 * v.delta * v.J[j, i] / v.t[j - 1])
        assert v.beta[j, i] == approx((root - 1) / v.delta * v.t[j - 1] / v.t[j])


@family("interruption", 26, "I[2,2]", 0.01)
def test_interruption(v):
    assert approx({(j, i): v.B[j, i] - v.B[j, i + 1] - v.T[j, i + 1] for j, i in v.I}) == v.I


@family("waiting", 27, "J[2,2]", 0.01)
def test_waiting(v):
    waits = {(j, i): v.B[j, i] - v.B[j - 1, i] - v.T[j - 1, i] for j, i in v.J}
    assert approx(waits, abs=1e-6) == v.J


@family("all_parts", 28, "Q[2]", 0.01)
def test_all_parts(v):
    assert sum(v.Q.values()) == approx(12)


@family("minimum_batch", 29, "Q[2]", -12)
def test_minimum_batch(v):
    assert min(v.Q.values()) < 2.8
    sizes = solve(small_shop(v.formulation, min_batch=2.8), batches=N).schedule.sizes
    assert sizes.min() == approx(2.8)


@family("maximum_batch", 29, "Q[2]", 12)
def test_maximum_batch(v):
    assert max(v.Q.values()) > 3.1
    sizes = solve(small_shop(v.formulation, max_batch=3.1), batches=N).schedule.sizes
    assert sizes.max() == approx(3.1)


def test_an_experienced_operator_with_a_fastest_time_works_at_the_integral():
    shop = with_machines(small_shop("physical"), experience=[40, 0, 7], fastest_time=[1, 3, 0])
    schedule = solve(shop, batches=N).schedule
    assert schedule.experience[:, -1] == approx([41, 1, 8])
    for j, machine in enumerate(shop.machines):
        floor, rest = machine.fastest_time, machine.unit_time - machine.fastest_time
        for i, size in enumerate(schedule.sizes):
            x = np.linspace(0, size, 2001)
            pace = floor + rest * (schedule.experience[j, i] + x) ** -machine.learning
            worn = 1 + shop.deterioration * (schedule.wear[j, i] + x)
            assert schedule.duration[j, i] == approx(np.trapezoid(pace * worn, x), rel=1e-5)


def test_every_family_has_a_test_a_number_and_a_meaning(v):
    components = v.model.component_objects((pyo.Objective, pyo.Constraint))
    found = {component.name: equation_of(component) for component in components}
    assert {name: number for name, (number, _) in found.items()} == {
        name: f"({number})" for name, (number, *_) in FAMILIES.items()
    }
    assert all(meaning for _, meaning in found.values())


@pytest.mark.parametrize("name", [name for name, entry in FAMILIES.items() if entry[1]])
def test_a_family_notices_a_step_out_of_line(v, name):
    _, variable, step = FAMILIES[name]
    variable, rows = v.model.find_component(variable), v.model.component(name).values()
    before = variable.value
    assert min(map(slack, rows)) > -1e-6
    variable.set_value(before + step, skip_validation=True)
    broken = {violation.constraint for violation in check_model(v.model)}
    variable.set_value(before)
    assert name in broken


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("forgetting", ["smooth", "big-m"])
def test_every_variable_has_finite_bounds_and_a_start(formulation, forgetting):
    m = build_model(small_shop(formulation), N, forgetting=forgetting)
    for variable in m.component_data_objects(pyo.Var):
        assert -math.inf < variable.lb <= variable.value <= variable.ub < math.inf, variable.name


def test_whole_parts_make_q_integer():
    assert all(q.is_integer() for q in build_model(small_shop(whole_parts=True), N).Q.values())


def test_the_model_grows_linearly_with_n():
    def size(batches):
        rows = build_model(small_shop(parts=200), batches).component_data_objects(pyo.Constraint)
        return sum(row.expr.size() for row in rows)

    assert size(60) - size(40) == size(40) - size(20)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize(
    "changes",
    [{"setup": [0, 0, 0]}, {"setup": [5, 0, 5]}, {"learning": [0, 0.3, 0]}, {"learning": [0] * 3}],
)
def test_zero_cases_solve(formulation, changes):
    result = solve(with_machines(small_shop(formulation), **changes))
    assert result.status == "locally_optimal"
    assert not result.warnings
    assert check_schedule(result.schedule) == []


@pytest.mark.parametrize("batches", [0, 13, 2.5, True])
def test_a_number_of_batches_that_does_not_fit_is_refused(batches):
    with pytest.raises(InputError, match="batches"):
        build_model(small_shop(), batches)
