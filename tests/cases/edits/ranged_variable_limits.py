import pyomo.environ as pyo


def extend(m):
    m.lo = pyo.Var(bounds=(0, 12))
    m.r = pyo.Constraint(m.batches, rule=lambda m, i: pyo.inequality(m.lo, m.Q[i], m.lo + 1))
