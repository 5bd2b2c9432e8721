"""Whatever an edit writes is honoured, as a grid search confirms, or is refused by name."""

import csv
import importlib
import math
from dataclasses import replace
from functools import reduce

import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from edit_oracle import EDITS, SHOP, grid, least
from helpers import ROOT
from pyomo import dae, mpec, network
from pyomo.contrib.cp import IntervalVar, SequenceVar
from pyomo.contrib.piecewise import PiecewiseLinearFunction
from pyomo.core.base.component import ActiveComponent, ModelComponentFactory
from pyomo.core.base.matrix_constraint import MatrixConstraint
from pyomo.core.expr import MaxExpression, MinExpression
from pyomo.gdp import Disjunct, Disjunction
from pytest import approx

from flowbatch.data import InputError, load_instance
from flowbatch.model import build_model
from flowbatch.model.editing import kinds
from flowbatch.model.editing.edited import EditedModel
from flowbatch.model.editing.extension import bind
from flowbatch.solvers import evaluate, export, solve

HONOURED, REFUSED = {}, {}


def honoured(answer):
    """`answer` takes the sizes on the grid, and gives the least objective."""

    def note(edit):
        HONOURED[edit.__name__] = edit, answer
        return edit

    return note


def refused(message):
    def note(edit):
        REFUSED[edit.__name__] = edit, message
        return edit

    return note


def add_cost(m, cost):
    m.flow_time.deactivate()
    m.total = pyo.Objective(expr=m.flow_time.expr + cost)


def small_or_large(q):
    return (q <= 2) | (q >= 5)


@honoured(lambda q: least(small_or_large(q).all(0)))
def disjunctions_in_blocks(m):
    @m.Block(m.batches)
    def tray(b, i):
        b.inner = pyo.Block()
        b.inner.either = Disjunction(expr=[m.Q[i] <= 2, m.Q[i] >= 5])


@honoured(lambda q: least(small_or_large(q).all(0)))
def a_hull_that_the_edit_applies_itself(m):
    m.either = Disjunction(m.batches, rule=lambda m, i: [[m.Q[i] <= 2], [m.Q[i] >= 5]])
    pyo.TransformationFactory("gdp.hull").apply_to(m)


@honoured(lambda q: least(q[0] % 5 == 0))
def a_stepped_variable_of_an_inactive_block(m):
    m.spare = pyo.Block()
    m.spare.load = pyo.Var(domain=pyo.RangeSet(0, 12, 5))
    m.spare.deactivate()
    m.loaded = pyo.Constraint(expr=m.Q[1] == m.spare.load)


@honoured(lambda q: least(q[0] <= 2))
def a_fixed_boolean_with_a_binary_of_its_own(m):
    m.rush, m.is_rush = pyo.BooleanVar(), pyo.Var(domain=pyo.Binary)
    m.rush.associate_binary_var(m.is_rush)
    m.rush.fix(True)
    m.small = pyo.Constraint(expr=m.Q[1] <= 12 - 10 * m.is_rush)


@honoured(lambda q: least(extra=np.where(q > 3.5, 9, 0).sum(0)))
def disjuncts_with_a_cost(m):
    m.fee = pyo.Var(m.batches)
    m.hand = Disjunct(m.batches)
    m.crane = Disjunct(m.batches)
    for i in m.batches:
        m.hand[i].light = pyo.Constraint(expr=m.Q[i] <= 3.5)
        m.hand[i].free = pyo.Constraint(expr=m.fee[i] == 0)
        m.crane[i].paid = pyo.Constraint(expr=m.fee[i] == 9)
    m.lift = Disjunction(m.batches, rule=lambda m, i: [m.hand[i], m.crane[i]])
    add_cost(m, sum(m.fee.values()))


@honoured(lambda q: least((q[0] <= 1.5) | ((q[0] >= 4) & ((q[1] <= 2) | (q[1] >= 6)))))
def nested_disjunctions(m):
    m.small, m.large = Disjunct(), Disjunct()
    m.small.size = pyo.Constraint(expr=m.Q[1] <= 1.5)
    m.large.size = pyo.Constraint(expr=m.Q[1] >= 4)
    m.large.then = Disjunction(expr=[[m.Q[2] <= 2], [m.Q[2] >= 6]])
    m.either = Disjunction(expr=[m.small, m.large])


