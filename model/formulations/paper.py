"""The paper's model: as it is printed, and as its tables were computed."""

from typing import ClassVar

import numpy as np

from ...data import Instance
from ..curves import Array
from ..equations import effects, sequence
from ..numerics.times import experience_cap, power_integral
from .base import Families, Formulation


class AsPrinted(Formulation):
    summary = "as the paper prints it: Q parts take about t·Q²"
    families: ClassVar[Families] = (
        sequence.flow_time,  # (16)
        sequence.tight_finish,  # (17), (18)
        sequence.precedence,  # (19), (20)
        sequence.first_start,  # (21)
        effects.printed_times,  # (22)
        effects.paper_forgetting,  # (23), (24)
        effects.deterioration,  # (25)
        sequence.intervals,  # (26), (27)
        sequence.batch_sizes,  # (28), (29)
    )
    novice, size_power = 0.0, 2
    may_idle, sets_up_first, breaks_cancel = False, False, True

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.forgets = self.learning[:, 0] > 0
        self.has_history = self.forgets & (self.delta > 0)
        self._learns = 1.0 * (self.learning > 0)
        self._power = 1 + 1 / np.where(self.learning > 0, self.learning, 1)
        self._ceiling = np.log(2 * experience_cap(instance))

    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        learned = power_integral(alpha, q, -self.learning)
        return self.unit_time * learned * q * (1 + self.delta * (beta + q / 2))

    def retained(self, gained: Array, pause: Array) -> Array:
        """A runaway is cut off at twice the cap, so that it stays finite and is seen to be over."""
        logarithm = np.minimum(self._power * np.log1p(self.delta * gained), self._ceiling)
        return np.exp(logarithm) * self._learns

    before_max = retained  # the max never binds

    def gradient(self, gained: Array, pause: Array) -> tuple[Array, Array]:
        loss = self.learning * np.log(gained) - np.log1p(self.delta * gained)
        return loss, self.stretch(gained, pause)


class Published(AsPrinted):
    """As printed, but the very first operation takes a single integral."""

    summary = "as in the paper's tables: Q parts take about t·Q²"
    families = tuple(
        effects.published_times if family is effects.printed_times else family
        for family in AsPrinted.families
    )

    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        times = super().duration(q, alpha, beta)
        if ends_at_first:
            first = (values[..., -1:] for values in (q, alpha, beta))
            times[..., 0, -1] = self.single_integral(*first)[..., 0, 0]
        return times
