"""Table 1 as a careful modeller would script it: Algorithm 1, one Pyomo model for each N.

python benchmarks/baseline.py

It solves the published formulation only, and checks nothing. That lets it drop f, I and J, and put
(23) in closed form. The model reaches the same IPOPT as an .nl file, which CasADi expands into
scalar operations. Nothing is imported from flowbatch, so none of its start-up is counted here.
"""

import os
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the flowbatch command does

import casadi
import pyomo.environ as pyo
from pyomo.repn.plugins.nl_writer import NLWriter

PARTS, SETUP, UNIT_TIME = 60, (52, 50, 54), (3, 5, 4)
DETERIORATION = (0, 0.005, 0.01, 0.015)
GRADIENTS = ((0, 0, 0), (0.11, 0.13, 0.15), (0.24, 0.22, 0.21), (0.33, 0.31, 0.36))
# A few small N stall. They are given up as early as flowbatch would, not at IPOPT's 3,000.
OPTIONS = {
    "expand": True,
    "print_time": False,
    "show_eval_warnings": False,
    "no_nlp_grad": True,
    "calc_lam_p": False,
    "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 200},
}


def plain_model(delta: float, gradients: tuple[float, ...], count: int) -> pyo.ConcreteModel:
    """Every variable starts at its value for equal sizes, timed back from the due date."""
    m = pyo.ConcreteModel()
    m.size = pyo.Var(range(count), bounds=(1, PARTS), initialize=PARTS / count)
    m.other, m.rows = pyo.VarList(bounds=(0, None)), pyo.ConstraintList()

    def variable(start: float) -> Any:
        new = m.other.add()
        new.value = start
        return new

    def defined(value: Any) -> Any:
        new = variable(pyo.value(value))
        m.rows.add(new == value)
        return new

    duration, wear = {}, {}
    for j, (t, ell) in enumerate(zip(UNIT_TIME, gradients, strict=True)):
        alpha, rest = 0, 1 - ell
        for i in reversed(range(count)):
            q = m.size[i]
            carried = pyo.value(wear.get((j - 1, i), 0) + q) * UNIT_TIME[j - 1] / t
            wear[j, i] = variable(carried) if j and delta else 0
            if (j, i) == (0, count - 1):
                work = q**rest / rest + delta * q ** (1 + rest) / (1 + rest)
            else:
                learned = ((alpha + q) ** rest - alpha**rest) / rest if ell else q
                work = learned * q * (1 + delta * (wear[j, i] + q / 2))
            duration[j, i] = defined(t * work)
            if ell and i:
                alpha = defined((1 + delta * (alpha + q)) ** (1 + 1 / ell)) if delta else 1
                if delta:
                    alpha.setlb(1)

    ahead: dict[tuple[int, int], Any] = {}  # how long before the due date an operation starts
    for j, i in product(reversed(range(len(SETUP))), range(count)):
        ends = [ahead[j, i - 1] + SETUP[j]] if i else []
        ends += [ahead[j + 1, i]] if (j + 1, i) in ahead else []
        if len(ends) < 2:
            ahead[j, i] = defined(sum(ends) + duration[j, i])
        else:
            ahead[j, i] = variable(max(map(pyo.value, ends)) + duration[j, i].value)
            for end in ends:
                m.rows.add(ahead[j, i] >= end + duration[j, i])
    for j, i in product(range(1, len(SETUP)) if delta else (), range(count)):
        wait = ahead[j - 1, i] - duration[j - 1, i] - ahead[j, i]
        left, arrives = wear[j - 1, i] + m.size[i], wear[j, i] * UNIT_TIME[j] / UNIT_TIME[j - 1]
        m.rows.add(arrives - left + delta / 2 * (arrives**2 - left**2) == wait / UNIT_TIME[j - 1])
    m.rows.add(sum(m.size.values()) == PARTS)
    m.flow_time = pyo.Objective(expr=sum(ahead[0, i] * m.size[i] for i in range(count)))
    return m


def flow_time(model: pyo.ConcreteModel, path: Path) -> float | None:
    with path.open("w") as stream:
        NLWriter().write(model, stream, linear_presolve=False, scale_model=False)
    nlp = casadi.NlpBuilder()
    nlp.import_nl(str(path))
    solver = casadi.nlpsol("plain", "ipopt", nlp, OPTIONS)
    found = solver(x0=nlp.x_init, lbx=nlp.x_lb, ubx=nlp.x_ub, lbg=nlp.g_lb, ubg=nlp.g_ub)
    return float(found["f"]) if solver.stats()["success"] else None


def algorithm_1(delta: float, gradients: tuple[float, ...], path: Path) -> tuple[int, float]:
    best = 0, float("inf")
    for count in range(1, PARTS + 1):
        try:
            value = flow_time(plain_model(delta, gradients, count), path)
        except OverflowError:  # a few large batches make experience run away
            continue
        if value is not None:
            if value >= best[1]:
                break
            best = count, value
    return best


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for number, data in enumerate(product(DETERIORATION, GRADIENTS), 1):
            print(number, *algorithm_1(*data, Path(folder, "model.nl")))
