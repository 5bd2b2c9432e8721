"""What a result says of an edited model: its values, its duals, and why there is no schedule."""

from pathlib import Path

import numpy as np
import openpyxl
import pyomo.environ as pyo
import pytest
from edit_oracle import EDITS, SHOP
from helpers import small_shop, written
from pyomo.gdp import Disjunct, Disjunction
from pytest import approx

from flowbatch.reports import write_report
from flowbatch.solvers import evaluate, export, load_result, solve
from flowbatch.solvers.backends.base import SolverOutput
from flowbatch.solvers.backends.bundled import Bundled


def rows(**relations):
    """An edit of single constraints, each a function of the model, beside an innocent one."""

    def extend(m):
        m.innocent = pyo.Constraint(m.batches, rule=lambda m, i: m.T[2, i] <= 150)
        for name, relation in relations.items():
            m.add_component(name, pyo.Constraint(expr=relation(m)))

    return extend


def early_bound(m):
    m.B[1, m.batches.last()].setlb(0.9 * m.d)


def fixed_sizes(m):
    m.Q[1].fix(7)
    m.Q[2].fix(7)


def own_bound(m):
    m.x = pyo.Var(bounds=(0, 2))
    rows(under=lambda m: m.Q[1] <= m.x, over=lambda m: m.Q[1] >= 3)(m)


def no_way(m):
    m.either = Disjunction(m.batches, rule=lambda m, i: [[m.Q[i] <= 2], [m.Q[i] >= 5]])
    m.middling = pyo.Constraint(expr=(3, m.Q[2], 4))


def false_logic(m):
    m.a, m.b = pyo.BooleanVar(), pyo.BooleanVar()
    m.yes, m.no = pyo.LogicalConstraint(expr=m.a), pyo.LogicalConstraint(expr=~m.a)
    m.other = pyo.LogicalConstraint(expr=m.a | m.b)


def whole_trays(m):
    m.trays = pyo.Var(domain=pyo.NonNegativeIntegers)
    rows(full=lambda m: m.Q[1] == 5 * m.trays, small=lambda m: m.Q[1] <= 4)(m)
    m.minimum_batch.deactivate()


def crossed(m):
    m.x = pyo.Var(bounds=(3, 2))
    m.uses = pyo.Constraint(expr=m.Q[1] <= m.x)


@pytest.mark.parametrize(
    ("edit", "conflict", "local"),
    [
        ([EDITS / "conflict.py", rows()], {"cap[1]", "big_last"}, False),
        (
            [EDITS / "late_material.py", rows()],
            {"material_arrives", "all_parts", "last_machine[1]"},
            True,
        ),
        (early_bound, {"B[1,3].lb", "all_parts", "last_machine[1]"}, True),
        (fixed_sizes, {"Q[1].fixed", "Q[2].fixed", "all_parts"}, False),
        (own_bound, {"under", "over", "x.ub"}, False),
        (rows(a=lambda m: m.Q[1] * m.Q[2] >= 50), {"a", "all_parts"}, True),
        (rows(a=lambda m: m.Q[1] >= 6, b=lambda m: m.T[1, 1] <= 10), {"a", "b"}, True),
        (rows(never=lambda m: pyo.Constraint.Infeasible), {"never"}, False),
        (no_way, {"either[2]", "middling"}, False),
        (false_logic, {"yes", "no"}, False),
        (whole_trays, {"full", "small", "Q[1].lb"}, False),
        (crossed, {"x.lb", "x.ub"}, False),
    ],
)
def test_a_conflict_is_named_without_the_innocent(edit, conflict, local):
    result = solve(SHOP, batches=3, extend=edit)
    assert (result.status, set(result.conflict)) == ("not_found", conflict)
    assert ("local finding" in result.reason) == local


@pytest.mark.parametrize("flags", [("--batches", 1), ("--batches", 2, "--whole-parts")])
def test_what_cannot_be_evaluated_is_named(cli, flags):
    ran = cli("solve", SHOP, "--extend", EDITS / "evaluation_error.py", *flags)
    assert ran.code == 1
    assert "cooling cannot be evaluated" in ran.words
    assert "ERROR" not in ran.out + ran.err


@pytest.mark.parametrize("search", ["algorithm1", "bracket"])
def test_a_search_follows_the_shortfall_and_ends(search):
    def edit(limit):
        return rows(short=lambda m: m.d - m.B[1, m.batches.last()] <= limit)

    hopeless = solve(SHOP, parts=40, extend=edit(20), search=search)
    assert len(hopeless.search) < 16
    assert hopeless.conflict[0] == "short"
    narrow = solve(SHOP, parts=40, extend=edit(113.2), search=search)
    assert narrow.schedule.lead_time <= 113.2 + 4 + 1e-5


