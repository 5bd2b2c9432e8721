"""A dozen unlike edits, each for any shop of one order with two machines or more."""

import pyomo.environ as pyo
from pyomo.gdp import Disjunction


def _typical_time(m):
    """About what a batch of two parts takes on the slowest machine."""
    return max(m.s[j] + 2 * m.t[j] for j in m.machines)


def size_cap(m):
    m.cap = pyo.Constraint(m.batches, rule=lambda m, i: m.Q[i] <= 2.5)


def equal_sizes(m):
    m.equal = pyo.Constraint(m.batches_after_first, rule=lambda m, i: m.Q[i] == m.Q[1])


def rising_sizes(m):
    m.rising = pyo.Constraint(m.batches_after_first, rule=lambda m, i: m.Q[i] >= m.Q[i - 1] + 0.5)


def cooling(m):
    m.last_batch.deactivate()
    for i in m.batches:
        m.J[2, i].setlb(_typical_time(m))
    for j in list(m.downstream_machines)[1:]:
        m.J[j, 1].setlb(0)


def no_wait(m):
    m.no_wait = pyo.Constraint(m.batches, rule=lambda m, i: m.J[2, i] <= 0.05 * _typical_time(m))


def makespan(m):
    m.flow_time.deactivate()
    m.makespan = pyo.Objective(expr=m.d - m.B[1, m.batches.last()])


def setup_cost(m):
    m.flow_time.deactivate()
    m.cost = pyo.Objective(expr=m.flow_time.expr + 5 * _typical_time(m) * m.N)


def jagged_cost(m):
    """F is jagged in N, so that a walk would stop at the first rise."""
    m.flow_time.deactivate()
    m.cost = pyo.Objective(expr=m.flow_time.expr * (1.5 if len(m.batches) % 3 else 1))


def two_deliveries(m):
    """A third of the parts, in the first batches made, are due well before the others."""
    k, later = m.machines.last(), len(m.batches) - max(1, len(m.batches) // 3)
    if later < 1:
        m.too_few = pyo.Constraint(expr=m.Q[1] <= 0)
        return
    third = pyo.value(m.n) // 3
    gap, end = 4 * m.n * _typical_time(m), m.B[k, later + 1] + m.T[k, later + 1]
    m.early_parts = pyo.Constraint(expr=sum(m.Q[i] for i in m.batches if i > later) == third)
    m.last_machine[later + 1].deactivate()
    m.in_order = pyo.Constraint(expr=end <= m.B[k, later] - m.s[k])
    m.early_date = pyo.Constraint(expr=end <= m.d - gap)
    m.flow_time.deactivate()
    m.both = pyo.Objective(expr=m.flow_time.expr - gap * third)


def small_or_large(m):
    m.either = Disjunction(m.batches, rule=lambda m, i: [[m.Q[i] <= 1], [m.Q[i] >= 4]])


def slower_first_machine(m):
    for i in m.batches:
        duration, built_in = m.batch_time[1, i].expr.args
        m.batch_time[1, i].set_value(duration == built_in * (1 + 0.3 * m.Q[i]))


def tiny_risk(m):
    """The first batch made holds three parts or more, in a row whose values are tiny."""
    m.risk = pyo.Constraint(expr=pyo.exp(-8 * m.Q[m.batches.last()]) <= pyo.exp(-24))


EDITS = (
    size_cap,
    equal_sizes,
    rising_sizes,
    cooling,
    no_wait,
    makespan,
    setup_cost,
    jagged_cost,
    two_deliveries,
    small_or_large,
    slower_first_machine,
    tiny_risk,
)
