import pyomo.environ as pyo


def extend(m):
    m.flow_time.deactivate()
    m.o = pyo.Objective(expr=m.flow_time.expr + 20 * sum(abs(m.Q[i] - 4) for i in m.batches))
