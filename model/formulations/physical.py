"""The same shop, with times that a stopwatch would show."""

import numpy as np

from .. import laws
from ..curves import Array
from ..equations import closed_hours, effects, sequence
from .base import Formulation


class Physical(Formulation):
    summary = "as a stopwatch shows: Q parts take about t·Q"
    families = (
        sequence.flow_time,  # (16)
        sequence.free_finish,  # (17), (18)
        sequence.precedence,  # (19), (20)
        sequence.first_setups,  # (21)
        closed_hours.closures,  # (22) and (23), where the shop closes in an operation
        effects.physical_times,  # (22)
        effects.physical_forgetting,  # (23), (24)
        effects.deterioration,  # (25)
        sequence.intervals,  # (26), (27)
        sequence.batch_sizes,  # (28), (29)
        sequence.whole_bundles,
    )
    novice, size_power = 1.0, 1
    may_idle, sets_up_first, breaks_cancel = True, True, False

    @property
    def forgets(self) -> np.ndarray:
        return np.isfinite(self.stations.forgetting_time)

    @property
    def has_history(self) -> np.ndarray:
        return (self.forgets & (self.stations.setup < self.stations.forgetting_time)).any(axis=1)

    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        return laws.single_integral(self.stations, q / self.stations.operators, alpha, beta)

    def retained(self, gained: Array, pause: Array) -> Array:
        alpha = laws.physical_retained(self.stations, gained, pause)
        return np.where(self.stations.learning > 0, alpha, 1.0)

    def before_max(self, gained: Array, pause: Array) -> Array:
        return np.log(gained) * laws.share_kept(self.stations, gained, pause)

    def gradient(self, gained: Array, pause: Array) -> tuple[Array, Array]:
        learned = self.stations.learning * np.log(gained)
        return learned, self.stretch(gained, self.stations.forgetting_time)
