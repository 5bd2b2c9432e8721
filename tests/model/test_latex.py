"""The model as LaTeX: it says the model's rows, reads as the paper does, and compiles."""

import random
import re
import shutil
import subprocess
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pyomo.environ as pyo
import pytest
from helpers import CASES, EXAMPLES, FORMULATIONS, case, saved, small_shop, with_machines, written
from latex_reader import printed_rows
from pyomo.core.expr import EqualityExpression
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements
from pytest import approx

from flowbatch.data import load_instance
from flowbatch.model import build_model, model_latex
from flowbatch.model.editing.extension import bind


def irregular(m, gap=0.5, d=3):
    @m.Constraint(m.batches)
    def so_far(m, i):
        r"""Größe: 50% of α & β ≤ $x_1$ #1 {a} \bad ~ ^ 中 ą."""
        return sum(m.Q[h] for h in m.batches if h <= i) >= gap * i

    m.pairs = pyo.ConstraintList()
    for i in m.batches:
        for later in range(i + 1, m.N + 1):
            m.pairs.add(m.Q[i] <= m.Q[later] + d)
        m.pairs.add(m.T[1, i] <= 100 * i**0.5)
    m.pairs.add(m.B[1, 2] * m.Q[4] - (m.Q[1] - m.Q[3]) * 2 >= -1e-7)
    m.near = pyo.Constraint(range(1, len(m.batches)), rule=lambda m, b: m.Q[b] + m.Q[b + 1] <= 40)
    m.no_pattern = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] >= m.Q[i * i % 3 + 1] / 9)
    m.all_waits = pyo.Constraint(expr=sum(m.J.values()) <= pyo.exp(m.delta) * m.d / d)
    m.price = pyo.Param(m.machines, initialize=lambda m, j: j - 1)
    loads = (m.price[j] * sum(m.T[j, i] for i in m.batches) ** 2 for j in m.machines)
    steps = (abs(m.Q[i] - m.Q[i - 1]) for i in m.batches_after_first)
    m.flow_time.deactivate()
    m.gain = pyo.Objective(expr=-sum(loads) - sum(steps) * m.Q[1], sense=pyo.maximize)

    @m.Block(m.batches)
    def tray(b, i):
        b.x = pyo.Var(within=pyo.NonNegativeIntegers)
        b.holds = pyo.Constraint(expr=m.Q[i] <= 3 * b.x)

    m.machine_order[1, 3].set_value(m.B[1, 3] + 5 <= m.B[2, 3] - m.T[1, 3])
    m.batch_order[2, 2].deactivate()


def choices(m):
    m.small, m.large = Disjunct(m.batches), Disjunct(m.batches)
    for i in m.batches:
        m.small[i].limit = pyo.Constraint(expr=m.Q[i] <= 2)
        m.large[i].limit = pyo.Constraint(expr=m.Q[i] >= 4)
    m.size = Disjunction(m.batches, rule=lambda m, i: [m.small[i], m.large[i]])
    m.few = pyo.LogicalConstraint(expr=m.small[1].indicator_var.implies(~m.small[2].indicator_var))
    m.z = pyo.Var(bounds=(0, 5))
    m.slack = Complementarity(expr=complements(m.z >= 0, m.Q[1] - 1 >= 0))
    m.J[2, 1].setlb(15)
    m.Q[2].fix(3)


def uneven(formulation):
    """Zeros and ones, which Pyomo drops from an expression and which change an equation."""
    shop = small_shop(formulation)
    return with_machines(shop, setup=[0, 1, 8], unit_time=[2, 1, 1.5], learning=[0.2, 0, 0.15])


MIXED = ["shirts", "trousers", "shirts", "shirts", "trousers", "trousers"]
NIGHTS = {"parts": 240, "max_batch": 120, "due_date": "2027-03-02 07:00"}
MODELS = {
    **{name: (small_shop(name), {"batches": 4}) for name in FORMULATIONS},
    **{f"{name}, uneven": (uneven(name), {"batches": 3}) for name in FORMULATIONS},
    "one batch": (small_shop(), {"batches": 1}),
    "big-m": (small_shop("physical"), {"batches": 3, "forgetting": "big-m"}),
    "book": (case("orders/two-items"), {"sequence": MIXED}),
    "book, unsplit": (case("orders/two-items"), {"sequence": MIXED[:2]}),
    "crews": (case("line/crews", parts=200), {"batches": 4}),
    "closed hours": (case("line/garment", **NIGHTS), {"batches": 3}),
    "irregular": (small_shop("physical"), {"batches": 5, "extend": irregular}),
    **{
        path.stem: (small_shop(), {"batches": 4, "extend": path})
        for path in [*sorted(EXAMPLES.glob("*.py")), CASES / "deep-edits" / "two_deliveries.py"]
    },
}
for name in filter(re.compile("order_book").match, MODELS):
    MODELS[name] = load_instance(EXAMPLES / "order_book.toml"), MODELS[name][1] | {"batches": 12}


def rows_of(m):
    rows = defaultdict(list)
    for entry in m.component_data_objects((pyo.Constraint, pyo.Objective), active=True):
        found = rows[re.sub(r"\[.*?\]", "", entry.name)]
        if entry.ctype is pyo.Objective:
            found.append((r"\min" if entry.is_minimizing() else r"\max", pyo.value(entry)))
            continue
        sides = [pyo.value(side) for side in entry.expr.args if side is not None]
        sign = "=" if isinstance(entry.expr, EqualityExpression) else r"\le"
        found += [(sign, left - right) for left, right in pairwise(sides)]
    return rows


