"""The sets, parameters and variables of Model 1, under the paper's symbols.

Every variable has finite bounds, as global solvers need. They are valid for the built-in
equations and deliberately slack: a bound that repeated a constraint would take its dual, and
would stay in force after an edit had switched that constraint off.
"""

import math
from typing import TYPE_CHECKING

import pyomo.environ as pyo

from ..numerics.times import experience_cap
from .declare import Model

if TYPE_CHECKING:
    from ..formulations import Formulation

SMOOTHING = 1e-4
# With no set-up a break can be 0, where (24) has no f. So the paper's (23) and (24) lengthen the
# breaks of such a machine to this many unit times. The length cancels between them: α stays exact.
SHORTEST_BREAK = 1e-2


def declare_sets(m: Model, shop: "Formulation", batches: int) -> None:
    k, n = len(shop.setup), batches
    forgetful = [j for j, forgets in enumerate(shop.forgets, 1) if forgets]
    m.machines = pyo.RangeSet(k, doc="Machines j = 1 … k, in routing order.")
    m.upstream_machines = pyo.RangeSet(k - 1, doc="Machines j < k.")
    m.downstream_machines = pyo.RangeSet(2, k, doc="Machines j > 1.")
    m.forgetting_machines = pyo.Set(initialize=forgetful, doc="Machines whose operator forgets.")
    m.batches = pyo.RangeSet(n, doc="Batches i = 1 … N, counted backward from the due date.")
    m.batches_after_first = pyo.RangeSet(2, n, doc="Batches i > 1.")
    m.batches_after_break = pyo.RangeSet(n - 1, doc="Batches i < N: each follows a break.")


def declare_parameters(m: Model, shop: "Formulation", batches: int) -> None:
    instance = shop.instance

    def by_machine(field: str, doc: str) -> pyo.Param:
        values = {j: getattr(machine, field) for j, machine in enumerate(instance.machines, 1)}
        given = {j: value for j, value in values.items() if value is not None}
        return pyo.Param(m.machines, initialize=given, doc=doc)

    m.n = pyo.Param(initialize=instance.parts, doc="Number of parts.")
    m.k = pyo.Param(initialize=len(instance.machines), doc="Number of machines.")
    m.N = pyo.Param(initialize=batches, doc="Number of batches.")
    m.d = pyo.Param(initialize=instance.due_date, doc="Due date.")
    m.delta = pyo.Param(initialize=instance.deterioration, doc="δ, the deterioration rate.")
    m.min_batch = pyo.Param(initialize=instance.smallest_batch, doc="Smallest batch.")
    if instance.max_batch is not None:
        m.max_batch = pyo.Param(initialize=instance.largest_batch, doc="Largest batch.")
    m.s = by_machine("setup", "Set-up time of a batch.")
    m.t = by_machine("unit_time", "Time of a part before any effect.")
    m.ell = by_machine("learning", "ℓ, the learning gradient.")
    if not shop.breaks_cancel:
        m.D = by_machine("forgetting_time", "The break after which all experience is lost.")
        m.t_fastest = by_machine("fastest_time", "t∞, the time of a part that no learning removes.")
        m.experience = by_machine("experience", "Parts that the operator has already made.")
    else:
        m.break_offset = pyo.Param(
            m.machines,
            initialize={j: max(0.0, SHORTEST_BREAK * m.t[j] - m.s[j]) for j in m.machines},
            mutable=True,
            doc="Added to I in (23) and (24), to keep f finite on a machine with no set-up.",
        )
    m.smoothing = pyo.Param(initialize=SMOOTHING, mutable=True, doc="ε of the smooth max in (23).")


def declare_variables(m: Model, shop: "Formulation", horizon: float) -> None:
    """`horizon`, more than d, is how far before the due date a start may lie without (21)."""
    instance = shop.instance
    d, q_max = instance.due_date, instance.parts + 1
    q_min = 1 if instance.whole_parts else min(instance.min_batch, 1) / 1000
    alpha_max = [_most_experience(shop, m.ell[j], len(m.batches)) for j in m.machines]
    beta_max = [float(q_max)]
    for j in m.downstream_machines:
        # (25) gives y ≤ e + √(2J/δt), and y ≤ e + J/t.
        wait = horizon / m.t[j - 1]
        growth = min(wait, math.sqrt(2 * wait / max(instance.deterioration, 1e-300)))
        beta_max.append((beta_max[-1] + q_max + growth) * m.t[j - 1] / m.t[j])

    def gradient_bounds(m: Model, j: int, i: int) -> tuple[float, float]:
        e, ell = alpha_max[j - 1] + q_max, m.ell[j]
        pause = m.s[j] + m.break_offset[j].value if shop.breaks_cancel else m.D[j]
        stretch = math.log1p((1 - ell) * pause / (m.t[j] * e ** (1 - ell))) / (1 - ell)
        loss = ell * math.log(e / q_min) + math.log1p(instance.deterioration * e)
        return -10 - 2 * loss / stretch, 10 + 2 * loss / stretch

    m.Q = pyo.Var(
        m.batches,
        domain=pyo.Integers if instance.whole_parts else pyo.Reals,
        bounds=(q_min, q_max),
        doc="Number of parts in batch i.",
    )
    m.B = pyo.Var(
        m.machines, m.batches, bounds=(d - horizon, d), doc="Start of batch i on machine j."
    )
    m.T = pyo.Var(
        m.machines, m.batches, bounds=(0, horizon), doc="Duration of batch i on machine j."
    )
    m.alpha = pyo.Var(
        m.machines,
        m.batches,
        bounds=lambda m, j, i: (shop.novice / 2 or 1e-6, alpha_max[j - 1]),
        doc="α, the operator's experience as batch i starts, in parts.",
    )
    m.beta = pyo.Var(
        m.machines,
        m.batches,
        bounds=lambda m, j, i: (0, beta_max[j - 1]),
        doc="β, the deterioration of batch i as it starts on machine j, in parts.",
    )
    m.f = pyo.Var(
        m.forgetting_machines,
        m.batches_after_break,
        bounds=gradient_bounds,
        doc="Forgetting gradient of the break before batch i.",
    )
    m.I = pyo.Var(
        m.machines,
        m.batches_after_break,
        bounds=lambda m, j, i: (-SHORTEST_BREAK * m.t[j] / 3, horizon),
        doc="Length of the break on machine j between batches i + 1 and i.",
    )
    m.J = pyo.Var(
        m.downstream_machines,
        m.batches,
        bounds=(-horizon, horizon),
        doc="Wait of batch i between machines j − 1 and j.",
    )


def _most_experience(shop: "Formulation", learning: float, batches: int) -> float:
    """A bound on α: ample for any real experience, and wider only where (23) can run away."""
    instance, ample = shop.instance, max(1000.0, 10.0 * shop.instance.parts)
    ample += 2 * float(shop.first_experience.max() - shop.novice)
    if not shop.breaks_cancel or learning == 0:
        return ample
    alpha, ceiling = 0.0, math.log(experience_cap(instance))
    for _ in range(batches - 1):
        growth = math.log1p(instance.deterioration * (alpha + instance.parts))
        alpha = math.exp(min((1 + 1 / learning) * growth, ceiling))
    return min(max(ample, 2 * alpha), experience_cap(instance))
