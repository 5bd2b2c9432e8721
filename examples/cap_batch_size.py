"""No batch holds more than 2.5 parts.

flowbatch solve paper:12 --extend examples/cap_batch_size.py
"""

from pyomo.environ import ConcreteModel, Constraint


def extend(m: ConcreteModel) -> None:
    m.size_cap = Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 2.5, doc="A tray holds 2.5.")
