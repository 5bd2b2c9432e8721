"""Other solvers and exports on order books, and with crews, bundles and closed hours."""

import functools
import json
import shutil
from pathlib import Path

import pyscipopt
import pytest
from helpers import ROOT, saved
from pytest import approx
from stand_ins import by_pounce, solve_if_licensed

from flowbatch.data import Instance
from flowbatch.solvers import export, read_solution, solve

CUT = {"setup": 2, "unit_time": 1}
SEW = {"setup": 3, "unit_time": 4, "learning": 0.2, "forgetting_time": 5000}
BOOK = Instance(
    machines=[CUT, SEW | {"unit_time": {"shirt": 4, "coat": 6}}],
    orders=[
        {"name": "Müller & Co", "item": "shirt", "parts": 6, "due_date": 200, "weight": 2},
        {"name": "B-7", "item": "coat", "parts": 3, "due_date": 190, "release_date": 20},
    ],
    min_batch=2.5,
)
SEQUENCE = ["Müller & Co", "B-7", "Müller & Co"]
CREWS = Instance(
    machines=[CUT | {"transfer_time": 2}, SEW | {"operators": 2}], parts=11, bundle=4, due_date=200
)
NIGHTS = Instance(
    machines=[CUT, SEW | {"unit_time": 20}],
    parts=6,
    min_batch=2.5,
    forget_when_closed=True,
    time_unit="min",
    start_date="2027-03-01T08:00",
    due_date="2027-03-05T09:00",
    shifts=["08:00-09:00"],
)
SHOPS = {
    "best sequence": (BOOK, {}),
    "given sequence": (BOOK, {"sequence": SEQUENCE}),
    "crews and bundles": (CREWS, {"batches": 2}),
    "closed hours": (NIGHTS, {"batches": 2}),
}


@functools.cache
def by_default(shop):
    instance, keywords = SHOPS[shop]
    return solve(instance, **keywords).flow_time


@pytest.mark.parametrize(
    ("shop", "solver"),
    [
        *((shop, "scip") for shop in SHOPS),
        *(("given sequence", solver) for solver in ("gurobi", "xpress", "maingo", "bonmin")),
        *(("closed hours", solver) for solver in ("gurobi", "pounce")),
    ],
)
def test_another_solver_agrees_and_claims_only_its_model(shop, solver):
    instance, keywords = SHOPS[shop]
    result = solve_if_licensed(instance, solver=solver, **keywords)
    assert result.flow_time == approx(by_default(shop), rel=1e-5)
    scope = {"given sequence": "this sequence", "crews and bundles": "this N"}.get(shop)
    is_proven = scope is not None and solver not in ("bonmin", "pounce")
    assert (result.status == "optimal") == is_proven
    assert result.bound_scope == (scope if is_proven else None)


@pytest.mark.parametrize(
    ("shop", "flags", "words"),
    [
        (BOOK, [], "optimal for its batch sequence and for no other"),
        (
            BOOK,
            ["--sequence", ",".join(SEQUENCE)],
            "proven by the solver, for this batch sequence only",
        ),
        (NIGHTS, ["--batches", 2], "with its closed hours where they fall, and for no other"),
    ],
)
def test_the_report_says_what_a_proof_covers(cli, shop, flags, words):
    assert words in cli("solve", saved(shop), "--solver", "scip", *flags).words


@pytest.mark.parametrize("batches", [1, 2, 5, 6])
def test_a_due_date_at_the_end_of_a_shift_can_be_met_exactly(batches):
    result = solve(NIGHTS.replace(min_batch=1), batches=batches)
    assert result.status == "locally_optimal"
    assert result.schedule.end[-1, 0] == approx(NIGHTS.due_date)


def test_a_sequence_that_is_infeasible_says_nothing_of_the_others():
    tight = BOOK.replace(due={"Müller & Co": 45})
    late = solve(tight, sequence=["B-7", "Müller & Co"], solver="scip")
    assert (late.status, late.lead_time_bound) == ("infeasible", None)
    assert solve(tight, solver="scip").orders[0] == "B-7"


@pytest.mark.parametrize("shop", ["best sequence", "given sequence", "closed hours"])
def test_an_nl_comes_back_as_the_same_plan(shop):
    instance, keywords = SHOPS[shop]
    done = export(instance, "m.nl", **keywords)
    assert ("closed hours" if instance is NIGHTS else "this batch sequence only") in done.meaning
    result = read_solution(by_pounce("m.nl"))
    assert (result.status, result.orders) == ("locally_optimal", done.result.orders)
    assert result.flow_time == approx(done.result.flow_time, rel=1e-6)


def test_bundles_stay_whole_in_an_nl_and_a_relaxed_answer_is_rejected():
    done = export(CREWS, "m.nl", batches=2)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem("m.nl")
    scip.optimize()
    assert scip.getObjVal() == approx(done.result.flow_time, rel=1e-5)
    assert read_solution(by_pounce("m.nl")).schedule is None


@pytest.mark.parametrize("ending", ["lp", "gms", "bar"])
def test_a_file_names_its_sequence(cli, ending):
    ran = cli("export", saved(BOOK), "--sequence", ",".join(SEQUENCE), "--out", f"m.{ending}")
    assert "holds for this batch sequence only" in ran.words
    assert f"as made: {SEQUENCE!a}" in Path(f"m.{ending}").read_text(encoding="ascii")


@pytest.mark.parametrize("shop", ["given sequence", "closed hours"])
def test_a_local_optimum_is_an_optimum_of_its_tangent(shop):
    instance, keywords = SHOPS[shop]
    done = export(instance, "m.lp", **keywords)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem("m.lp")
    scip.optimize()
    assert scip.getObjVal() == approx(done.result.flow_time, rel=1e-4)


def test_an_overbooked_book_is_exported_only_for_a_given_sequence():
    overbooked = BOOK.replace(due={"Müller & Co": 10})
    assert "Name a --sequence" in export(overbooked, "m.nl").meaning
    assert not Path("m.nl").exists()
    done = export(overbooked, "m.nl", sequence=SEQUENCE)
    assert "No schedule was found" in done.meaning
    assert json.loads(Path("m.flowbatch.json").read_text())["sequence"] == SEQUENCE


def test_the_earliest_due_date_goes_into_the_export():
    shop = CREWS.replace(bundle=None, whole_parts=False)
    done = export(shop, "m.nl", batches=2, due_date="earliest")
    assert read_solution(by_pounce("m.nl")).instance.due_date == done.result.instance.due_date < 60


def test_a_released_export_comes_back():
    for ending in (".flowbatch.json", ".sol"):
        shutil.copyfile(ROOT / "tests" / "released" / f"export{ending}", f"m{ending}")
    result = read_solution("m.sol")
    assert (result.status, result.flow_time) == ("locally_optimal", approx(397.6311))