@honoured(lambda q: least((q[0] * q[1] >= 25) | (q[2] >= 7)))
def a_nonlinear_inclusive_or(m):
    ways = [[m.Q[1] * m.Q[2] >= 25], [pyo.sqrt(m.Q[3] - 6) >= 1]]
    m.either = Disjunction(expr=ways, xor=False)


@honoured(lambda q: least((grid().start[0] >= 193) | (q[0] >= 6)))
def a_disjunction_on_times(m):
    m.either = Disjunction(expr=[[m.B[1, 1] >= 193], [m.T[1, 1] >= 12]])


@honoured(lambda q: least())
def a_disjunction_switched_off(m):
    m.either = Disjunction(expr=[[m.Q[1] <= 1], [m.Q[1] >= 9]])
    m.either.deactivate()


@honoured(lambda q: least((q[0] >= 5) & (q[1] <= 2) | (q[0] <= 2) & (q[1] >= 5)))
def logic_on_indicators(m):
    m.either = Disjunction([1, 2], rule=lambda m, i: [[m.Q[i] <= 2], [m.Q[i] >= 5]])
    large = [m.either[i].disjuncts[1].indicator_var for i in (1, 2)]
    m.just_one = pyo.LogicalConstraint(expr=pyo.exactly(1, large))


@honoured(lambda q: least((q[1] <= 3) & (q[2] <= 3)))
def booleans_tied_to_binaries_in_a_block(m):
    m.y = pyo.Var(m.batches, domain=pyo.Binary)
    m.tray = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 3 + 9 * m.y[i])
    m.b = pyo.Block()
    m.b.large = pyo.BooleanVar(m.batches)
    for i in m.batches:
        m.b.large[i].associate_binary_var(m.y[i])
    m.b.large[1].fix(True)
    m.b.rules = pyo.LogicalConstraintList()
    m.b.rules.add(m.b.large[1].implies(~pyo.lor(m.b.large[2], m.b.large[3])))


@honoured(lambda q: least((q[0] <= 2) | (q[1] <= 2)))
def logic_in_a_disjunct(m):
    m.a, m.b = pyo.BooleanVar(), pyo.BooleanVar()
    m.one, m.two = Disjunct(), Disjunct()
    m.one.size = pyo.Constraint(expr=m.Q[1] <= 2)
    m.two.rule = pyo.LogicalConstraint(expr=m.a & m.b)
    m.small, m.any = Disjunct(), Disjunct()
    m.small.size = pyo.Constraint(expr=m.Q[2] <= 2)
    m.first, m.second = Disjunction(expr=[m.one, m.two]), Disjunction(expr=[m.small, m.any])
    m.link = pyo.LogicalConstraint(expr=m.b.equivalent_to(m.small.indicator_var))


POINTS, PRICES = [0, 3, 5, 13], [0, 30, 32, 72]


def priced(q):
    return least(extra=np.interp(q, POINTS, PRICES).sum(0))


for form in ("INC", "DCC", "MC"):

    def curve(m, form=form):
        m.b = pyo.Block()
        m.b.price = pyo.Var(m.batches, bounds=(0, 100))
        m.b.curve = pyo.Piecewise(
            m.batches, m.b.price, m.Q, pw_pts=POINTS, f_rule=PRICES, pw_constr_type="EQ",
            pw_repn=form,
        )  # fmt: skip
        add_cost(m, sum(m.b.price.values()))

    HONOURED[f"piecewise_{form}"] = curve, priced


@honoured(lambda q: least(extra=np.where(q[1] > 3, 2, 0)))
def a_piecewise_step_as_a_lower_bound(m):
    m.fee = pyo.Var()
    steps = {"pw_pts": [0, 3, 3, 13], "f_rule": [0, 0, 2, 2], "pw_constr_type": "LB"}
    m.step = pyo.Piecewise(m.fee, m.Q[2], **steps)
    add_cost(m, m.fee)


@honoured(priced)
def a_piecewise_linear_function(m):
    m.price = PiecewiseLinearFunction(
        points=POINTS, function=lambda q: np.interp(q, POINTS, PRICES)
    )
    add_cost(m, sum(m.price(q) for q in m.Q.values()))


@honoured(lambda q: least((q[0] <= 2.5) | (q[2] <= 2.5)))
def an_sos2_of_unbounded_variables(m):
    m.over = pyo.Var(m.batches, domain=pyo.NonNegativeReals)
    m.tray = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] == 2.5 + m.over[i])
    m.neighbours = pyo.SOSConstraint(var=m.over, sos=2)


