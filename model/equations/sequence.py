"""The objective, and the constraints that put operations in order: (16) to (21), (26) to (29).

The transfer time τ is 0 unless the shop gives one, and the weight w is 1.
"""

import math

import pyomo.environ as pyo

from .declare import Model, Term, constraint, objective


def flow_time(m: Model) -> None:
    @objective(m)
    def flow_time(m: Model) -> Term:
        """(16) Total actual flow time: each part counts from its start until its due date."""
        return sum(m.weight_of[o] * (m.d_of[o] - m.B[1, i]) * m.Q[i] for i, o in m.order_of.items())


def tight_finish(m: Model) -> None:
    """The paper's (17) and (18): the last machine never idles, and batch 1 never waits."""
    k = m.machines.last()

    @constraint(m, m.batches)
    def last_machine(m: Model, i: int) -> Term:
        """(17) The last machine works without idling until the due date.

        The paper's sum over batches is stated as a recursion, which is linear in N.
        """
        if i == 1:
            return m.B[k, i] == m.d - m.T[k, i]
        return m.B[k, i] == m.B[k, i - 1] - m.s[k] - m.T[k, i]

    @constraint(m, m.upstream_machines)
    def last_batch(m: Model, j: int) -> Term:
        """(18) Batch 1, the last one made, passes from machine to machine without a wait."""
        return m.B[j, 1] == m.B[j + 1, 1] - m.T[j, 1]


def free_finish(m: Model) -> None:
    """(17) and (18) as inequalities, like (19) and (20)."""
    k = m.machines.last()

    def latest_start(i: int) -> Term:
        return m.d_of[m.order_of[i]] - m.transfer_of[k, i] - m.T[k, i]

    @constraint(m, m.batches)
    def last_machine(m: Model, i: int) -> Term:
        """(17) Batch 1 ends at the due date, or by it if there are several orders.

        Before it, the last machine may idle.
        """
        if i > 1:
            return m.B[k, i] <= m.B[k, i - 1] - m.s_of[k, i - 1] - m.T[k, i]
        if len(m.orders) == 1:
            return m.B[k, i] == latest_start(i)
        return m.B[k, i] <= latest_start(i)

    if len(m.orders) > 1:

        @constraint(m, m.batches_after_first)
        def due_dates(m: Model, i: int) -> Term:
            """(17) Every other batch leaves the last machine by the due date of its order."""
            return m.B[k, i] <= latest_start(i)

    @constraint(m, m.upstream_machines)
    def last_batch(m: Model, j: int) -> Term:
        """(18) Batch 1, the last one made, leaves machine j before it starts on j + 1."""
        return m.B[j, 1] <= m.B[j + 1, 1] - m.transfer_of[j, 1] - m.T[j, 1]


def precedence(m: Model) -> None:
    @constraint(m, m.upstream_machines, m.batches_after_first)
    def batch_order(m: Model, j: int, i: int) -> Term:
        """(19) A batch ends in time for the set-up of the next one."""
        return m.B[j, i] <= m.B[j, i - 1] - m.s_of[j, i - 1] - m.T[j, i]

    @constraint(m, m.upstream_machines, m.batches_after_first)
    def machine_order(m: Model, j: int, i: int) -> Term:
        """(20) A batch leaves machine j before it starts on machine j + 1."""
        return m.B[j, i] <= m.B[j + 1, i] - m.transfer_of[j, i] - m.T[j, i]


def first_start(m: Model) -> None:
    @constraint(m)
    def time_zero(m: Model) -> Term:
        """(21) The first operation does not start before time zero."""
        return m.B[1, m.batches.last()] >= 0


def first_setups(m: Model) -> None:
    first = m.batches.last()

    @constraint(m, m.machines)
    def time_zero(m: Model, j: int) -> Term:
        """(21) Each machine's first set-up fits after time zero."""
        return m.B[j, first] >= m.s_of[j, first]

    if awaiting_material := [i for i, o in m.order_of.items() if m.release_of[o] > 0]:

        @constraint(m, awaiting_material)
        def release_dates(m: Model, i: int) -> Term:
            """(21) No batch starts before the material of its order arrives."""
            return m.B[1, i] >= m.release_of[m.order_of[i]]


def intervals(m: Model) -> None:
    @constraint(m, m.machines, m.batches_after_break)
    def interruption(m: Model, j: int, i: int) -> Term:
        """(26) I is the break between two batches of an item on a machine, set-up included."""
        previous = m.previous[i]
        return m.I[j, i] == m.B[j, i] - m.B[j, previous] - m.T[j, previous]

    @constraint(m, m.downstream_machines, m.batches)
    def waiting(m: Model, j: int, i: int) -> Term:
        """(27) J is a batch's wait between two machines."""
        return m.J[j, i] == m.B[j, i] - m.B[j - 1, i] - m.T[j - 1, i]


def batch_sizes(m: Model) -> None:
    by_order = [m.orders] if len(m.orders) > 1 else []  # for one order, the row has no index

    @constraint(m, *by_order)
    def all_parts(m: Model, o: str | None = None) -> Term:
        """(28) The batches hold all the parts."""
        o = o or m.order_of[1]
        return sum(m.Q[i] for i in m.batches_of[o]) == m.n_of[o]

    @constraint(m, m.batches)
    def minimum_batch(m: Model, i: int) -> Term:
        """(29) No batch is under min_batch. The paper's Q > 0 has no minimum."""
        return m.Q[i] >= m.min_batch_of[m.order_of[i]]

    if capped := [i for i, o in m.order_of.items() if m.max_batch_of[o] < math.inf]:

        @constraint(m, m.batches if len(capped) == len(m.batches) else capped)
        def maximum_batch(m: Model, i: int) -> Term:
            """(29) No batch is over max_batch."""
            return m.Q[i] <= m.max_batch_of[m.order_of[i]]


def whole_bundles(m: Model) -> None:
    if max(m.bundle_of.values()) <= 1:
        return
    bundled = [i for i, o in m.order_of.items() if m.bundle_of[o] > 1 and i != min(m.batches_of[o])]
    m.bundles = pyo.Var(
        bundled, domain=pyo.Integers, bounds=(0, m.Q[1].ub), doc="Number of bundles in batch i."
    )

    @constraint(m, bundled)
    def whole_bundles(m: Model, i: int) -> Term:
        """(29) A batch holds whole bundles, unless it is the last one made of its order."""
        return m.Q[i] == m.bundle_of[m.order_of[i]] * m.bundles[i]
