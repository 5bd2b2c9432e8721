"""A customer wants a first delivery early: some parts of one order are done ahead of the rest.

flowbatch solve examples/order_book.toml --extend examples/order_book_part_delivery.py
"""

from pyomo.environ import ConcreteModel, Constraint


def extend(m: ConcreteModel, order: str = "Cedar", parts: int = 20, ahead: float = 180.0) -> None:
    """The first batch of `order` holds `parts` or more, and is done `ahead` of its due date."""
    k = m.machines.last()
    first = max(m.batches_of[order])  # batches are numbered back from the last one made
    m.first_delivery_size = Constraint(expr=m.Q[first] >= parts)
    m.first_delivery_date = Constraint(expr=m.B[k, first] + m.T[k, first] <= m.d_of[order] - ahead)
