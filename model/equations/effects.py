"""Batch times under learning, forgetting and deterioration: (22) to (25).

A zero case of (23) or (25) is a fixed variable. It reaches a solver as a constant, so that no
derivative of 0^(1−ℓ) is ever taken, and an edit can fix it at another value.
"""

import math

import pyomo.environ as pyo

from .declare import Model, Term, constraint
from .maximum import positive_part


def printed_times(m: Model) -> None:
    @constraint(m, m.machines, m.batches)
    def batch_time(m: Model, j: int, i: int) -> Term:
        """(22) T is the double integral of the part time, over learning and deterioration."""
        return m.T[j, i] == m.t[j] * _double_integral(m, j, i)


def published_times(m: Model) -> None:
    first = (1, m.batches.last())

    @constraint(m, m.machines, m.batches)
    def batch_time(m: Model, j: int, i: int) -> Term:
        """(22) T is the double integral of the part time, but a single one for the very first."""
        integral = _single_integral if (j, i) == first else _double_integral
        return m.T[j, i] == m.t[j] * integral(m, j, i)


def physical_times(m: Model) -> None:
    @constraint(m, m.machines, m.batches)
    def batch_time(m: Model, j: int, i: int) -> Term:
        """(22) T is the integral of the part time over the parts of the batch.

        Of the unit time t, the fastest time t∞ stays, and only the rest falls with experience.
        """
        floor, rest = m.t_fastest[j], m.t[j] - m.t_fastest[j]
        learned = rest * _single_integral(m, j, i)
        return m.T[j, i] == (floor * _worn(m, j, i) + learned if floor else learned)


def paper_forgetting(m: Model) -> None:
    _fix_first_experience(m, 0, dict.fromkeys(m.machines, 0))
    delta = m.delta.value

    @constraint(m, m.forgetting_machines, m.batches_after_break)
    def retained_experience(m: Model, j: int, i: int) -> Term:
        """(23) α is the experience that is left after the break.

        α = max(0, (1 + δE)·E·(Z/E)^(−f/ℓ)), which is (11) in a form that cannot overflow.
        """
        e = _gained(m, j, i)
        stretch = _stretch(m, j, e, _break(m, j, i))
        left = (1 + delta * e) * e * pyo.exp(-m.f[j, i] * stretch / m.ell[j])
        return m.alpha[j, i] == positive_part(m, (j, i), left, 0, m.alpha[j, i].ub)

    @constraint(m, m.forgetting_machines, m.batches_after_break)
    def forgetting_gradient(m: Model, j: int, i: int) -> Term:
        """(24) f is the gradient that brings the part time back to t within this very break."""
        e = _gained(m, j, i)
        stretch = _stretch(m, j, e, _break(m, j, i))
        return m.f[j, i] * stretch == m.ell[j] * pyo.log(e) - pyo.log(1 + delta * e)


def physical_forgetting(m: Model) -> None:
    _fix_first_experience(m, 1, m.experience)
    learners = [j for j in m.machines if m.ell[j] > 0]

    @constraint(m, learners, m.batches_after_break)
    def retained_experience(m: Model, j: int, i: int) -> Term:
        """(23) α is the experience that is left after the break: at least a novice's 1.

        ln α = max(0, ln E − (f/ℓ)·ln(Z/E)). With no forgetting time, α = E.
        """
        e = _gained(m, j, i)
        if j not in m.forgetting_machines:
            return m.alpha[j, i] == e
        left = pyo.log(e) - m.f[j, i] * _stretch(m, j, e, m.I[j, i]) / m.ell[j]
        # By (24), left = ln E·(1 − stretch(I)/stretch(D)): least at the largest E and I.
        most = m.alpha[j, i + 1].ub + m.Q[i + 1].ub
        ratio = _stretch(m, j, most, m.I[j, i].ub) / max(_stretch(m, j, most, m.D[j]), 1e-15)
        lower, upper = -math.log(most) * max(ratio, 1), math.log(most)
        return m.alpha[j, i] == pyo.exp(positive_part(m, (j, i), left, lower, upper))

    @constraint(m, m.forgetting_machines, m.batches_after_break)
    def forgetting_gradient(m: Model, j: int, i: int) -> Term:
        """(24) f is the gradient that loses all experience in the forgetting time D."""
        e = _gained(m, j, i)
        return m.f[j, i] * _stretch(m, j, e, m.D[j]) == m.ell[j] * pyo.log(e)


def deterioration(m: Model) -> None:
    delta = m.delta.value
    worn = list(m.downstream_machines) if delta > 0 else []
    for j in set(m.machines) - set(worn):
        for i in m.batches:
            m.beta[j, i].fix(0)

    @constraint(m, worn, m.batches)
    def deterioration(m: Model, j: int, i: int) -> Term:
        """(25) β carries a batch's deterioration through its wait to the next machine.

        This is the quadratic of which the paper prints the root: it does not divide by δ.
        """
        y = m.beta[j, i] * (m.t[j] / m.t[j - 1])
        e = m.beta[j - 1, i] + m.Q[i]
        return y + delta / 2 * y**2 == e + delta / 2 * e**2 + m.J[j, i] / m.t[j - 1]


def _fix_first_experience(m: Model, novice: float, made: Term) -> None:
    for j in m.machines:
        for i in m.batches if m.ell[j] == 0 else [m.batches.last()]:
            m.alpha[j, i].setlb(0)
            m.alpha[j, i].fix(novice + made[j] if m.ell[j] else novice)


def _gained(m: Model, j: int, i: int) -> Term:
    """E, the operator's experience when the batch before i ends."""
    return m.alpha[j, i + 1] + m.Q[i + 1]


def _break(m: Model, j: int, i: int) -> Term:
    """I, with an offset on a machine whose breaks can be short."""
    return m.I[j, i] + m.break_offset[j] if m.s[j] < m.t[j] else m.I[j, i]


def _stretch(m: Model, j: int, e: Term, pause: Term) -> Term:
    """ln(Z/E), where (8) gives Z, the experience if work had gone on through the break."""
    ell = m.ell[j]
    return pyo.log(1 + (1 - ell) / m.t[j] * pause * e ** (ell - 1)) / (1 - ell)


def _learned(m: Model, j: int, i: int, power: float) -> Term:
    """∫ y^(power − 1) dy from α to α + Q."""
    return ((m.alpha[j, i] + m.Q[i]) ** power - m.alpha[j, i] ** power) / power


def _worn(m: Model, j: int, i: int) -> Term:
    """∫ (1 + δx) dx from β to β + Q."""
    q, delta = m.Q[i], m.delta.value
    return q * (1 + delta * (m.beta[j, i] + 0.5 * q)) if delta else q


def _double_integral(m: Model, j: int, i: int) -> Term:
    """(15) ∫∫ (1 + δx)·y^(−ℓ) dx dy, for x from β and y from α, each over Q."""
    ell = m.ell[j]
    return (_learned(m, j, i, 1 - ell) if ell else m.Q[i]) * _worn(m, j, i)


def _single_integral(m: Model, j: int, i: int) -> Term:
    """∫ (1 + δ(β + x))·(α + x)^(−ℓ) dx, for x from 0 to Q."""
    ell, delta = m.ell[j], m.delta.value
    if not ell:
        return _worn(m, j, i)
    if not delta:
        return _learned(m, j, i, 1 - ell)
    level = 1 + delta * (m.beta[j, i] - m.alpha[j, i])
    return level * _learned(m, j, i, 1 - ell) + delta * _learned(m, j, i, 2 - ell)