def test_the_default_search_looks_past_an_n_that_a_choice_does_not_suit(monkeypatch):
    monkeypatch.setattr("flowbatch.solvers.search.history.estimate_batches", lambda *_: 3)
    result = solve(SHOP, extend=EDITS / "disjunction.py")
    found = {attempt.batches: attempt.flow_time for attempt in result.search}
    assert [found[3], found[4], result.flow_time] == approx([319, 324, 310])


def test_whole_parts_that_no_rounding_reaches():
    def with_scrap(m):
        m.all_parts.deactivate()
        m.more = pyo.Constraint(expr=sum(m.Q.values()) == m.n + 3)

    result = solve(SHOP, batches=3, whole_parts=True, extend=with_scrap)
    assert result.flow_time == approx(solve(SHOP, parts=15, batches=3, whole_parts=True).flow_time)


def test_whole_parts_that_cannot_meet_an_edit():
    result = solve(SHOP, batches=2, whole_parts=True, extend=rows(odd=lambda m: m.Q[1] == 2.5))
    assert result.conflict == ("odd",)
    assert "whole" in result.reason


@pytest.mark.parametrize(
    ("keywords", "conflict"),
    [
        ({"extend": [EDITS / "conflict.py", rows()]}, {"cap[3]", "big_last"}),
        ({"extend": EDITS / "disjunction.py"}, {"either[2]"}),
        ({"extend": lambda m: m.Q[len(m.Q)].setub(5)}, {"Q[3].ub"}),
        ({"extend": rows(quick=lambda m: m.T[1, 1] <= 3)}, {"quick"}),
        ({"max_batch": 5}, {"maximum_batch[3]"}),
    ],
)
def test_evaluate_names_what_the_sizes_break(keywords, conflict):
    result = evaluate(SHOP, [6, 4, 2], batches=3, **keywords)
    assert (result.schedule, set(result.conflict)) == (None, conflict)
    assert "given sizes" in result.reason


@pytest.mark.parametrize("whole_parts", [False, True])
def test_evaluate_calls_nothing_an_optimum_that_the_sizes_beat(whole_parts):
    result = evaluate(SHOP, [2, 3, 3, 4], batches=1, whole_parts=whole_parts)
    assert result.optimum.batches == 4
    assert result.optimum.objective <= result.objective


@pytest.mark.parametrize("whole_parts", [False, True])
def test_a_failed_n_is_never_passed_over_in_silence(monkeypatch, whole_parts):
    run = Bundled.run

    def failing(self, model, *arguments):
        return (
            SolverOutput("failed", "crash") if len(model.Q) == 4 else run(self, model, *arguments)
        )

    monkeypatch.setattr(Bundled, "run", failing)
    result = solve(SHOP, whole_parts=whole_parts, extend=rows())
    assert result.batches != 4
    assert "failed at N = 4" in " ".join(result.warnings)


def bounded(limit, how):
    def extend(m):
        if how == "x.ub":
            m.x = pyo.Var(bounds=(0, limit))
            m.under = pyo.Constraint(expr=m.Q[1] <= m.x)
        elif how == "a.cap":
            m.a, m.b = Disjunct(), Disjunct()
            m.a.cap = pyo.Constraint(expr=m.Q[1] <= limit)
            m.b.floor = pyo.Constraint(expr=m.Q[1] >= 9)
            m.either = Disjunction(expr=[m.a, m.b])
        else:
            (m.Q[1].setub if how == "Q[1].ub" else m.Q[1].fix)(limit)

    return solve(small_shop(), batches=4, extend=extend)


@pytest.mark.parametrize("how", ["Q[1].ub", "Q[1].fixed", "x.ub", "a.cap"])
def test_the_dual_of_a_bound_or_a_disjunct_is_the_slope_of_the_objective(how):
    low, high = bounded(1.499, how), bounded(1.501, how)
    duals = {row.constraint: row.dual for row in low.binding}
    assert duals[how] == approx((high.flow_time - low.flow_time) / 0.002, 1e-2)
    assert not any("flowbatch" in name for name in duals)


def test_the_zeros_of_an_sos_are_no_binding_bounds():
    result = solve(SHOP, batches=3, extend=EDITS / "sos1.py")
    assert [row.constraint for row in result.binding if row.equation in ("", "bound")] == [
        "tray[2]"
    ]


def test_own_values_reach_the_file_and_the_workbook():
    def extend(m):
        m.b = pyo.Block()
        m.b.spread = pyo.Expression(expr=abs(m.Q[1] - m.Q[3]))
        m.b.on = pyo.BooleanVar()
        m.b.rule = pyo.LogicalConstraint(expr=m.b.on)

    result = solve(SHOP, batches=3, extend=[EDITS / "piecewise.py", extend])
    sizes = result.schedule.sizes
    expected = {f"handling[{i}]": 20 * min(size, 4) for i, size in enumerate(sizes, 1)}
    assert result.values == approx(expected | {"b.spread": abs(sizes[0] - sizes[2]), "b.on": 1})
    write_report(result, "plan.json")
    write_report(result, "plan.xlsx")
    assert load_result("plan.json").values == result.values
    assert dict(list(openpyxl.load_workbook("plan.xlsx")["values"].values)[1:]) == approx(
        result.values, rel=1e-4
    )


