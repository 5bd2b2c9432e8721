"""What a formulation must say, and the numerics that all of them share.

The methods state the equations a second time, in plain arithmetic: the simulation and the check
stand on them, and never on the Pyomo expressions. Arrays are [..., machine, batch], counted from
batch 1, and sizes are [..., 1, batch]; leading axes hold independent schedules.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from ...data import Instance
from ..curves import Array
from ..numerics.times import power_integral

Families = tuple[Callable[[Any], None], ...]  # each adds its equations to the Pyomo model


class Formulation(ABC):
    """One reading of Model 1, with an instance's numbers as columns, one row a machine."""

    summary: ClassVar[str]  # its wording in a report
    families: ClassVar[Families]
    novice: ClassVar[float]  # α of an operator with no experience
    size_power: ClassVar[int]  # with no effects, Q parts take t·Q to this power
    may_idle: ClassVar[bool]  # whether (17) and (18) are inequalities
    sets_up_first: ClassVar[bool]  # whether (21) makes room for each machine's first set-up
    breaks_cancel: ClassVar[bool]  # whether I drops out of (23) and (24), so that α can run away
    forgets: np.ndarray  # the machines that have an f
    has_history: np.ndarray  # those whose α depends on the sizes so far, not only on their sum

    def __init__(self, instance: Instance) -> None:
        machines = instance.machines
        self.instance = instance
        self.delta = instance.deterioration
        self.setup = np.array([[machine.setup] for machine in machines])
        self.unit_time = np.array([[machine.unit_time] for machine in machines])
        self.learning = np.array([[machine.learning] for machine in machines])
        self.fastest_time = np.array([[machine.fastest_time] for machine in machines])
        made = np.array([[machine.experience] for machine in machines])
        self.first_experience = self.novice + (self.learning > 0) * made  # α of batch N
        self.lead_in = self.sets_up_first * self.setup[:, 0]  # (21): the earliest first starts

    @abstractmethod
    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        """(22) T for every operation. `ends_at_first` says that the last column is batch N."""

    @abstractmethod
    def retained(self, gained: Array, pause: Array) -> Array:
        """(23) with (24): α after a break of length `pause` that began at experience `gained`."""

    @abstractmethod
    def before_max(self, gained: Array, pause: Array) -> Array:
        """The x in the max(0, x) of (23)."""

    @abstractmethod
    def gradient(self, gained: Array, pause: Array) -> tuple[Array, Array]:
        """(24) f, as its numerator and its denominator."""

    def experience(self, sizes: Array, pauses: Array) -> Array:
        """α for every operation, given the breaks I of (26)."""
        alpha = np.full((*pauses.shape[:-1], sizes.shape[-1]), self.first_experience)
        if not self.forgets.any():
            made = np.cumsum(sizes[..., ::-1], axis=-1)[..., ::-1] - sizes
            return alpha + (self.learning > 0) * made
        for i in reversed(range(pauses.shape[-1])):
            gained = alpha[..., i + 1, None] + sizes[..., i + 1, None]
            alpha[..., i, None] = self.retained(gained, pauses[..., i, None])
        return alpha

    def worn(self, machine: int, before: Array, wait: Array) -> Array:
        """(25) β on `machine` (from 0), of a batch that left the one before at wear `before`."""
        if self.delta == 0:
            return np.zeros_like(wait)
        previous, this = self.unit_time[machine - 1, 0], self.unit_time[machine, 0]
        area = before + self.delta * before**2 / 2 + np.maximum(wait, 0) / previous
        return 2 * area / (1 + np.sqrt(1 + 2 * self.delta * area)) * previous / this

    def wear(self, sizes: Array, waits: Array) -> Array:
        """β for every operation, given the waits J of (27)."""
        beta = np.zeros((*waits.shape[:-2], len(self.setup), waits.shape[-1]))
        for j in range(1, len(self.setup)):
            before = beta[..., j - 1, :] + sizes[..., 0, :]
            beta[..., j, :] = self.worn(j, before, waits[..., j - 1, :])
        return beta

    def stretch(self, gained: Array, pause: Array) -> Array:
        """ln(Z/E), where (8) gives Z, the experience if work had gone on through the break."""
        rest = 1 - self.learning
        return np.log1p(rest * np.maximum(pause, 0) / (self.unit_time * gained**rest)) / rest

    def single_integral(self, sizes: Array, alpha: Array, beta: Array) -> Array:
        """∫ (t∞ + (t − t∞)(α + x)^(−ℓ))·(1 + δ(β + x)) dx, for x from 0 to Q."""
        learned = power_integral(alpha, sizes, -self.learning)
        if self.delta:
            moment = power_integral(alpha, sizes, 1 - self.learning) - alpha * learned
            learned = (1 + self.delta * beta) * learned + self.delta * moment
        if not self.fastest_time.any():
            return self.unit_time * learned
        steady = sizes * (1 + self.delta * (beta + sizes / 2))
        return self.fastest_time * steady + (self.unit_time - self.fastest_time) * learned
