import pyomo.environ as pyo


def extend(m):
    m.del_component(m.s)
    m.s = pyo.Param(m.machines, initialize={1: 10, 2: 10})
