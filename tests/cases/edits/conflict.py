import pyomo.environ as pyo


def extend(m):
    m.cap = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 5)
    m.big_last = pyo.Constraint(expr=m.Q[1] >= 7)
