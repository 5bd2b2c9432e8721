"""Edits, duals and conflicts on an order book."""

import re

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from pytest import approx

from flowbatch.data import InputError, Instance
from flowbatch.solvers import solve

BOOK = Instance(
    formulation="physical",
    deterioration={"shirt": 0.01, "coat": 0},
    machines=[
        {"name": "Cut", "setup": {"shirt": 4, "coat": 6}, "unit_time": {"shirt": 2, "coat": 3}},
        {"name": "Sew", "setup": 3, "unit_time": 1.5, "learning": {"shirt": 0.1, "coat": 0.2}},
    ],
    orders=[
        {"name": "A", "item": "shirt", "parts": 10, "due_date": 150},
        {"name": "B", "item": "coat", "parts": 6, "due_date": 170, "release_date": 60},
    ],
)
SEQUENCE = ["A", "A", "B", "B"]  # as made, so that batches 1 and 2 are B's


def solved(extend, **keywords):
    return solve(BOOK, sequence=SEQUENCE, extend=extend, **keywords)


@pytest.mark.parametrize(
    ("use", "advice"),
    [
        (lambda m: m.n, "m.n_of[o]"),
        (lambda m: m.d, "m.d_of[o]"),
        (lambda m: m.delta, "m.delta_of[o]"),
        (lambda m: m.s[1], "m.s_of[1, i]"),
        (lambda m: m.t[1], "m.t_of[1, i]"),
        (lambda m: m.ell[2], "m.ell_of[2, i]"),
        (lambda m: sum(m.s.values()), "m.s_of[1, i]"),
    ],
)
def test_a_symbol_that_differs_between_batches_is_refused(use, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        solved(use)


def test_a_symbol_that_all_batches_share_is_there():
    def extend(m):
        m.cap = pyo.Constraint(expr=m.Q[4] <= m.s[2] - m.t[2])

    assert solved(extend).schedule.sizes[3] == approx(1.5)


@pytest.mark.parametrize("name", ["d_of", "s_of", "order_of", "batches_of"])
def test_replaced_data_of_the_book_is_refused(name):
    def extend(m):
        m.del_component(name)
        m.add_component(name, pyo.Param(initialize=1))

    with pytest.raises(InputError, match=f"m.{name}: is built into the equations"):
        solved(extend)


def test_a_changed_set_of_an_orders_batches_is_refused():
    with pytest.raises(InputError, match="batches_of: is built into the equations"):
        solved(lambda m: m.batches_of["A"].add(1))


def test_a_limit_by_order_holds_in_the_sequence_that_the_search_chooses(whole_search):
    def extend(m):
        m.cap = pyo.Constraint(m.batches_of["A"], rule=lambda m, i: m.Q[i] <= 2)

    def sizes_of_a(result):
        return [q for q, o in zip(result.schedule.sizes, result.orders, strict=True) if o == "A"]

    assert max(sizes_of_a(solve(BOOK))) > 2.1
    sizes = sizes_of_a(solve(BOOK, extend=extend))
    assert (max(sizes), sum(sizes)) == (approx(2), approx(10))


def test_a_disjunction():
    def extend(m):
        m.either = Disjunction(expr=[[m.Q[3] <= 2], [m.Q[3] >= 8]])

    ends = [solved(lambda m, size=size: m.Q[3].fix(size)).flow_time for size in (2, 8)]
    assert solved(extend).flow_time == approx(min(ends))


def test_the_duals_of_an_edit_and_of_a_due_date_are_slopes():
    def capped(most, due=150):
        def extend(m):
            m.cap = pyo.Constraint(expr=m.Q[3] <= most)
            m.early = pyo.Constraint(expr=m.B[2, 3] + m.T[2, 3] <= due - 20)

        return solved(extend)

    result = capped(3)
    duals = {row.constraint: row.dual for row in result.binding}
    assert duals["cap"] == approx((capped(3.001).flow_time - result.flow_time) / 0.001, 1e-2)
    assert duals["early"] == approx((capped(3, 150.01).flow_time - result.flow_time) / 0.01, 1e-2)
    assert {"all_parts[A]", "all_parts[B]"} <= set(duals)


@pytest.mark.parametrize(
    ("relation", "conflict"),
    [
        (lambda m: m.Q[1] + m.Q[2] >= 7, {"asked", "all_parts[B]"}),
        (lambda m: m.B[1, 2] <= 50, {"asked", "release_dates[2]"}),
        (lambda m: m.B[2, 3] >= 151, {"asked", "due_dates[3]"}),
    ],
)
def test_a_conflict_names_the_order_or_its_date(relation, conflict):
    result = solved(lambda m: m.add_component("asked", pyo.Constraint(expr=relation(m))))
    assert (result.schedule, set(result.conflict)) == (None, conflict)
