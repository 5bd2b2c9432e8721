"""Batch times, experience and wear as plain numerics, apart from Pyomo.

The simulation and the check stand on these. Arrays are [..., machine, batch], counted from
batch 1, and sizes are [..., 1, batch]; leading axes hold independent schedules.
"""

import numpy as np

from ..data import Instance
from .curves import Array


def experience_cap(instance: Instance) -> float:
    """The most experience α that the model admits. Only a runaway of (23) gets near it."""
    return max(1e6, 10.0 * instance.parts)


class Shop:
    """An instance's numbers as columns, one row a machine, with the formulas on them."""

    def __init__(self, instance: Instance) -> None:
        machines = instance.machines
        self.instance = instance
        self.physical = instance.formulation == "physical"
        self.delta = instance.deterioration
        self.setup = np.array([[machine.setup] for machine in machines])
        self.unit_time = np.array([[machine.unit_time] for machine in machines])
        self.learning = np.array([[machine.learning] for machine in machines])
        self.forgetting_time = np.array([[m.forgetting_time or np.inf] for m in machines])
        self.novice = 1.0 if self.physical else 0.0
        self.forgets = self.physical and any(m.forgetting_time and m.learning for m in machines)

    def duration(
        self, sizes: Array, experience: Array, wear: Array, *, ends_at_first: bool = True
    ) -> Array:
        """(22) T for every operation. `ends_at_first` says that the last column is batch N."""
        learned = _power_integral(experience, sizes, -self.learning)
        if self.physical:
            return self._single_integral(sizes, experience, wear, learned)
        times = self.unit_time * learned * sizes * (1 + self.delta * (wear + sizes / 2))
        if self.instance.formulation == "published" and ends_at_first:
            last = (values[..., -1:] for values in (sizes, experience, wear, learned))
            times[..., 0, -1] = self._single_integral(*last)[..., 0, 0]
        return times

    def _single_integral(self, sizes: Array, alpha: Array, beta: Array, learned: Array) -> Array:
        moment = _power_integral(alpha, sizes, 1 - self.learning) - alpha * learned
        return self.unit_time * ((1 + self.delta * beta) * learned + self.delta * moment)

    def retained(self, gained: Array, pause: Array) -> Array:
        """(23) with (24): α after a break of length `pause` that began at experience `gained`.

        A runaway is cut off at twice the cap, so that it stays finite and is seen to be over.
        """
        learns = self.learning > 0
        if not self.physical:
            power = 1 + 1 / np.where(learns, self.learning, 1)
            ceiling = np.log(2 * experience_cap(self.instance))
            return np.exp(np.minimum(power * np.log1p(self.delta * gained), ceiling)) * learns
        return gained ** (learns * np.maximum(0, 1 - self.lost_share(gained, pause)))

    def lost_share(self, gained: Array, pause: Array) -> Array:
        """The share of ln E that a break costs in the physical formulation: 1 at I = D."""
        return self.stretch(gained, pause) / self.stretch(gained, self.forgetting_time)

    def experience(self, sizes: Array, pauses: Array) -> Array:
        """α for every operation, given the breaks I of (26)."""
        alpha = np.full((*pauses.shape[:-1], sizes.shape[-1]), self.novice)
        if self.physical and not self.forgets:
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


def pauses_between(start: Array, duration: Array) -> Array:
    """(26) I: the break before each batch but the first one made."""
    return start[..., :-1] - start[..., 1:] - duration[..., 1:]


def waits_between(start: Array, duration: Array) -> Array:
    """(27) J: the wait before each machine but the first."""
    return start[..., 1:, :] - start[..., :-1, :] - duration[..., :-1, :]


def _power_integral(start: Array, length: Array, power: Array) -> Array:
    """∫ x^power from `start` over `length`. A plain difference of powers would lose digits."""
    rest, base = power + 1, np.where(start > 0, start, 1)
    growth = base**rest * np.expm1(rest * np.log1p(length / base))
    return (growth if np.all(start > 0) else np.where(start > 0, growth, length**rest)) / rest
