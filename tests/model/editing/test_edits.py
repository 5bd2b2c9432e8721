import pyomo.environ as pyo
import pytest
from helpers import EXAMPLES, FORMULATIONS, saved, small_shop, written
from pytest import approx

from flowbatch.data import InputError
from flowbatch.model import check_schedule
from flowbatch.model.editing.extension import ExtensionFile
from flowbatch.solvers import check_result, solve


def with_example(name, source="paper:12", **keywords):
    return solve(source, extend=ExtensionFile(EXAMPLES / f"{name}.py"), **keywords)


@pytest.mark.parametrize("search", ["algorithm1", "bracket"])
def test_a_cap_on_batch_size(search):
    result = with_example("cap_batch_size", parts=20, search=search)
    assert all((a.flow_time is None) == (a.batches < 8) for a in result.search)
    assert result.schedule.sizes.max() <= 2.5 + 1e-6
    assert any(row.constraint.startswith("size_cap") and row.dual < 0 for row in result.binding)


def test_a_limit_on_waiting():
    result = with_example("limit_waiting", batches=19)
    assert result.schedule.wait.max() == approx(20, abs=1e-4)
    assert solve("paper:12", batches=19).schedule.wait.max() > 20


def test_a_fixed_gradient_is_checked_as_edited():
    result = with_example("fixed_gradient", batches=19)
    assert result.replaced == ("forgetting_gradient",)
    assert set(result.model.f.extract_values().values()) == {0.15}
    assert [v.constraint for v in check_schedule(result.schedule)] == ["retained_experience"]
    assert check_result(result) == []


def test_the_search_ranks_by_the_edited_objective():
    result = with_example("makespan", parts=16)
    assert result.objective_name == "makespan"
    assert result.objective == approx(result.schedule.lead_time)
    solved = [attempt for attempt in result.search if attempt.objective is not None]
    assert result.batches == min(solved, key=lambda attempt: attempt.objective).batches
    assert result.batches != min(solved, key=lambda attempt: attempt.flow_time).batches


def test_a_maximised_objective_and_a_new_variable():
    def extend(m):
        m.smallest = pyo.Var(bounds=(0, 12))
        m.under = pyo.Constraint(m.batches, rule=lambda m, i: m.smallest <= m.Q[i])
        m.flow_time.deactivate()
        m.score = pyo.Objective(expr=m.smallest - (m.N - 4) ** 2 * 10, sense=pyo.maximize)

    result = solve(small_shop(), extend=extend)
    assert (result.batches, result.objective) == (4, approx(3))


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_replaced_equation(formulation):
    def extend(m):
        m.batch_time.deactivate()
        m.plain = pyo.Constraint(m.T.index_set(), rule=lambda m, j, i: m.T[j, i] == m.t[j] * m.Q[i])

    result = solve(small_shop(formulation), extend=extend)
    assert result.schedule.duration[1] == approx(3 * result.schedule.sizes)


def test_an_edit_that_nothing_satisfies_gives_no_schedule():
    def extend(m):
        m.never = pyo.Constraint(expr=m.T[1, 1] + m.T[2, 1] <= 1e-3)

    assert solve(small_shop(), extend=extend, batches=3).status == "not_found"


def test_an_edit_with_integers_goes_to_bonmin():
    def extend(m):
        m.trays = pyo.Var(domain=pyo.Integers, bounds=(1, 6))
        m.full_trays = pyo.Constraint(expr=m.Q[1] == 2 * m.trays)

    result = solve(small_shop(), extend=extend, batches=4)
    assert result.solver == "bonmin"
    assert result.schedule.sizes[0] in (approx(2), approx(4))


def test_a_dual_is_the_slope_of_the_objective():
    def capped(limit):
        def extend(m):
            m.cap = pyo.Constraint(expr=m.Q[1] <= limit)

        return solve(small_shop(), extend=extend, batches=4)

    slope = (capped(1.501).flow_time - capped(1.499).flow_time) / 0.002
    assert capped(1.5).binding_frame().set_index("constraint").dual["cap"] == approx(slope, 1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def extend(m):\n    pass\n    m.Q[0]\n", "edit.py, line 3: KeyError"),
        ("def extend(m)\n", "edit.py, line 1: SyntaxError"),
        ("import no_such_module\n", "edit.py, line 1: ModuleNotFoundError"),
        ("x = 1\n", "edit.py: defines no function extend"),
        ("def extend(m):\n    m.flow_time.deactivate()\n", "no active objective"),
        (
            "def extend(m):\n    @m.Constraint(m.batches)\n    def c(m, i):\n        return m.q\n",
            "edit.py, line 4: AttributeError",
        ),
    ],
)
def test_an_error_in_the_file_points_to_its_line(cli, text, message):
    ran = cli("solve", "paper:1", "--extend", written("edit.py", text))
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert len(ran.err.splitlines()) == 1


def test_two_objectives_are_refused():
    with pytest.raises(InputError, match="both active"):
        solve(small_shop(), extend=lambda m: setattr(m, "other", pyo.Objective(expr=m.Q[1])))


def test_what_an_edit_prints_stays_out_of_the_json(cli):
    edit = written("edit.py", "def extend(m):\n    print('hello')\n")
    ran = cli("solve", saved(small_shop()), "--extend", edit, "--json")
    assert ran.json["edited"]
    assert "hello" in ran.err


def test_show_lists_the_equations_and_the_edit(cli):
    ran = cli("show", "paper:12", "--batches", 3, "--extend", EXAMPLES / "cap_batch_size.py")
    assert all(f"({number})" in ran.out for number in range(16, 30))
    assert "edit size_cap 3 A tray holds 2.5." in ran.words


def test_several_files_all_apply(cli):
    first = written("first.py", "def extend(m):\n    m.Q[1].fix(2)\n")
    second = written("second.py", "def extend(m):\n    m.Q[2].fix(3)\n")
    flags = ("--batches", 3, "--extend", first, "--extend", second, "--json")
    result = cli("solve", saved(small_shop()), *flags).json
    assert result["sizes"] == approx([2, 3, 7])
    assert result["warnings"] == []


def test_an_edit_that_changes_nothing_gets_a_warning():
    def extend(m):
        pyo.Constraint(expr=m.Q[1] <= 2)

    assert "The edit changed no" in solve(small_shop(), batches=3, extend=extend).warnings[0]


def test_an_edit_of_a_copy_is_refused():
    with pytest.raises(InputError, match="returns another model"):
        solve(small_shop(), batches=3, extend=lambda m: m.clone())
