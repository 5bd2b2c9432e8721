import pyomo.environ as pyo


def extend(m):
    m.flow_time.sense = pyo.maximize
