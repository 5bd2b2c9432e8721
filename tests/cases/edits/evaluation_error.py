import pyomo.environ as pyo


def extend(m):
    m.cooling = pyo.Constraint(expr=pyo.sqrt(m.Q[1] - 50) >= 1)
