"""Other programs read the exports."""

import os
from pathlib import Path

import highspy
import pyscipopt
import pytest
from helpers import EXAMPLES, saved, small_shop, written
from pytest import approx
from stand_ins import by_pounce

from flowbatch.solvers import export, read_solution

CAP = EXAMPLES / "cap_batch_size.py"


def by_scip(path, **parameters):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(path)
    scip.setParams({"limits/time": 200} | parameters)
    scip.optimize()
    return scip


def test_scip_reaches_the_papers_f_from_the_nl(cli):
    assert cli("export", "paper:12", "--out", "m.nl").code == 0
    assert "Q[19]" in Path("m.col").read_text().split()
    assert "machine_order[1,2]" in Path("m.row").read_text().split()
    assert by_scip("m.nl", **{"limits/primal": 52_860.65}).getObjVal() == approx(52_860.6, abs=0.05)


def test_scip_reaches_the_papers_f_from_the_exact_lp(cli):
    said = "The exact model, which is quadratic and nonconvex"
    assert said in cli("export", "paper:1", "--out", "m.lp").words
    assert said in Path("m.lp").read_text()[:300]
    assert by_scip("m.lp", **{"limits/primal": 59_895.25}).getObjVal() == approx(59_895.2, abs=0.05)


def test_highs_reaches_the_papers_f_from_the_linearised_lp(cli):
    said = "first-order linearisation"
    assert said in cli("export", "paper:12", "--out", "m.lp").words
    assert said in Path("m.lp").read_text()[:300]
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("m.lp")
    highs.run()
    assert highs.getObjectiveValue() == approx(52_860.6, abs=0.05)


def test_whole_parts_stay_integer_in_an_export():
    done = export(small_shop("physical", whole_parts=True), "m.nl", batches=3)
    scip = by_scip("m.nl", **{"limits/nodes": 0, "presolving/maxrounds": 0})
    assert sum(variable.vtype() == "INTEGER" for variable in scip.getVars()) == 3
    assert done.result.batches == 3


def test_the_way_back_from_an_outside_solver(cli):
    export("paper:12", "m.nl", batches=19)
    solution = by_pounce("m.nl")
    assert "passes the check" in cli("check", solution).out
    result = cli("report", solution, "--json").json
    assert (result["status"], result["flow_time"]) == ("locally_optimal", approx(52_860.57))


def test_the_way_back_needs_the_same_edit(cli):
    cli("export", "paper:12", "--batches", 25, "--extend", CAP, "--out", "m.nl")
    solution = by_pounce("m.nl")
    assert "the same --extend" in cli("report", solution).err
    assert max(cli("report", solution, "--extend", CAP, "--json").json["sizes"]) <= 2.5 + 1e-6


def test_a_spoilt_sol_gives_no_schedule(cli):
    export(small_shop(), "m.nl", batches=3)
    solution = by_pounce("m.nl")
    lines = solution.read_text().splitlines()
    last = max(n for n, line in enumerate(lines) if line.startswith("objno")) - 1
    lines[last] = str(float(lines[last]) - 5)
    solution.write_text("\n".join(lines) + "\n")
    assert read_solution(solution).schedule is None
    solution.write_text("\n".join(lines[:20]))
    assert cli("check", solution).code == 2


@pytest.mark.parametrize("ending", ["gms", "bar", "lp"])
@pytest.mark.parametrize("forgetting", ["smooth", "big-m"])
def test_an_export_holds_the_edit_and_no_if(cli, ending, forgetting):
    flags = ["--batches", 2, "--forgetting", forgetting, "--extend", CAP, "--out", f"m.{ending}"]
    assert cli("export", saved(small_shop("physical", parts=4)), *flags).code == 0
    text = Path(f"m.{ending}").read_text()
    assert "size_cap" in text
    assert "Expr_if" not in text
    assert ("remembers" in text) == (forgetting == "big-m")


def test_an_n_with_no_schedule_has_an_nl_but_no_linearisation(cli):
    assert cli("export", "paper:12", "--batches", 1, "--out", "m.nl").code == 0
    assert cli("export", "paper:12", "--batches", 1, "--out", "m.lp").code == 1
    assert not Path("m.lp").exists()


def test_an_unknown_ending_is_refused(cli):
    ran = cli("export", "paper:12", "--out", "m.mps")
    assert ran.code == 2
    assert ".nl, .lp, .gms, .bar" in ran.err


def test_a_sol_that_may_answer_another_model_gets_a_warning(cli):
    edit = written("edit.py", "def extend(m):\n    m.Q[1].setub(3)\n")
    cli("export", saved(small_shop()), "--batches", 3, "--extend", edit, "--out", "m.nl")
    answer = by_pounce("m.nl")
    assert "Warning" not in cli("report", answer, "--extend", edit).words
    written("edit.py", "def extend(m):\n    m.Q[1].setub(4)\n")
    os.utime(answer, (0, 0))
    words = cli("report", answer, "--extend", edit).words
    assert "may answer an earlier export" in words
    assert "The edit differs" in words


def test_an_nl_without_names_leaves_none_beside_it_and_comes_back(cli):
    arguments = ("export", saved(small_shop()), "--batches", 3, "--out")
    cli(*arguments, "m.nl")
    assert cli(*arguments, "m.nl", "--no-names").code == 0
    assert sorted(path.name for path in Path().glob("m.*")) == ["m.flowbatch.json", "m.nl"]
    assert read_solution(by_pounce("m.nl")).status == "locally_optimal"
    assert "only an .nl" in cli(*arguments, "m.lp", "--no-names").err


def test_an_export_takes_the_shops_keywords():
    assert export(small_shop(), "m.nl", batches=2, parts=9).result.instance.parts == 9
