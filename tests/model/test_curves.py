import math

import numpy as np
import pytest
from helpers import FORMULATIONS, small_shop, with_machines
from pytest import approx
from scipy.integrate import dblquad, quad

from flowbatch import model as curves
from flowbatch.data import Instance, Machine
from flowbatch.model.formulations import formulation_of as Shop
from flowbatch.solvers import solve


def test_part_time_is_learning_times_deterioration():
    x = np.array([1, 2, 40])
    assert curves.learning_time(x, 3, 0.5) == approx(3 / np.sqrt(x))
    assert curves.deterioration_time(x, 3, 0.01) == approx([3.03, 3.06, 4.2])
    assert curves.part_time(x, 3, 0.5, 0.01) == approx([3.03, 3.06, 4.2] / np.sqrt(x))


def test_forgetting_curve_leaves_the_part_time_at_the_break_and_rises_by_its_gradient():
    times = curves.forgetting_curve([20, 40], 3, 0.33, 0.01, experience=20, gradient=0.25)
    assert times == approx(curves.part_time(20, 3, 0.33, 0.01) * np.array([1, 2**0.25]))


def test_theorems_1_and_2():
    lowest, back = curves.fastest_part(0.33, 0.01), curves.break_even_part(0.33, 0.01)
    assert (lowest, back) == approx((49.2537, 812.5295), abs=1e-4)
    assert curves.part_time(lowest * np.array([0.99, 1, 1.01]), 3, 0.33, 0.01).argmin() == 1
    assert curves.part_time(back, 3, 0.33, 0.01) == approx(3)


@pytest.mark.parametrize(("learning", "deterioration"), [(0.05, 0.05), (0, 0.01), (0.3, 0)])
def test_there_may_be_no_break_even_part(learning, deterioration):
    assert curves.break_even_part(learning, deterioration) is None


def test_learning_alone_has_no_fastest_part():
    assert curves.fastest_part(0.3, 0) == math.inf
    with pytest.raises(ValueError, match="learning"):
        curves.fastest_part(1, 0.01)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("deterioration", [0, 0.02])
def test_solved_batch_times_equal_numerical_integrals(formulation, deterioration):
    shop = small_shop(formulation, deterioration=deterioration)
    m = solve(with_machines(shop, learning=[0.3, 0, 0.2]), batches=3).model

    def integral(j, i):
        t, ell, q, alpha, beta = m.t[j], m.ell[j], m.Q[i](), m.alpha[j, i](), m.beta[j, i]()

        def time(practice, wear):
            return t * (1 + deterioration * (beta + wear)) * (alpha + practice) ** -ell

        if formulation == "physical" or (formulation, j, i) == ("published", 1, 3):
            return quad(lambda x: time(x, x), 0, q)[0]
        return dblquad(time, 0, q, 0, q)[0]

    assert m.T.extract_values() == approx({index: integral(*index) for index in m.T}, rel=1e-6)


@pytest.mark.parametrize(("pause", "left"), [(0, 200), (10, 93.97), (300, 1), (900, 1)])
def test_the_learn_forget_curve(pause, left):
    machine = Machine(setup=1, unit_time=0.2, learning=0.152, forgetting_time=300)
    shop = Shop(Instance(formulation="physical", parts=9, due_date=9, machines=[machine]))
    assert shop.retained(np.array([[200.0]]), np.array([[pause]])).item() == approx(left, abs=0.01)
