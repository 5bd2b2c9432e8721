"""A step before machine 1, such as heating, after which a batch deteriorates until it is worked.

The paper leaves this for future work. Here the step takes one batch at a time, and no operator,
and a part's flow time counts from the start of it.

flowbatch solve paper:12 --extend examples/preprocessing.py --set per_part=10
"""

from typing import Any

from pyomo.environ import ConcreteModel, Objective, Var, value


def extend(m: ConcreteModel, per_part: float = 8.0, loading: float = 20.0) -> None:
    """A batch takes `per_part` for each of its parts, and `loading` before it."""
    m.enters = Var(
        m.batches,
        bounds=(loading, m.d),
        initialize=lambda m, i: max(value(m.B[1, i] - per_part * m.Q[i]), loading),
        doc="When batch i starts its pre-processing.",
    )
    m.rests = Var(m.batches, bounds=(0, m.d), initialize=0, doc="Its wait for machine 1.")

    @m.Constraint(m.batches)
    def handover(m: ConcreteModel, i: int) -> Any:
        """A batch reaches machine 1 after its pre-processing and its wait."""
        return m.B[1, i] == m.enters[i] + per_part * m.Q[i] + m.rests[i]

    @m.Constraint(m.batches_after_first)
    def one_at_a_time(m: ConcreteModel, i: int) -> Any:
        """A batch leaves in time for the loading of the next one."""
        return m.enters[i] + per_part * m.Q[i] + loading <= m.enters[i - 1]

    for i in m.batches:  # in the paper, a batch reaches machine 1 fresh
        m.beta[1, i].unfix()
        m.beta[1, i].setub(value(m.d / m.t[1]))

    @m.Constraint(m.batches)
    def first_deterioration(m: ConcreteModel, i: int) -> Any:
        """(25) for machine 1: the wait ages a batch as much as that long a run of parts would."""
        return m.beta[1, i] + m.delta / 2 * m.beta[1, i] ** 2 == m.rests[i] / m.t[1]

    m.flow_time.deactivate()
    m.whole_flow_time = Objective(
        expr=sum((m.d - m.enters[i]) * m.Q[i] for i in m.batches),
        doc="(16) from the start of pre-processing.",
    )
