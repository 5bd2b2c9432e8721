import pyomo.environ as pyo


def extend(m):
    m.trolley = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 50)