@honoured(lambda q: least((q[0] == 2) | (q[1] == 2)))
def an_sos1_with_negative_members_in_a_block(m):
    m.b = pyo.Block()
    m.b.off = pyo.Var([1, 2], bounds=(-5, 10))
    m.b.size = pyo.Constraint([1, 2], rule=lambda b, i: m.Q[i] == 2 + b.off[i])
    m.b.one = pyo.SOSConstraint(rule=lambda b: ([b.off[1], b.off[2]], [1, 2]), sos=1)


@honoured(lambda q: least((q[0] >= 2) & (q[1] >= 3) & ((q[0] == 2) | (q[1] == 3))))
def complementarity(m):
    m.pair = mpec.Complementarity(expr=mpec.complements(m.Q[1] >= 2, m.Q[2] >= 3))


@honoured(lambda q: least(np.isin(q, [1, 2.5, 3.5, 7, 6]).all(0)))
def a_list_of_sizes(m):
    m.trays = pyo.Set(initialize=[1, 2.5, 3.5, 7, 6])
    for q in m.Q.values():
        q.domain = m.trays


@honoured(lambda q: least(q[0] % 3 == 2))
def steps_of_three(m):
    m.x = pyo.Var(domain=pyo.RangeSet(2, 11, 3))
    m.same = pyo.Constraint(expr=m.x == m.Q[1])


@honoured(lambda q: least(abs(q[0] - q[1]) >= 3))
def abs_from_below(m):
    m.apart = pyo.Constraint(expr=abs(m.Q[1] - m.Q[2]) >= 3)


@honoured(lambda q: least(extra=-4 * abs(q[2] - 4)))
def abs_as_a_reward_in_a_named_expression(m):
    m.spread = pyo.Expression(expr=abs(m.Q[3] - 4))
    add_cost(m, -4 * m.spread)


@honoured(lambda q: least(extra=8 * (q.max(0) - q.min(0))))
def max_and_min(m):
    sizes = tuple(m.Q.values())
    add_cost(m, 8 * (MaxExpression(sizes) - MinExpression(sizes)))


@honoured(lambda q: least(q[0] <= 2))
def an_if_on_a_parameter(m):
    m.strict = pyo.Param(initialize=1, mutable=True)
    m.cap = pyo.Constraint(expr=m.Q[1] <= pyo.Expr_if(m.strict >= 1, 2, 9))


@honoured(lambda q: least(q[0] <= 2))
def a_branch_that_is_never_taken(m):
    m.strict = pyo.Param(initialize=1, mutable=True)
    m.cap = pyo.Constraint(expr=pyo.Expr_if(m.strict >= 1, m.Q[1], pyo.ceil(m.Q[2])) <= 2)


@honoured(lambda q: least(abs(q[0] - q[2]) >= 3))
def abs_under_a_negative_factor(m):
    m.apart = pyo.Constraint(expr=-abs(m.Q[1] - m.Q[3]) / 2 <= -1.5)


@honoured(lambda q: least((q[1] >= q[0] + 2) & (q[1] <= q[2] + 1)))
def variable_limits(m):
    m.between = pyo.Constraint(expr=(m.Q[1] + 2, m.Q[2], m.Q[3] + 1))


@honoured(lambda q: least(q[0] >= 8))
def a_root_with_no_value_at_the_start(m):
    m.cooling = pyo.Constraint(expr=pyo.sqrt(m.Q[1] - 7) >= 1)


@honoured(lambda q: least(q[0] > 6, -9 * np.log(np.maximum(q[0] - 6, 1e-9))))
def a_logarithm_in_the_objective(m):
    add_cost(m, -9 * pyo.log(m.Q[1] - 6))


@honoured(lambda q: least(extra=2 * np.sqrt(9 * q[0])))
def a_quotient_by_a_variable_with_no_value(m):
    m.speed = pyo.Var(domain=pyo.NonNegativeReals)
    add_cost(m, m.Q[1] / m.speed + 9 * m.speed)


@honoured(lambda q: least(q[0] == q[2]))
def an_arc(m):
    m.first, m.last = network.Port(), network.Port()
    m.first.add(m.Q[3], "size")
    m.last.add(m.Q[1], "size")
    m.same = network.Arc(ports=(m.first, m.last))


