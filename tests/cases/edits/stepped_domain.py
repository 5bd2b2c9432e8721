import pyomo.environ as pyo


def extend(m):
    # parts travel in pairs
    m.pairs = pyo.RangeSet(2, 12, 2)
    for q in m.Q.values():
        q.domain = m.pairs
