"""With `forget_when_closed`: each closure held in its break or its operation, and what it costs.

The search places the closures, and the model is built for that placement. One in a break is added
to I in (23). One inside an operation splits it into stints, whose times add up to T in (22).
"""

import pyomo.environ as pyo

from .declare import Model, Term, constraint
from .integrals import physical_time, stints, stretch


def closures(m: Model) -> None:
    if not m._placements:
        return
    _declare_symbols(m)

    @constraint(m, list(m._placements))
    def start_between_closures(m: Model, j: int, i: int) -> Term:
        """(22) An operation starts between the same two closures as the search had it."""
        return _within(m.B[j, i], *m._placements[j, i].start_range)

    @constraint(m, list(m._placements))
    def end_between_closures(m: Model, j: int, i: int) -> Term:
        """(22) An operation ends between the same two closures as the search had it."""
        return _within(m.B[j, i] + m.T[j, i], *m._placements[j, i].end_range)

    @constraint(m, m.closures)
    def work_until_closure(m: Model, j: int, i: int, p: int) -> Term:
        """(22) The parts made before a closure take the time until it."""
        begun = m.B[j, i] if p == 1 else m.closed_at[j, i, p - 1]
        return begun + physical_time(m, j, i, stints(m, j, i)[p - 1]) == m.closed_at[j, i, p]

    @constraint(m, m.closures)
    def forgetting_in_closure(m: Model, j: int, i: int, p: int) -> Term:
        """(23) After a closure, the operator goes on with what is left of the experience.

        Its length is known, and so is the side of the max.
        """
        if m.closed_for[j, i, p] >= m.D_of[j, i]:
            return m.alpha_at_opening[j, i, p] == 1
        work = stints(m, j, i)[p - 1]
        e = work.alpha + work.parts
        lost = stretch(m, j, i, e, m.closed_for[j, i, p]) / stretch(m, j, i, e, m.D_of[j, i])
        return m.alpha_at_opening[j, i, p] == pyo.exp(pyo.log(e) * (1 - lost))


def _declare_symbols(m: Model) -> None:
    inside = {
        (j, i, p): closure
        for (j, i), placement in m._placements.items()
        for p, closure in enumerate(placement.inside, 1)
    }
    m.closures = pyo.Set(
        initialize=list(inside), dimen=3, doc="(j, i, p): the p-th closure inside an operation."
    )
    m.closed_at = pyo.Param(
        m.closures,
        initialize={index: at for index, (at, _) in inside.items()},
        doc="The working time at which the shop closes.",
    )
    m.closed_for = pyo.Param(
        m.closures,
        initialize={index: length for index, (_, length) in inside.items()},
        doc="L, how long it stays closed, by the clock.",
    )
    m.closed_in_break = pyo.Param(
        list(m._placements),
        initialize={index: own.closed_in_break for index, own in m._placements.items()},
        doc="The closed hours in the break before an operation.",
    )
    m.made_at_closure = pyo.Var(
        m.closures,
        bounds=(0, m.Q[1].ub),
        doc="x, an operator's parts of the batch that are done when the shop closes.",
    )
    m.alpha_at_opening = pyo.Var(
        m.closures,
        bounds=lambda m, j, i, p: (0.5, m.alpha[j, i].ub),
        doc="α when the shop opens again.",
    )


def _within(time: Term, lower: float | None, upper: float | None) -> Term:
    if lower is None and upper is None:
        return pyo.Constraint.Skip
    return lower, time, upper
