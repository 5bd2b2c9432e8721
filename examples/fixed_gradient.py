"""One forgetting gradient for every break, in place of (24). Now a break's length matters.

flowbatch solve paper:12 --extend examples/fixed_gradient.py
"""

from pyomo.environ import ConcreteModel


def extend(m: ConcreteModel) -> None:
    m.forgetting_gradient.deactivate()
    m.f.fix(0.15)
