"""Whatever an edit calls its components, each reader gets a file that it can read."""

import re
import shutil
import subprocess
from pathlib import Path

import gurobipy
import highspy
import pyomo.environ as pyo
import pyscipopt
import pytest
from helpers import small_shop
from pytest import approx

from flowbatch.solvers import export

OVENS = ["Oven-1", "Oven 1", "oven_1", "Öfen", "Ofen", "炉一", "炉二", "a\nb", "x" * 300, "x" * 301]
NAMES = [
    *("end", "free", "st", "bounds", "Inflow", "nan", "e1", "1st", "_", "solve", "sum", "α", "β"),
    *("ONE_VAR_CONSTANT", "ONE_VAR_CONST__", "GAMS_OBJECTIVE", "c_e_all_parts_", "Q_1_", "q"),
    *("all_parts_", "cap", "cap__hi", "y" * 300),
]


def awkward(m):
    """Each variable has a value of its own, so that two under one label would show."""
    m.heat = pyo.Var(OVENS, bounds=(0, 99))
    for name in NAMES:
        m.add_component(name, pyo.Var(bounds=(0, 99)))
    variables = [*m.heat.values(), *map(m.component, NAMES)]
    m.least = pyo.Constraint(OVENS, rule=lambda m, oven: m.heat[oven] >= 1 + OVENS.index(oven))
    m.cap_ = pyo.Constraint(expr=(1, m.Q[1], 99))
    for number, name in enumerate(NAMES, 20):
        m.add_component(f"{name} ", pyo.Constraint(expr=m.component(name) >= number))
    m.flow_time.expr += sum(variables)


def by_glpk(path):
    if not shutil.which("glpsol"):
        pytest.skip("GLPK is not installed")
    subprocess.run(["glpsol", "--lp", path, "-o", "glpk.txt"], check=True, capture_output=True)
    return float(re.search(r"Objective: .* = (\S+)", Path("glpk.txt").read_text())[1])


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    highs.run()
    return highs.getObjectiveValue()


def by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(path)
    scip.optimize()
    return scip.getObjVal()


def by_gurobi(path):
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        pytest.skip(str(error))
    with environment, gurobipy.read(path, environment) as problem:
        problem.optimize()
        return problem.ObjVal


@pytest.mark.parametrize("reader", [by_glpk, by_highs, by_scip, by_gurobi])
def test_a_reader_of_lp_finds_the_objective(reader):
    done = export(small_shop(), "m.lp", batches=1, extend=awkward)
    assert reader("m.lp") == approx(done.result.objective, rel=1e-6)


def test_scip_reads_the_names_of_an_nl():
    done = export(small_shop(), "m.nl", batches=1, extend=awkward)
    assert by_scip("m.nl") == approx(done.result.objective, rel=1e-6)


@pytest.mark.parametrize(("ending", "longest"), [("gms", 63), ("bar", 15)])
def test_labels_are_legal_and_unique_whatever_their_case(ending, longest):
    export(small_shop(), f"m.{ending}", batches=2, extend=awkward)
    text = Path(f"m.{ending}").read_text(encoding="ascii")
    lists = re.findall(r"^(?:POSITIVE[ _])?(?:VARIABLES|EQUATIONS)\s([^;]*);", text, re.MULTILINE)
    labels = " ".join(lists).replace(",", " ").split()
    assert len({label.lower() for label in labels}) == len(labels) > 2 * len(OVENS + NAMES)
    for label in set(labels) - {"GAMS_OBJECTIVE", "c_e_FIX_ONE_VAR_CONST__"}:
        assert re.fullmatch(r"[A-Za-z]\w*_(_lo|_hi)?", label)
        assert len(label) <= longest


def test_plain_names_stay_and_a_legend_gives_the_others():
    export(small_shop(), "m.lp", batches=2, extend=awkward)
    text = Path("m.lp").read_text(encoding="ascii")
    for part in (" Q(1)\n", "c_e_all_parts_:", "\nflow_time:", "\\ end_ is 'end'\n"):
        assert part in text
    assert "\\ heat(Oven_1)_2_ is 'heat[Oven 1]'\n" in text
