"""The functions that IPOPT is given, against Pyomo's own values and against finite differences."""

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import FORMULATIONS, case, small_shop
from pyomo.core.expr import MaxExpression, MinExpression
from pytest import approx

from flowbatch.model import build_model
from flowbatch.solvers.backends.nlp import Nlp

STEP = 1e-6


def every_operation():
    """With shared nodes, a variable in two slots, and rows of one shape in opposite orders."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), initialize={0: 0.3, 1: 1.7, 2: 0.6, 3: 2.2})
    m.held, m.price = pyo.Var(initialize=1.5), pyo.Param(initialize=3, mutable=True)
    m.held.fix()
    a, b, c, d = m.x.values()
    m.shared = pyo.Expression(expr=a * b + m.price)
    m.goal = pyo.Objective(expr=m.shared**2 - 4 * c / d + 7 * a + 5, sense=pyo.maximize)
    m.rows = pyo.ConstraintList()
    for body in (
        a**2 * d,
        d**2 * a,
        b**d + 2**c - m.held * pyo.log(b + d) + m.shared * pyo.sqrt(m.shared),
        -pyo.exp(a * c) + pyo.sin(b) * pyo.tanh(c) + abs(a - d) * b,
        MaxExpression((a * a, b * c)) + MinExpression((d / b, c**3)),
        pyo.Expr_if(a <= b, c * d, a) + 3 * a - a,
    ):
        m.rows.add(body <= 9)
    m.rows.add(a * b == c * d)
    m.scaling_factor = pyo.Suffix()
    m.scaling_factor[a], m.scaling_factor[b] = 4, 0.5
    return m


MODELS = {name: lambda name=name: build_model(small_shop(name), 3) for name in FORMULATIONS} | {
    "big-m": lambda: build_model(small_shop("physical"), 3, forgetting="big-m"),
    "orders": lambda: build_model(case("orders/two-items"), 5),
    "every operation": every_operation,
}


@pytest.fixture(params=MODELS)
def model(request):
    return MODELS[request.param]()


def near_the_start(nlp):
    return nlp.start + np.random.default_rng(0).uniform(0, 0.01, len(nlp.start))


def call(nlp, name, z, *multipliers):
    return nlp.graph.functions[name].call([z, nlp.parameters, *multipliers])[-1].full()


def differences(function, z):
    steps = STEP * np.eye(len(z))
    return np.hstack([(function(z + step) - function(z - step)) / (2 * STEP) for step in steps])


def test_the_values_are_the_models(model):
    nlp = Nlp(model)
    z = near_the_start(nlp)
    for variable, value in zip(nlp.variables, nlp.values(z), strict=True):
        variable.set_value(value, skip_validation=True)
    (objective,) = model.component_data_objects(pyo.Objective)
    assert call(nlp, "nlp_f", z).item() == approx(nlp.scaled_cost(nlp.sense * objective()))
    g = call(nlp, "nlp_g", z).ravel()
    slacks = np.minimum(g - nlp.lower_g, nlp.upper_g - g) * nlp.row_scale[1:]
    assert slacks == approx([row.slack() for row in nlp.constraints], abs=1e-8)


def test_the_gradient_and_the_jacobian(model):
    nlp = Nlp(model)
    z = near_the_start(nlp)
    gradient = differences(lambda z: call(nlp, "nlp_f", z), z)
    jacobian = differences(lambda z: call(nlp, "nlp_g", z), z)
    assert call(nlp, "nlp_grad_f", z).ravel() == approx(gradient.ravel(), abs=1e-6)
    assert call(nlp, "nlp_jac_g", z) == approx(jacobian, abs=1e-6)


def test_the_hessian_of_the_lagrangian(model):
    nlp = Nlp(model)
    z, sigma = near_the_start(nlp), 0.7
    multipliers = np.random.default_rng(1).normal(size=(len(nlp.constraints), 1))

    def gradient(z):
        return sigma * call(nlp, "nlp_grad_f", z) + call(nlp, "nlp_jac_g", z).T @ multipliers

    hessian = call(nlp, "nlp_hess_l", z, sigma, multipliers)
    assert np.abs(hessian).max() > 0.01
    assert hessian == approx(np.triu(differences(gradient, z)), rel=1e-5, abs=1e-6)
