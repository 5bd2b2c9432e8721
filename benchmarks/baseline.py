"""Table 1 the plain way: Algorithm 1, a new Pyomo model for each N, a cold start, the same IPOPT.

python benchmarks/baseline.py

The model reaches IPOPT as an .nl file. Only the data sets come from flowbatch.
"""

import os
import tempfile
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the flowbatch command does

import casadi
import pyomo.environ as pyo
from pyomo.repn.plugins.nl_writer import NLWriter

from flowbatch.data import Instance, paper_instance

# A few small N stall. They are given up as early as flowbatch would, not at IPOPT's 3,000.
IPOPT = {"print_level": 0, "sb": "yes", "bound_relax_factor": 0, "max_iter": 200}


def plain_model(shop: Instance, batches: int) -> pyo.ConcreteModel:
    """The published formulation, started from equal sizes timed back from the due date."""
    k, d, delta = len(shop.machines), shop.due_date, shop.deterioration
    s, t, ell = (
        {j: getattr(machine, name) for j, machine in enumerate(shop.machines, 1)}
        for name in ("setup", "unit_time", "learning")
    )
    m = pyo.ConcreteModel()
    m.machines, m.batches = pyo.RangeSet(k), pyo.RangeSet(batches)
    m.Q = pyo.Var(m.batches, bounds=(1, shop.parts), initialize=shop.parts / batches)
    m.B, m.T, m.f, m.I, m.J = (pyo.Var(m.machines, m.batches, initialize=0) for _ in range(5))
    m.alpha = pyo.Var(m.machines, m.batches, bounds=(0, None), initialize=1)
    m.beta = pyo.Var(m.machines, m.batches, bounds=(0, None), initialize=0)
    m.rows = pyo.ConstraintList()

    def define(variable: Any, value: Any) -> None:
        m.rows.add(variable == value)
        variable.set_value(pyo.value(value), skip_validation=True)

    for j in m.machines:
        for i in reversed(m.batches):
            q, alpha, beta, rest = m.Q[i], m.alpha[j, i], m.beta[j, i], 1 - ell[j]
            if i == batches or not ell[j]:
                alpha.fix(0)
            else:
                m.I[j, i].setlb(s[j] / 2)
                m.I[j, i].value = s[j]
                m.rows.add(m.I[j, i] == m.B[j, i] - m.B[j, i + 1] - m.T[j, i + 1])
                e = m.alpha[j, i + 1] + m.Q[i + 1]
                z = (m.I[j, i] * rest / t[j] + e**rest) ** (1 / rest)
                define(m.f[j, i], (ell[j] * pyo.log(e) - pyo.log(1 + delta * e)) / pyo.log(z / e))
                left = (1 + delta * e) * e * (e / z) ** (m.f[j, i] / ell[j])
                define(alpha, (left + pyo.sqrt(left**2 + 1e-8)) / 2)
            if j == 1 or not delta:
                beta.fix(0)
            else:
                m.rows.add(m.J[j, i] == m.B[j, i] - m.B[j - 1, i] - m.T[j - 1, i])
                y, e = beta * t[j] / t[j - 1], m.beta[j - 1, i] + q
                m.rows.add(y + delta * y**2 / 2 == e + delta * e**2 / 2 + m.J[j, i] / t[j - 1])
                beta.value = pyo.value(e) * t[j - 1] / t[j]
            learned = ((alpha + q) ** rest - alpha**rest) / rest if ell[j] else q
            if (j, i) == (1, batches):
                define(m.T[j, i], t[j] * (q**rest / rest + delta * q ** (1 + rest) / (1 + rest)))
            else:
                define(m.T[j, i], t[j] * learned * q * (1 + delta * (beta + q / 2)))

    for j in reversed(m.machines):
        for i in m.batches:
            limits = [m.B[j, i - 1] - s[j]] if i > 1 else []
            limits += [m.B[j + 1, i]] if j < k else [d] * (i == 1)
            if len(limits) == 1:
                define(m.B[j, i], limits[0] - m.T[j, i])
            else:
                for limit in limits:
                    m.rows.add(m.B[j, i] <= limit - m.T[j, i])
                m.B[j, i].value = min(map(pyo.value, limits)) - m.T[j, i].value
    m.rows.add(m.B[1, batches] >= 0)
    m.rows.add(sum(m.Q.values()) == shop.parts)
    m.flow_time = pyo.Objective(expr=sum((d - m.B[1, i]) * m.Q[i] for i in m.batches))
    return m


def flow_time(model: pyo.ConcreteModel, path: Path) -> float | None:
    with path.open("w") as stream:
        NLWriter().write(model, stream, linear_presolve=False, scale_model=False)
    nlp = casadi.NlpBuilder()
    nlp.import_nl(str(path))
    options = {"ipopt": IPOPT, "print_time": False, "show_eval_warnings": False}
    solver = casadi.nlpsol("plain", "ipopt", nlp, options)
    found = solver(x0=nlp.x_init, lbx=nlp.x_lb, ubx=nlp.x_ub, lbg=nlp.g_lb, ubg=nlp.g_ub)
    return float(found["f"]) if solver.stats()["success"] else None


def algorithm_1(shop: Instance, path: Path) -> tuple[int, float]:
    best = 0, float("inf")
    for batches in range(1, shop.parts + 1):
        if (value := flow_time(plain_model(shop, batches), path)) is not None:
            if value >= best[1]:
                break
            best = batches, value
    return best


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for number in range(1, 17):
            print(number, *algorithm_1(paper_instance(number), Path(folder, "model.nl")))
