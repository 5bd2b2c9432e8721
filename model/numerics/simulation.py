"""Time given batch sizes without a solver. This starts and guides solves; it answers nothing.

Start times follow backward from the due date once the durations are known, and durations
depend on the breaks and waits between those starts. A damped iteration settles the two.
"""

from dataclasses import dataclass

import numpy as np

from ...data import Instance
from ..curves import Array
from ..formulations import Formulation, formulation_of
from ..schedule import Schedule
from .times import experience_cap, pauses_between, waits_between


@dataclass(frozen=True)
class Simulation:
    """Simulated schedules, one for each row of `sizes`. `lead` is d − B."""

    shop: Formulation
    sizes: Array
    lead: Array
    duration: Array
    experience: Array
    wear: Array

    @property
    def flow_time(self) -> Array:
        return np.sum(self.lead[:, 0] * self.sizes, axis=1)

    @property
    def lead_time(self) -> Array:
        return np.max(self.lead[:, :, -1] + self.shop.lead_in, axis=1)

    @property
    def runs_away(self) -> Array:
        """How many operations of each schedule are over the cap on experience."""
        return np.sum(self.experience > experience_cap(self.shop.instance), axis=(1, 2))

    def merit(self) -> Array:
        """F for a feasible schedule. Any other gets a larger number, the further off it is."""
        instance = self.shop.instance
        worst = instance.parts * instance.due_date
        late = self.lead_time / instance.due_date
        merit = np.where(late <= 1, self.flow_time, worst * late)
        return np.where(self.runs_away > 0, 1e150 * self.runs_away, merit)

    def schedule(self, row: int) -> Schedule:
        instance = self.shop.instance
        start = instance.due_date - self.lead[row]
        return Schedule(
            instance, self.sizes[row], start, self.duration[row], self.experience[row],
            self.wear[row],
        )  # fmt: skip


def simulate(
    instance: Instance,
    sizes: Array,
    *,
    early: bool = False,
    at_best: bool = False,
    tolerance: float = 1e-4,
) -> Simulation:
    """Time each row of `sizes` (from batch 1), with every operation as late as it can be.

    With `early`, operations after machine 1 are as early as they can be, which cuts the waits.
    With `at_best`, no batch waits and no break outlasts its set-up: no real timing is shorter.
    The due date is not enforced: a start may fall before time zero.
    """
    shop = formulation_of(instance)
    rows = np.atleast_2d(np.asarray(sizes, dtype=float))
    q = rows[:, None, :]
    count, machines, batches = len(rows), len(shop.setup), rows.shape[1]
    alpha = shop.experience(q, np.broadcast_to(shop.setup, (count, machines, batches - 1)))
    beta = shop.wear(q, np.zeros((count, machines - 1, batches)))
    duration = shop.duration(q, alpha, beta)
    lead = _lead_times(shop, duration, early)

    step, last_change = np.ones((count, 1, 1)), np.full((count, 1, 1), np.inf)
    breaks_matter = shop.forgets.any() and not shop.breaks_cancel
    for _ in range(60 if (breaks_matter or shop.delta > 0) and not at_best else 0):
        if breaks_matter:
            alpha = shop.experience(q, pauses_between(-lead, duration))
        beta = shop.wear(q, waits_between(-lead, duration))
        correction = shop.duration(q, alpha, beta) - duration
        change = np.mean(np.abs(correction) / (duration + 1e-300), axis=(1, 2), keepdims=True)
        step = np.where(change > 0.9 * last_change, np.maximum(0.6 * step, 0.1), step)
        duration, last_change = duration + step * correction, change
        lead = _lead_times(shop, duration, early)
        if change.max() < tolerance:
            break
    return Simulation(shop, rows, lead, duration, alpha, beta)


def _lead_times(shop: Formulation, duration: Array, early: bool) -> Array:
    """d − B under (17) to (20). A machine's recursion over batches is one running maximum."""
    machines = duration.shape[1]
    busy = np.cumsum(duration + shop.setup, axis=2) - shop.setup
    after = busy - duration
    lead = busy.copy()
    for j in reversed(range(machines - 1)):
        lead[:, j] += np.maximum.accumulate(lead[:, j + 1] - after[:, j], axis=1)
    if early:
        for j in range(1, machines if shop.may_idle else machines - 1):
            room = lead[:, j - 1] - duration[:, j - 1] - busy[:, j]
            lead[:, j] = busy[:, j] + np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
    return lead
