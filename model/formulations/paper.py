"""The paper's model: as it is printed, and as its tables were computed."""

from typing import ClassVar

import numpy as np

from .. import laws
from ..curves import Array
from ..equations import effects, sequence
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

    @property
    def forgets(self) -> np.ndarray:
        return self.stations.learning > 0

    @property
    def has_history(self) -> np.ndarray:
        return (self.forgets & (self.stations.deterioration > 0)).any(axis=1)

    @np.errstate(divide="ignore")  # at α = 0, ln 0 passes through expm1 to give the right answer
    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        return laws.double_integral(self.stations, q, alpha, beta)

    @np.errstate(divide="ignore", invalid="ignore")  # where ℓ = 0
    def retained(self, gained: Array, pause: Array) -> Array:
        """A runaway is cut off at twice the cap, so that it stays finite and is seen to be over."""
        alpha = laws.paper_retained(self.stations, gained, 2 * self.experience_cap)
        return np.where(self.forgets, alpha, 0.0)

    before_max = retained  # the max never binds

    def gradient(self, gained: Array, pause: Array) -> tuple[Array, Array]:
        learned = self.stations.learning * np.log(gained)
        worn = np.log1p(self.stations.deterioration * gained)
        return learned - worn, self.stretch(gained, pause)


class Published(AsPrinted):
    """As printed, but the very first operation takes a single integral."""

    summary = "as in the paper's tables: Q parts take about t·Q²"
    families = tuple(
        effects.published_times if family is effects.printed_times else family
        for family in AsPrinted.families
    )

    @np.errstate(divide="ignore")
    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        times = super().duration(q, alpha, beta)
        if ends_at_first:
            times[..., 0, -1] = laws.single_integral(self.stations, q, alpha, beta)[..., 0, -1]
        return times