@honoured(lambda q: least(q[0] <= 2))
def what_demands_nothing_by_itself(m):
    m.names, m.steps, m.view = pyo.Set(initialize="ab"), pyo.RangeSet(2), pyo.SetOf([1])
    m.time, m.spare, m.flags = dae.ContinuousSet(bounds=(0, 1)), pyo.VarList(), pyo.BooleanVarList()
    m.goals, m.pairs, m.notes = pyo.ObjectiveList(), mpec.ComplementarityList(), pyo.Suffix()
    m.unused, m.plug = pyo.ExternalFunction(math.erf), pyo.Connector()
    m.inner = pyo.ConcreteModel()
    m.inner.rows = pyo.ConstraintList()
    m.act = pyo.BuildAction(rule=lambda m: m.inner.rows.add(m.Q[1] <= 2))
    m.sure = pyo.BuildCheck(rule=lambda m: True)


@refused(r"cap: Expr_if.*Disjunction")
def an_if_on_a_variable(m):
    m.cap = pyo.Constraint(expr=m.Q[2] <= pyo.Expr_if(m.Q[1] >= 3, 2, 9))


@refused(r"total: ceil.*integer variable")
def a_ceiling(m):
    add_cost(m, 5 * pyo.ceil(m.Q[1] / 2))


@refused(r"cap: .*Piecewise")
def an_external_function(m):
    m.erf = pyo.ExternalFunction(math.erf)
    m.cap = pyo.Constraint(expr=m.erf(m.Q[1]) <= 0.99)


@refused(r"rule: .*Disjunction")
def logic_on_relations(m):
    m.rule = pyo.LogicalConstraint(expr=pyo.lor(m.Q[1] <= 2, m.Q[1] >= 5))


@refused("curve: .*pw_repn")
def a_piecewise_form_that_pyomo_gets_wrong(m):
    m.price = pyo.Var()
    form = {"pw_constr_type": "EQ", "pw_repn": "BIGM_BIN"}
    m.curve = pyo.Piecewise(m.price, m.Q[1], pw_pts=POINTS, f_rule=PRICES, **form)


@refused("lone: is in no active Disjunction")
def a_lone_disjunct(m):
    m.lone = Disjunct()
    m.lone.cap = pyo.Constraint(expr=m.Q[1] <= 2)


@refused("slope: a DerivativeVar.*discretise")
def a_derivative(m):
    m.time = dae.ContinuousSet(bounds=(0, 1))
    m.heat = pyo.Var(m.time)
    m.slope = dae.DerivativeVar(m.heat)


@refused("area: a.* Integral")
def an_integral(m):
    m.time = dae.ContinuousSet(bounds=(0, 1))
    m.area = dae.Integral(m.time, wrt=m.time, rule=lambda m, t: m.Q[1] * t)


@refused("job: a.* IntervalVar")
def an_interval(m):
    m.job = IntervalVar(length=3)


@refused("order: a SequenceVar")
def a_sequence(m):
    m.order = SequenceVar()


@refused("sosno: write an SOSConstraint")
def an_sos_by_suffix(m):
    m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.Q[1]] = 1


@refused("odd: a Novelty cannot be solved")
def a_kind_that_pyomo_may_add(m):
    class Novelty(ActiveComponent):
        def __init__(self):
            super().__init__(ctype=Novelty)

    m.odd = Novelty()


@refused(r"x: its domain.*Disjunction")
def a_domain_with_a_hole(m):
    m.x = pyo.Var(domain=pyo.RangeSet(0, 1, 0) | pyo.RangeSet(4, 5, 0))


@refused("cap: limit has no value")
def an_unset_parameter(m):
    m.limit = pyo.Param(mutable=True)
    m.cap = pyo.Constraint(expr=m.Q[1] <= m.limit)


@refused("total: price is NaN")
def a_nan_parameter(m):
    m.price = pyo.Param(mutable=True, initialize=math.nan)
    add_cost(m, m.price * m.Q[1])


@refused(r"cap: .* is NaN")
def a_nan_coefficient_in_a_disjunct(m):
    m.a, m.b = Disjunct(), Disjunct()
    m.a.cap = pyo.Constraint(expr=np.float64("nan") * m.Q[1] + m.Q[2] <= 2)
    m.either = Disjunction(expr=[m.a, m.b])


@refused(r"Q\[2\]: a bound is NaN")
def a_nan_bound(m):
    m.Q[2].setub(math.nan)


@refused(r"Q\[2\]: its value is nan")
def fixed_at_nan(m):
    m.Q[2].fix(math.nan)


@refused("x: is fixed, but has no value")
def fixed_at_nothing(m):
    m.x = pyo.Var()
    m.x.fix()


