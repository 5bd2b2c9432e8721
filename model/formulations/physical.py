"""The same shop, with times that a stopwatch would show."""

import numpy as np

from ...data import Instance
from ..curves import Array
from ..equations import effects, sequence
from .base import Formulation


class Physical(Formulation):
    summary = "as a stopwatch shows: Q parts take about t·Q"
    families = (
        sequence.flow_time,  # (16)
        sequence.free_finish,  # (17), (18)
        sequence.precedence,  # (19), (20)
        sequence.first_setups,  # (21)
        effects.physical_times,  # (22)
        effects.physical_forgetting,  # (23), (24)
        effects.deterioration,  # (25)
        sequence.intervals,  # (26), (27)
        sequence.batch_sizes,  # (28), (29)
    )
    novice, size_power = 1.0, 1
    may_idle, sets_up_first, breaks_cancel = True, True, False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.forgetting_time = np.array([[m.forgetting_time or np.inf] for m in instance.machines])
        self.forgets = ((self.learning > 0) & np.isfinite(self.forgetting_time))[:, 0]
        self.has_history = self.forgets & (self.setup < self.forgetting_time)[:, 0]

    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        return self.single_integral(q, alpha, beta)

    def retained(self, gained: Array, pause: Array) -> Array:
        return gained ** ((self.learning > 0) * np.maximum(0, self._kept(gained, pause)))

    def before_max(self, gained: Array, pause: Array) -> Array:
        return np.log(gained) * self._kept(gained, pause)

    def gradient(self, gained: Array, pause: Array) -> tuple[Array, Array]:
        return self.learning * np.log(gained), self.stretch(gained, self.forgetting_time)

    def _kept(self, gained: Array, pause: Array) -> Array:
        """The share of ln E that outlasts a break: 0 at I = D."""
        return 1 - self.stretch(gained, pause) / self.stretch(gained, self.forgetting_time)