@pytest.mark.parametrize("name", MODELS)
def test_the_printed_families_are_the_models_rows(name):
    """The text is read back, and worked out at a point where no two rows have the same value."""
    shop, keywords = MODELS[name]
    document = model_latex(shop, **keywords)
    assert "plain numbers" not in str(document)
    m = build_model(shop, **{key: value for key, value in keywords.items() if key != "extend"})
    if "extend" in keywords:
        bind(keywords["extend"])(m)
    draw = random.Random(1)
    for variable in m.component_data_objects(pyo.Var):
        if not variable.fixed:
            moved = (variable.value or 0.1) * draw.uniform(1.001, 1.02)
            variable.set_value(moved, skip_validation=True)
    printed, rows = printed_rows(document, m), rows_of(m)
    for family, own in rows.items():
        signs, values = zip(*sorted(printed.pop(family)), strict=True)
        assert signs == tuple(sign for sign, _ in sorted(own)), family
        assert values == approx([value for _, value in sorted(own)], rel=1e-6, abs=1e-5), family
    for family, own in printed.items():  # the rest are definitions, fixed values and bounds
        assert m.component(family.partition(".")[0]).ctype is not pyo.Constraint
        assert all(value == approx(0, abs=1e-6) for sign, value in own if sign == "="), family


def test_the_papers_model_reads_as_the_paper_does():
    text = str(model_latex("paper:12", 5))
    tags = " ".join(re.findall(r"\\tag\{(\w+)\}", text))
    assert tags == "16 17a 17b 18 19 20 21 22a 22b 23a 23b 24 25a 25b 26 27 28 29"
    assert r"\min \quad \sum_{i=1}^{N} (d - B_{1,i}) \, Q_{i} \tag{16}" in text
    scope = r"j = 1, \dots, k - 1,\; i = 2, \dots, N"
    assert rf"B_{{j,i}} \le B_{{j+1,i}} - T_{{j,i}}, \qquad {scope} \tag{{20}}" in text


def test_a_book_is_written_by_order():
    text = str(model_latex(case("orders/two-items"), sequence=MIXED))
    assert r"\sum_{i \in \mathcal{B}_{o}} Q_{i} = n_{o}, \qquad o \in \mathcal{O}" in text
    assert r"I_{j,i} = B_{j,i} - B_{j,\pi(i)} - T_{j,\pi(i)}" in text


def test_lists_and_running_sums_are_written_once():
    text = str(model_latex(small_shop(), 5, extend=irregular))
    assert r"\sum_{i'=1}^{i} Q_{i'} \ge i \cdot \mathit{gap}, \qquad i = 1, \dots, N" in text
    assert r"\qquad i = 1, \dots, N - 1,\; i' = i + 1, \dots, N" in text
    assert r"Q_{i} + Q_{i+1} \le 40, \qquad i = 1, \dots, N - 1" in text


def test_an_edit_has_its_docstring_and_what_it_replaced_is_left_out(cli):
    edits = [f"--extend={EXAMPLES / name}.py" for name in ("makespan", "limit_waiting")]
    ran = cli("export", saved(small_shop()), *edits, "--batches", 3, "--out", "model.tex")
    assert (ran.code, "model.tex" in ran.out) == (0, True)
    text = Path("model.tex").read_text(encoding="utf-8")
    assert "First start to due date." in text
    assert r"\min \quad d - B_{1,N} \tag{E1}" in text
    assert "A batch must not cool down between machines." in text
    assert "tag{16}" not in text


def test_choices_and_limits_are_written_or_named():
    text = str(model_latex(small_shop(), 4, extend=choices))
    for formula in (r"Q_{i} \le 2", r"\Rightarrow \lnot", r"J_{2,1} \ge 15", "Q_{2} = 3"):
        assert formula in text
    assert r"\texttt{slack} (Complementarity) is also part of the model." in text


def test_an_edit_that_needs_plain_numbers_is_written_with_them():
    def picky(m):
        m.cap = pyo.Constraint(expr=m.Q[1] <= (6 if type(m.t[1]) is float else 5))

    text = str(model_latex(small_shop(), 3, extend=picky))
    assert r"Q_{1} \le 6" in text
    assert "plain numbers" in text


def test_a_notebook_gets_markdown():
    text = model_latex("paper:12", 3)._repr_markdown_()
    assert "| $s_{j}$ | `s` | Set-up time of a batch. |" in text
    assert "$$\n" + r"\begin{aligned} & B_{1,N} \ge 0 \end{aligned} \tag{21}" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_it_compiles_and_fits_the_page():
    odd = (small_shop(), {"batches": 4, "extend": choices})
    texts = [str(model_latex(shop, **keywords)) for shop, keywords in (*MODELS.values(), odd)]
    bodies = [re.split(r"\\(?:begin|end)\{document\}", text)[1] for text in texts[1:]]
    written("all.tex", texts[0].replace(r"\end{document}", "".join(bodies) + r"\end{document}"))
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], capture_output=True)
    log = Path("all.log").read_text(encoding="latin-1")
    assert (done.returncode, re.findall(r"^(?:!|Overfull|Missing char).*", log, re.M)) == (0, [])
