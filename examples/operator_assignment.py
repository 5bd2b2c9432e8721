"""Choose who works which machine, together with the batches. Each operator takes one at most.

flowbatch solve paper:12 --extend examples/operator_assignment.py --batches 18
"""

from typing import Any

from pyomo.environ import Binary, ConcreteModel, Set, Var

# An operator's time on machines 1, 2 and 3, as a multiple of the shop's own.
PACE = {"welder": (1.0, 0.8, 1.1), "fitter": (0.9, 0.85, 1.0), "trainee": (1.2, 1.3, 1.15)}


def extend(m: ConcreteModel, pace: dict[str, tuple[float, ...]] = PACE) -> None:
    m.operators = Set(initialize=list(pace))
    m.works = Var(m.operators, m.machines, domain=Binary, doc="1 if the operator has the machine.")

    @m.Constraint(m.machines)
    def staffed(m: ConcreteModel, j: int) -> Any:
        """Each machine has one operator."""
        return sum(m.works[:, j]) == 1

    @m.Constraint(m.operators)
    def one_machine(m: ConcreteModel, operator: str) -> Any:
        """No operator has two machines."""
        return sum(m.works[operator, :]) <= 1

    @m.Expression(m.machines)
    def machine_pace(m: ConcreteModel, j: int) -> Any:
        return sum(pace[operator][j - 1] * m.works[operator, j] for operator in m.operators)

    m.batch_time.deactivate()

    @m.Constraint(m.machines, m.batches)
    def paced_time(m: ConcreteModel, j: int, i: int) -> Any:
        """(22) at the pace of the machine's operator."""
        duration, built_in = m.batch_time[j, i].expr.args
        return duration == m.machine_pace[j] * built_in
