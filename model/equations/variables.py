"""The variables of Model 1, under the paper's symbols.

Every variable has finite bounds, as global solvers need. They are valid for the built-in
equations and deliberately slack: a bound that repeated a constraint would take its dual, and
would stay in force after an edit had switched that constraint off.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
import pyomo.environ as pyo

from ..curves import Array
from .declare import Model
from .parameters import SHORTEST_BREAK

if TYPE_CHECKING:
    from ..formulations import Formulation


def declare_variables(m: Model, formulation: "Formulation", horizon: float) -> None:
    """`horizon`, more than d, is how far before the due date a start may lie without (21)."""
    instance, stations = formulation.instance, formulation.stations
    d, q_max = instance.due_date, max(order.parts for order in instance.book) + 1
    q_min = 1 if instance.whole_parts else min(instance.smallest_batch, 1) / 1000
    alpha_min = formulation.novice / 2 or 1e-6
    alpha_max = _most_experience(formulation)
    beta_max = _most_wear(formulation, q_max, horizon)
    f_max = _steepest_forgetting(formulation, np.array(alpha_max) + q_max, q_min)
    shortest_break = (-SHORTEST_BREAK * stations.unit_time.min(axis=1) / 3).tolist()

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
        bounds=lambda m, j, i: (alpha_min, alpha_max[j - 1]),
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
        bounds=lambda m, j, i: (-f_max[j - 1], f_max[j - 1]),
        doc="Forgetting gradient of the break before batch i.",
    )
    m.I = pyo.Var(
        m.machines,
        m.batches_after_break,
        bounds=lambda m, j, i: (shortest_break[j - 1], horizon),
        doc="Length of the break on machine j before batch i, since the last of the same item.",
    )
    m.J = pyo.Var(
        m.downstream_machines,
        m.batches,
        bounds=(-horizon, horizon),
        doc="Wait of batch i between machines j − 1 and j.",
    )


def _most_experience(formulation: "Formulation") -> list[float]:
    """A bound on α by machine: ample for real experience, and wider where (23) can run away."""
    stations, parts, cap = (
        formulation.stations,
        formulation.instance.parts,
        formulation.experience_cap,
    )
    ample = max(1000.0, 10.0 * parts) + 2 * float(
        stations.first_experience.max() - formulation.novice
    )
    if not formulation.breaks_cancel:
        return [ample] * len(stations.setup)
    alpha = np.zeros_like(stations.setup)
    for _ in formulation.sequence[1:]:  # as if every batch held all the parts
        before, alpha = alpha, formulation.retained(alpha + parts, stations.setup)
        if np.array_equal(alpha, before):
            break
    return np.clip(2 * alpha[:, 0], ample, cap).tolist()


def _most_wear(formulation: "Formulation", q_max: float, horizon: float) -> list[float]:
    """A bound on β by machine. (25) gives y ≤ e + √(2J/δt), and y ≤ e + J/t."""
    unit_time = formulation.stations.unit_time
    delta = np.maximum(formulation.stations.deterioration[0], 1e-100)
    bounds = [np.full_like(delta, q_max)]
    for j in range(1, len(unit_time)):
        wait = horizon / unit_time[j - 1]
        growth = np.minimum(wait, np.sqrt(2 * wait / delta))
        bounds.append((bounds[-1] + q_max + growth) * unit_time[j - 1] / unit_time[j])
    return np.max(bounds, axis=1).tolist()


def _steepest_forgetting(formulation: "Formulation", e_max: Array, q_min: float) -> list[float]:
    """A bound on |f| by machine, from (24) at the most experience and the shortest break."""
    stations, gained = formulation.stations, e_max[:, None]
    pause = stations.forgetting_time
    if formulation.breaks_cancel:
        pause = np.maximum(stations.setup, SHORTEST_BREAK * stations.unit_time)
    loss = stations.learning * (np.log(gained) - math.log(q_min))
    loss += np.log1p(stations.deterioration * gained)
    return (10 + 2 * (loss / formulation.stretch(gained, pause)).max(axis=1)).tolist()
