import pyomo.environ as pyo


def extend(m):
    m.y = pyo.Var(m.batches, domain=pyo.Binary)
    m.tray = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 3 + 12 * m.y[i])
    m.one = pyo.Constraint(expr=sum(m.y.values()) <= 1)