@refused("on: is fixed, but has no value")
def a_boolean_fixed_at_nothing(m):
    m.on = pyo.BooleanVar()
    m.on.fix()
    m.rule = pyo.LogicalConstraint(expr=m.on)


@refused("x: is fixed at 0.5, but must be whole")
def half_a_binary(m):
    m.x = pyo.Var(domain=pyo.Binary)
    m.x.fix(0.5, skip_validation=True)


@refused("one: a weight is NaN")
def a_nan_weight(m):
    m.one = pyo.SOSConstraint(var=m.Q, sos=2, weights={1: 1, 2: math.nan, 3: 2})


@refused("deep: is nested too deeply")
def a_long_chain(m):
    m.deep = pyo.Constraint(expr=reduce(lambda x, _: (x + 1) / 2, range(1500), m.Q[1]) <= 9)


@refused("m.Q must stay")
def a_deleted_size(m):
    del m.Q[2]


@refused(r"cap: log\(beta\[1,1\]\) cannot be evaluated")
def a_logarithm_of_a_fixed_zero(m):
    m.cap = pyo.Constraint(expr=m.Q[1] + pyo.log(m.beta[1, 1]) <= 3)


@refused("total: .* cannot be evaluated")
def a_quotient_by_a_fixed_zero(m):
    add_cost(m, m.Q[1] / m.beta[1, 1])


@refused("cap: later has no expression")
def an_empty_expression(m):
    m.later = pyo.Expression()
    m.cap = pyo.Constraint(expr=m.Q[1] + m.later <= 2)


@refused("m.d: is built into the equations")
def a_replaced_due_date(m):
    m.del_component(m.d)
    m.d = pyo.Param(initialize=50)


@refused("m.batches: is built into the equations")
def a_replaced_set(m):
    m.del_component(m.batches)
    m.batches = pyo.RangeSet(5)


@refused("m.cap: is not a component")
def a_bare_relation(m):
    m.cap = m.Q[1] <= 2


@refused("cap: its variable .* is not on the model")
def a_variable_that_is_not_on_the_model(m):
    stray = pyo.Var()
    stray.construct()
    m.cap = pyo.Constraint(expr=m.Q[1] <= stray)


@refused("rows: a MatrixConstraint")
def a_matrix(m):
    m.rows = MatrixConstraint([1.0], [0], [0, 1], [None], [2.0], [m.Q[1]])


