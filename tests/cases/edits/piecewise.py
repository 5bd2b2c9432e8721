import pyomo.environ as pyo


def extend(m):
    # a handling cost for each batch, with a discount above 4 parts
    m.handling = pyo.Var(m.batches)
    m.curve = pyo.Piecewise(
        m.batches,
        m.handling,
        m.Q,
        pw_pts=[0, 4, 13],
        f_rule=lambda m, i, q: 20 * min(q, 4),
        pw_constr_type="EQ",
    )
    m.flow_time.deactivate()
    m.cost = pyo.Objective(expr=m.flow_time.expr + sum(m.handling.values()))
