"""Minimise money in place of time: holding parts in process and once finished, and set-ups.

With both rates at 1 and free set-ups, this is (16).

flowbatch solve paper:12 --extend examples/holding_cost.py --set finished=2
"""

from pyomo.environ import ConcreteModel, Expression, Objective


def extend(
    m: ConcreteModel, in_process: float = 1.0, finished: float = 1.5, per_setup: float = 100.0
) -> None:
    """The two rates are for one part and one unit of time."""
    k = m.machines.last()
    done = {i: m.B[k, i] + m.T[k, i] for i in m.batches}
    m.process_cost = Expression(
        expr=in_process * sum((done[i] - m.B[1, i]) * m.Q[i] for i in m.batches)
    )
    m.stock_cost = Expression(expr=finished * sum((m.d - done[i]) * m.Q[i] for i in m.batches))
    m.setup_cost = Expression(expr=per_setup * m.k * m.N)
    m.flow_time.deactivate()
    m.cost = Objective(expr=m.process_cost + m.stock_cost + m.setup_cost, doc="The three costs.")
