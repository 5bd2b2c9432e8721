"""Move a schedule's operations as early as they can go at no cost to F, without a solver.

An earlier start is not always free: it lengthens the break after it, and moves a wait on to the
next machine. So each move is tried, by timing the shop forward from the starts on machine 1.
"""

from typing import Any

import numpy as np

from ..curves import Array
from ..formulations import formulation_of
from ..schedule import Schedule
from .times import pauses_between

MOST_CELLS = 2_000_000  # trials × operations


def idle_waits(schedule: Schedule) -> np.ndarray:
    """Which operations wait before a machine that could be ready for them."""
    breaks = np.c_[pauses_between(schedule.start, schedule.duration), schedule.start[:, -1]]
    idle = breaks - formulation_of(schedule.instance).setup
    return np.minimum(idle, schedule.wait) > 1e-5 * schedule.duration.mean()


def moved_early(schedule: Schedule, share: float) -> Schedule:
    """`schedule` with as much of it moved early as raises F by at most `share`.

    Each trial moves the batches that are made first, on the machines from some machine on.
    """
    instance, (k, n) = schedule.instance, schedule.start.shape
    cuts = int(np.clip(np.sqrt(MOST_CELLS / (k * n)), 2, 10))
    machine, batch = np.indices((k, n))
    holds = [
        (machine < j) | (batch < i)
        for j in np.unique(np.linspace(1, k - 1, cuts).round())
        for i in np.unique(np.linspace(0, n - 1, cuts).round())
    ]
    start, duration, alpha, beta = _forward(schedule, np.array([machine >= 0, *holds]))
    # A trial that ends late must start that much sooner, which every part pays for.
    late = start[:, -1, 0] + duration[:, -1, 0] - instance.due_date
    room = max((schedule.start[:, -1] - formulation_of(instance).lead_in).min(), 0)
    allowed = min(share * schedule.flow_time / instance.parts, room + 1e-8 * duration[0].mean())
    ages = np.where(late <= late[0] + allowed, start.sum(axis=1) @ schedule.sizes, np.inf)
    best = ages.argmin()
    return Schedule(
        instance, schedule.sizes, start[best] - late[best], duration[best], alpha[best], beta[best]
    )


def _forward(schedule: Schedule, holds: np.ndarray) -> Array:
    """B, T, α and β for each trial in `holds`, which marks the operations that keep their start.

    The others start once their batch and their machine are ready. Each step times a diagonal:
    machine j works on the batch that machine j − 1 had in the step before.
    """
    shop, (trials, k, n) = formulation_of(schedule.instance), holds.shape
    machines: Any = np.arange(k)
    found = np.empty((4, trials, k, n))
    end, gained, worn = np.zeros((trials, k)), np.ones((trials, k)), np.zeros((trials, k))
    for step in range(n + k - 1):
        order = step - machines
        i, first = np.clip(n - 1 - order, 0, n - 1), order <= 0
        q = schedule.sizes[i]
        start = np.where(first, 0, end) + shop.setup[:, 0]
        start[:, 1:] = np.maximum(start[:, 1:], end[:, :-1])
        start = np.where(
            holds[:, machines, i], np.maximum(start, schedule.start[machines, i]), start
        )
        alpha = shop.retained(gained[..., None], (start - end)[..., None])[..., 0]
        alpha = np.where(first, shop.first_experience[:, 0], alpha)
        beta = np.zeros((trials, k))
        beta[:, 1:] = shop.worn(machines[1:], worn[:, :-1], start[:, 1:] - end[:, :-1])
        duration = shop.duration(q[:, None], alpha[..., None], beta[..., None])[..., 0]
        end, gained, worn = start + duration, alpha + q, beta + q
        busy = (order >= 0) & (order < n)
        found[:, :, machines[busy], i[busy]] = np.array([start, duration, alpha, beta])[..., busy]
    return found
