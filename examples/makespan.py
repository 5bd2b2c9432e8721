"""Minimise the makespan, from the first start to the due date, in place of (16).

flowbatch solve paper:12 --extend examples/makespan.py
"""

from pyomo.environ import ConcreteModel, Objective


def extend(m: ConcreteModel) -> None:
    m.flow_time.deactivate()
    m.makespan = Objective(expr=m.d - m.B[1, m.batches.last()], doc="First start to due date.")
