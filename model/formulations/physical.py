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
        self._learns, self._slowing = 1.0 * (self.learning > 0), self.learning - 1
        self._pace = (1 - self.learning) / self.unit_time
        self.has_history = self.forgets & (self.setup < self.forgetting_time)[:, 0]

    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        return self.single_integral(q, alpha, beta)

    def retained(self, gained: Array, pause: Array) -> Array:
        return gained ** np.maximum(self._learns * self._kept(gained, pause), 0)

    def before_max(self, gained: Array, pause: Array) -> Array:
        return np.log(gained) * self._kept(gained, pause)

    def gradient(self, gained: Array, pause: Array) -> tuple[Array, Array]:
        return self.learning * np.log(gained), self.stretch(gained, self.forgetting_time)

    def _kept(self, gained: Array, pause: Array) -> Array:
        """The share of ln E that outlasts a break: 0 at I = D."""
        c = self._pace * gained**self._slowing
        return 1 - np.log1p(c * np.maximum(pause, 0)) / np.log1p(c * self.forgetting_time)