@pytest.mark.parametrize(("share", "flow_time"), [(0.3, 252.342), (0.6, 270.705)])
def test_a_replaced_curve_gives_no_part_times_of_the_old_one(share, flow_time):
    result = solve(
        EDITS / "learners.toml", extend=EDITS / "plateau.py", parameters={"share": share}
    )
    assert result.flow_time == approx(flow_time, abs=1e-3)
    assert np.isnan(result.schedule_frame().first_part_time).all()
    assert "Saw, Drill are left out" in result.schedule.left_out["part_time"]


def test_a_change_of_sense_is_an_edit():
    result = solve(SHOP, batches=2, extend=EDITS / "maximise.py", solver="scip")
    assert (result.maximised, result.warnings, result.lower_bound) == (True, (), None)
    assert result.schedule.start.min() == approx(4)


def test_a_result_shows_itself_briefly():
    result = solve(SHOP, batches=3, extend=rows(**{"a<b": lambda m: m.Q[1] >= 20}))
    assert "a<b" in repr(result)
    assert len(repr(result)) < 100
    assert "a&lt;b" in result._repr_html_()
    assert "<td" in solve(SHOP, batches=3)._repr_html_()


def test_show_lists_an_edit_as_it_was_written(cli):
    edits = [f"--extend={EDITS / name}.py" for name in ("disjunction", "piecewise", "sos1")]
    ran = cli("show", SHOP, *edits)
    assert all(f"edit {name}" in ran.words for name in ("either 3", "curve 3", "only_one 1"))
    assert "flowbatch_" not in ran.out


def write_sol(point):
    count = len(Path("m.row").read_text().split()) - 1
    head = f"stand-in\n\nOptions\n3\n1\n1\n0\n{count}\n0\n{len(point)}\n{len(point)}\n"
    written("m.sol", head + "".join(f"{v!r}\n" for v in point) + "objno 0 0\n")


def test_a_sol_file_is_checked_against_a_disjunction(cli):
    edit = ("--extend", EDITS / "disjunction.py")
    assert cli("export", SHOP, "--batches", 3, *edit, "--out", "m.nl").code == 0
    model = solve(SHOP, batches=3, extend=edit[1]).model
    names = Path("m.col").read_text().split()
    values = [model.find_component(name).value for name in names]
    for change, code in ((0, 0), (1, 1)):
        point = [
            1 - v if change and "indicator" in n else v for n, v in zip(names, values, strict=True)
        ]
        write_sol(point)
        assert cli("check", "m.sol", *edit).code == code


def test_a_sol_file_comes_back_with_the_parameters_of_its_export(cli):
    edit = written("cap.py", "def extend(m, most=4):\n    m.Q[1].setub(most)\n")
    given = {"batches": 3, "extend": edit, "parameters": {"most": 2}}
    export(SHOP, "m.nl", **given)
    model = solve(SHOP, **given).model
    write_sol([model.find_component(name).value for name in Path("m.col").read_text().split()])
    back = cli("report", "m.sol", "--extend", edit, "--json").json
    assert (back["parameters"], back["warnings"]) == ({"most": 2}, [])
    assert back["flow_time"] == approx(310)
    assert "edit differs" in cli("check", "m.sol", "--extend", edit, "--set", "most=3").words


def test_an_edit_may_make_more_parts_than_were_ordered(cli):
    edit = "def extend(m):\n    m.all_parts.set_value(sum(m.Q.values()) == 15)\n"
    given = ("--extend", written("scrap.py", edit), "--batches", 1)
    assert "break Q[1].ub" in cli("evaluate", SHOP, "--sizes", 15, *given).words
    assert "all_parts and Q[1].ub" in cli("solve", SHOP, *given).words
    written("scrap.py", edit + "    m.Q.setub(15)\n")
    assert "In the shop 52.5" in cli("evaluate", SHOP, "--sizes", 15, *given).words


def test_a_solver_that_stops_short_is_quoted():
    def unbounded(m):
        m.bonus = pyo.Var()
        m.flow_time.expr -= m.bonus

    result = solve(SHOP, batches=2, extend=unbounded)
    assert result.status == "feasible"
    assert "Diverging_Iterates" in " ".join(result.warnings)


def test_a_schedule_that_an_edit_lets_run_late_opens_again():
    def late(m):
        m.B.setub(400)
        m.last_machine[1].set_value(m.B[2, 1] == 300)

    solve(SHOP, batches=1, extend=late).save("late.json")
    assert load_result("late.json").flow_time == approx(12 * (200 - 276))
