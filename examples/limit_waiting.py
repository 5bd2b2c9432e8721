"""No batch waits more than 20 time units between two machines.

flowbatch solve paper:12 --extend examples/limit_waiting.py
"""

from typing import Any

from pyomo.environ import ConcreteModel


def extend(m: ConcreteModel) -> None:
    @m.Constraint(m.downstream_machines, m.batches)
    def wait_limit(m: ConcreteModel, j: int, i: int) -> Any:
        """A batch must not cool down between machines."""
        return m.J[j, i] <= 20
