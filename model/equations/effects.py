"""Batch times under learning, forgetting and deterioration: (22) to (25).

A zero case of (23) or (25) is a fixed variable. It reaches a solver as a constant, so that no
derivative of 0^(1−ℓ) is ever taken, and an edit can fix it at another value.
"""

import math

import pyomo.environ as pyo

from .declare import Model, Term, constraint
from .integrals import (
    Work,
    double_integral,
    gained,
    physical_time,
    single_integral,
    stints,
    stretch,
)
from .maximum import positive_part


def printed_times(m: Model) -> None:
    @constraint(m, m.machines, m.batches)
    def batch_time(m: Model, j: int, i: int) -> Term:
        """(22) T is the double integral of the part time, over learning and deterioration."""
        work = Work(m.Q[i], m.alpha[j, i], m.beta[j, i])
        return m.T[j, i] == m.t[j] * double_integral(m, j, i, work)


def published_times(m: Model) -> None:
    first = (1, m.batches.last())

    @constraint(m, m.machines, m.batches)
    def batch_time(m: Model, j: int, i: int) -> Term:
        """(22) T is the double integral of the part time, but a single one for the very first."""
        work = Work(m.Q[i], m.alpha[j, i], m.beta[j, i])
        integral = single_integral if (j, i) == first else double_integral
        return m.T[j, i] == m.t[j] * integral(m, j, i, work)


def physical_times(m: Model) -> None:
    @constraint(m, m.machines, m.batches)
    def batch_time(m: Model, j: int, i: int) -> Term:
        """(22) T is the integral of the part time over an operator's share of the batch."""
        return m.T[j, i] == sum(physical_time(m, j, i, work) for work in stints(m, j, i))


def paper_forgetting(m: Model) -> None:
    for (j, i), alpha in m.alpha.items():
        if m.ell_of[j, i] == 0 or i == m.batches.last():
            _fix_experience(alpha, 0)
    delta = m.delta_of[m.order_of[1]]

    experience, stretched = {}, {}  # E and ln(Z/E), which (23) and (24) share
    for j, i in m.f:
        pause = m.I[j, i] + m.break_offset[j] if m.s[j] < m.t[j] else m.I[j, i]
        experience[j, i] = m.alpha[j, i + 1] + m.Q[i + 1]
        stretched[j, i] = stretch(m, j, i, experience[j, i], pause)

    @constraint(m, m.forgetting_machines, m.batches_after_break)
    def retained_experience(m: Model, j: int, i: int) -> Term:
        """(23) α is the experience that is left after the break.

        α = max(0, (1 + δE)·E·(Z/E)^(−f/ℓ)), which is (11) in a form that cannot overflow.
        """
        e, alpha = experience[j, i], m.alpha[j, i]
        left = (1 + delta * e) * e * pyo.exp(m.f[j, i] * stretched[j, i] / -m.ell[j])
        return alpha == positive_part(m, (j, i), left, 0, alpha.ub)

    @constraint(m, m.forgetting_machines, m.batches_after_break)
    def forgetting_gradient(m: Model, j: int, i: int) -> Term:
        """(24) f is the gradient that brings the part time back to t within this very break."""
        e = experience[j, i]
        return m.f[j, i] * stretched[j, i] == m.ell[j] * pyo.log(e) - pyo.log(1 + delta * e)


def physical_forgetting(m: Model) -> None:
    for (j, i), alpha in m.alpha.items():
        if m.ell_of[j, i] == 0:
            _fix_experience(alpha, 1)
        elif i not in m.batches_after_break:
            _fix_experience(alpha, 1 + m.experience_of[j, i])
    learners = [j for j in m.machines if any(m.ell_of[j, i] > 0 for i in m.batches)]
    forgets = {(j, i) for j, i in m.f if m.ell_of[j, i] > 0 and m.D_of[j, i] is not None}
    for index in set(m.f) - forgets:
        m.f[index].fix(0)

    @constraint(m, learners, m.batches_after_break)
    def retained_experience(m: Model, j: int, i: int) -> Term:
        """(23) α is the experience that is left after the break: at least a novice's 1.

        ln α = max(0, ln E − (f/ℓ)·ln(Z/E)). With no forgetting time, α = E.
        """
        if m.ell_of[j, i] == 0:
            return pyo.Constraint.Skip
        e = gained(m, j, i)
        if (j, i) not in forgets:
            return m.alpha[j, i] == e
        closed = m.closed_in_break[j, i] if m._placements else 0
        left = pyo.log(e) - m.f[j, i] * stretch(m, j, i, e, m.I[j, i] + closed) / m.ell_of[j, i]
        lower, upper = _range_of_what_is_left(m, j, i, closed)
        return m.alpha[j, i] == pyo.exp(positive_part(m, (j, i), left, lower, upper))

    @constraint(m, m.forgetting_machines, m.batches_after_break)
    def forgetting_gradient(m: Model, j: int, i: int) -> Term:
        """(24) f is the gradient that loses all experience in the forgetting time D."""
        if (j, i) not in forgets:
            return pyo.Constraint.Skip
        e = gained(m, j, i)
        return m.f[j, i] * stretch(m, j, i, e, m.D_of[j, i]) == m.ell_of[j, i] * pyo.log(e)


def deterioration(m: Model) -> None:
    perishable = [i for i, o in m.order_of.items() if m.delta_of[o] > 0]
    for (j, i), beta in m.beta.items():
        if j == 1 or m.delta_of[m.order_of[i]] == 0:
            beta.fix(0)

    @constraint(m, m.downstream_machines, m.batches if len(perishable) == m.N else perishable)
    def deterioration(m: Model, j: int, i: int) -> Term:
        """(25) β carries a batch's deterioration through its wait to the next machine.

        This is the quadratic of which the paper prints the root: it does not divide by δ.
        """
        delta, t_before = m.delta_of[m.order_of[i]], m.t_of[j - 1, i]
        y = m.beta[j, i] * (m.t_of[j, i] / t_before)
        e = m.beta[j - 1, i] + m.Q[i] / m.crew_of[j - 1, i]
        return y + delta / 2 * y**2 == e + delta / 2 * e**2 + m.J[j, i] / t_before


def _fix_experience(alpha: pyo.Var, value: Term) -> None:
    alpha.setlb(0)
    alpha.fix(value)


def _range_of_what_is_left(m: Model, j: int, i: int, closed: float) -> tuple[float, float]:
    """By (24), the x of (23) is ln E·(1 − stretch(I)/stretch(D)): least at the largest E and I."""
    most = m.alpha[j, m.previous[i]].ub + m.Q[i].ub
    longest = stretch(m, j, i, most, m.I[j, i].ub + closed)
    total_loss = max(stretch(m, j, i, most, m.D_of[j, i]), 1e-15)
    return -math.log(most) * max(longest / total_loss, 1), math.log(most)
