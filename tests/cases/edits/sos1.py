import pyomo.environ as pyo


def extend(m):
    # a tray holds 3; only one batch may overflow it
    m.over = pyo.Var(m.batches, bounds=(0, 12))
    m.tray = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 3 + m.over[i])
    m.only_one = pyo.SOSConstraint(var=m.over, sos=1)