def scip_optimum(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


@pytest.mark.parametrize("name", HONOURED)
def test_an_edit_is_honoured_by_the_default_solver_and_in_an_export(name):
    edit, answer = HONOURED[name]
    result = export(SHOP, "model.nl", batches=3, extend=edit).result
    assert result.objective == approx(answer(grid().q), abs=0.1)
    assert scip_optimum("model.nl") == approx(result.objective, rel=1e-5)


@pytest.mark.parametrize("name", REFUSED)
def test_an_edit_is_refused_by_name(name):
    edit, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        solve(SHOP, batches=3, extend=edit)


def test_every_kind_of_pyomos_is_honoured_or_refused():
    for module in ("contrib.cp", "contrib.piecewise", "dae", "gdp", "mpec", "network"):
        importlib.import_module(f"pyomo.{module}")
    tried = set()
    for edit, _ in (*HONOURED.values(), *REFUSED.values()):
        edit(m := build_model(load_instance(SHOP), 3))
        found = m.component_objects(descend_into=(pyo.Block, Disjunct))
        tried |= {kind.__name__ for component in found for kind in type(component).__mro__}
    assert set(ModelComponentFactory) - {"AbstractModel"} <= tried
    assert tried >= kinds.PLAIN | kinds.REWRITTEN
    table = (ROOT / "docs" / "editing.md").read_text(encoding="utf-8")
    assert [kind for kind in kinds.PLAIN | kinds.REWRITTEN if f"`{kind}`" not in table] == []


with (EDITS / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = {row["edit"]: row["objective"] for row in csv.DictReader(file)}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_reference_edits(cli, whole_search, name):
    check_reference_edit(cli, name)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_reference_edits_with_scip(cli, name):
    check_reference_edit(cli, name, "--solver", "scip")


def check_reference_edit(cli, name, *solver):
    ran = cli("solve", SHOP, "--batches", 3, "--extend", EDITS / f"{name}.py", "--json", *solver)
    if EXPECTED[name]:
        assert ran.json["objective"] == approx(float(EXPECTED[name]), abs=1e-3)
    else:
        assert ran.code == 2
        assert {"nan_limit": "r[2]", "param_replaced": "m.s"}[name] in ran.err


@pytest.mark.parametrize(("name", "objective"), [("abs_objective", 312), ("disjunction", 319)])
def test_whole_parts(name, objective):
    result = solve(SHOP, batches=3, whole_parts=True, extend=EDITS / f"{name}.py")
    assert result.objective == approx(objective)


@pytest.mark.parametrize("name", ["disjunction", "piecewise", "sos1"])
def test_the_lp_file_and_the_plugin(name):
    edit, objective = bind(EDITS / f"{name}.py"), approx(float(EXPECTED[name]), abs=1e-3)
    export(SHOP, "model.lp", batches=3, extend=edit)
    assert scip_optimum("model.lp") == objective

    edit(m := build_model(load_instance(SHOP), 3))
    with pytest.raises(ValueError, match=r"(either|curve|only_one).*casadi_bonmin"):
        pyo.SolverFactory("casadi_ipopt").solve(m)
    assert pyo.check_optimal_termination(pyo.SolverFactory("casadi_bonmin").solve(m))
    assert pyo.value(next(m.component_data_objects(pyo.Objective, active=True))) == objective
    assert not any("flowbatch" in component.name for component in m.component_objects())


def test_the_plugin_refuses_by_name():
    a_derivative(m := build_model(load_instance(SHOP), 3))
    with pytest.raises(InputError, match="slope"):
        pyo.SolverFactory("casadi_ipopt").solve(m)


@pytest.mark.parametrize(
    ("edit", "name"),
    [
        (nested_disjunctions, "either"),
        (logic_on_indicators, "just_one"),
        (an_sos2_of_unbounded_variables, "neighbours"),
        (HONOURED["piecewise_INC"][0], "b.curve"),
        (a_list_of_sizes, "Q"),
    ],
)
def test_a_faulty_transformation_would_not_pass_the_check(monkeypatch, edit, name):
    build = EditedModel.__init__

    def forgetful(self, *arguments):
        build(self, *arguments)
        for row in self.edit.rows:
            if self.edit.written.origin(row).parent_component().name == name:
                row.deactivate()
        self.edit = replace(self.edit, rows=tuple(row for row in self.edit.rows if row.active))

    monkeypatch.setattr(EditedModel, "__init__", forgetful)
    result = solve(SHOP, batches=3, extend=edit)
    assert result.schedule is None
    assert "does not hold as it is written" in " ".join(result.warnings)


def test_a_proof_does_not_rest_on_an_assumed_bound():
    result = solve(SHOP, batches=3, extend=disjuncts_with_a_cost, solver="scip")
    assert result.status != "optimal"
    assert "fee lacks a bound" in " ".join(result.warnings)


def test_a_far_due_date_does_not_drown_a_disjunction():
    def edit(m):
        m.either = Disjunction(expr=[[m.B[1, 1] >= m.d - 7], [m.T[1, 1] >= 12]])

    answer = HONOURED["a_disjunction_on_times"][1](grid().q)
    assert solve(SHOP, due_date=1e8, batches=3, extend=edit).objective == approx(answer, abs=0.02)


def by_hand(m, big):
    m.large = pyo.Var(m.batches, domain=pyo.Binary)
    m.most = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 2 + big * m.large[i])
    m.least = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] >= 5 - big * (1 - m.large[i]))


@pytest.mark.parametrize(("big", "solver"), [(1e6, None), (1e9, None), (1e7, "scip")])
def test_a_big_m_of_ones_own_does_not_widen_the_check(big, solver):
    result = solve(SHOP, batches=3, extend=by_hand, parameters={"big": big}, solver=solver)
    assert result.schedule.sizes == approx([2, 5, 5], abs=1e-5)


def test_a_big_m_does_not_excuse_given_sizes():
    result = evaluate(SHOP, [4.5, 5, 2.5], batches=3, extend=by_hand, parameters={"big": 1e9})
    assert result.schedule is None


def test_an_integer_of_an_inactive_disjunct_stays_whole():
    def extend(m):
        m.either = Disjunction(expr=[[m.Q[2] >= 9], [m.Q[2] <= 9]])
        unused = m.either.disjuncts[0]
        unused.trays = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
        m.full = pyo.Constraint(expr=m.Q[1] == 3.5 * unused.trays)
        unused.deactivate()

    result = solve(SHOP, batches=3, extend=extend, solver="scip")
    assert (result.status, result.schedule.sizes[0]) == ("optimal", approx(3.5))
