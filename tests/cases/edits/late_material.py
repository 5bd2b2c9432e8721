import pyomo.environ as pyo


def extend(m):
    m.material_arrives = pyo.Constraint(expr=m.B[1, m.batches.last()] >= 0.9 * m.d)
