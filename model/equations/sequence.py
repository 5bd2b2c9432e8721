"""The objective, and the constraints that put operations in order: (16) to (21), (26) to (29)."""

from .declare import Model, Term, constraint, objective


def flow_time(m: Model) -> None:
    @objective(m)
    def flow_time(m: Model) -> Term:
        """(16) Total actual flow time: each part counts from its start until the due date."""
        return sum((m.d - m.B[1, i]) * m.Q[i] for i in m.batches)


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

    @constraint(m, m.batches)
    def last_machine(m: Model, i: int) -> Term:
        """(17) Batch 1 ends at the due date; before it the last machine may idle."""
        if i == 1:
            return m.B[k, i] == m.d - m.T[k, i]
        return m.B[k, i] <= m.B[k, i - 1] - m.s[k] - m.T[k, i]

    @constraint(m, m.upstream_machines)
    def last_batch(m: Model, j: int) -> Term:
        """(18) Batch 1, the last one made, leaves machine j before it starts on j + 1."""
        return m.B[j, 1] <= m.B[j + 1, 1] - m.T[j, 1]


def precedence(m: Model) -> None:
    @constraint(m, m.upstream_machines, m.batches_after_first)
    def batch_order(m: Model, j: int, i: int) -> Term:
        """(19) A batch ends in time for the set-up of the next one."""
        return m.B[j, i] <= m.B[j, i - 1] - m.s[j] - m.T[j, i]

    @constraint(m, m.upstream_machines, m.batches_after_first)
    def machine_order(m: Model, j: int, i: int) -> Term:
        """(20) A batch leaves machine j before it starts on machine j + 1."""
        return m.B[j, i] <= m.B[j + 1, i] - m.T[j, i]


def first_start(m: Model) -> None:
    @constraint(m)
    def time_zero(m: Model) -> Term:
        """(21) The first operation does not start before time zero."""
        return m.B[1, m.batches.last()] >= 0


def first_setups(m: Model) -> None:
    @constraint(m, m.machines)
    def time_zero(m: Model, j: int) -> Term:
        """(21) Each machine's first set-up fits after time zero."""
        return m.B[j, m.batches.last()] >= m.s[j]


def intervals(m: Model) -> None:
    @constraint(m, m.machines, m.batches_after_break)
    def interruption(m: Model, j: int, i: int) -> Term:
        """(26) I is the break between two batches on a machine, set-up included."""
        return m.I[j, i] == m.B[j, i] - m.B[j, i + 1] - m.T[j, i + 1]

    @constraint(m, m.downstream_machines, m.batches)
    def waiting(m: Model, j: int, i: int) -> Term:
        """(27) J is a batch's wait between two machines."""
        return m.J[j, i] == m.B[j, i] - m.B[j - 1, i] - m.T[j - 1, i]


def batch_sizes(m: Model) -> None:
    @constraint(m)
    def all_parts(m: Model) -> Term:
        """(28) The batches hold all the parts."""
        return sum(m.Q[i] for i in m.batches) == m.n

    @constraint(m, m.batches)
    def minimum_batch(m: Model, i: int) -> Term:
        """(29) No batch is under min_batch. The paper's Q > 0 has no minimum."""
        return m.Q[i] >= m.min_batch

    if m.component("max_batch") is None:
        return

    @constraint(m, m.batches)
    def maximum_batch(m: Model, i: int) -> Term:
        """(29) No batch is over max_batch."""
        return m.Q[i] <= m.max_batch
