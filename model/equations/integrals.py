"""The expressions that (22) to (24) are made of, for the operation of batch i on machine j."""

from typing import NamedTuple

import pyomo.environ as pyo

from .declare import Model, Term


class Work(NamedTuple):
    """Unbroken work by one operator: so many `parts`, begun at this α and this β."""

    parts: Term
    alpha: Term
    beta: Term


def stints(m: Model, j: int, i: int) -> list[Work]:
    """An operator's share of the batch, cut wherever the shop closes in it. Usually that is one."""
    share = m.Q[i] / m.crew_of[j, i]
    placement = m._placements.get((j, i))
    found, made, alpha = [], 0, m.alpha[j, i]
    for p in range(1, len(placement.inside) + 1) if placement else ():
        found.append(Work(m.made_at_closure[j, i, p] - made, alpha, m.beta[j, i] + made))
        made, alpha = m.made_at_closure[j, i, p], m.alpha_at_opening[j, i, p]
    return [*found, Work(share - made, alpha, m.beta[j, i] + made)]


def gained(m: Model, j: int, i: int) -> Term:
    """E, the operator's experience when the batch before i ends."""
    work = stints(m, j, m.previous[i])[-1]
    return work.alpha + work.parts


def stretch(m: Model, j: int, i: int, e: Term, pause: Term) -> Term:
    """ln(Z/E), where (8) gives Z, the experience if work had gone on through the break."""
    ell = m.ell_of[j, i]
    return pyo.log(1 + (1 - ell) / m.t_of[j, i] * pause * e ** (ell - 1)) / (1 - ell)


def physical_time(m: Model, j: int, i: int, work: Work) -> Term:
    """Of the unit time t, the fastest time t∞ stays, and only the rest falls with experience."""
    floor = m.t_fastest_of[j, i]
    learned = (m.t_of[j, i] - floor) * single_integral(m, j, i, work)
    return floor * _worn(m, i, work) + learned if floor else learned


def double_integral(m: Model, j: int, i: int, work: Work) -> Term:
    """(15) ∫∫ (1 + δx)·y^(−ℓ) dx dy, for x from β and y from α, each over Q."""
    ell = m.ell_of[j, i]
    return (_learned(work, 1 - ell) if ell else work.parts) * _worn(m, i, work)


def single_integral(m: Model, j: int, i: int, work: Work) -> Term:
    """∫ (1 + δ(β + x))·(α + x)^(−ℓ) dx, for x from 0 to Q."""
    ell, delta = m.ell_of[j, i], m.delta_of[m.order_of[i]]
    if not ell:
        return _worn(m, i, work)
    if not delta:
        return _learned(work, 1 - ell)
    level = 1 + delta * (work.beta - work.alpha)
    return level * _learned(work, 1 - ell) + delta * _learned(work, 2 - ell)


def _learned(work: Work, power: float) -> Term:
    """∫ y^(power − 1) dy from α to α + Q."""
    return ((work.alpha + work.parts) ** power - work.alpha**power) / power


def _worn(m: Model, i: int, work: Work) -> Term:
    """∫ (1 + δx) dx from β to β + Q."""
    delta = m.delta_of[m.order_of[i]]
    return work.parts * (1 + delta * (work.beta + 0.5 * work.parts)) if delta else work.parts
