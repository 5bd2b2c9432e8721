import pyomo.environ as pyo


def extend(m):
    cap = {1: 4.5, 2: float("nan"), 3: 4.25}
    m.r = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= cap[i])
