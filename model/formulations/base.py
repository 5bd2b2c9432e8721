"""What a formulation must say, with an instance's numbers by machine and batch.

Its methods apply the plain arithmetic of laws.py to whole schedules. The check and the bound stand
on them, and never on the Pyomo expressions. Arrays are [..., machine, batch], from batch 1.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from types import SimpleNamespace
from typing import ClassVar

import numpy as np

from ...data import Instance
from .. import laws
from ..curves import Array, Indices
from ..equations.declare import Model
from ..parameters import ORDER, STATION, shop_of

Families = tuple[Callable[[Model], None], ...]  # each adds its equations to the Pyomo model


class Formulation(ABC):
    """One reading of Model 1, for one batch sequence.

    Attributes:
        stations: Each field of `STATION`, as [machine, batch].
        orders: Each field of `ORDER`, by batch.
        previous: The batch of the same item that is made before each, or −1 if there is none.
    """

    summary: ClassVar[str]  # its wording in a report
    families: ClassVar[Families]
    novice: ClassVar[float]  # α of an operator with no experience
    size_power: ClassVar[int]  # with no effects, Q parts take t·Q to this power
    may_idle: ClassVar[bool]  # whether (17) and (18) are inequalities
    sets_up_first: ClassVar[bool]  # whether (21) makes room for each machine's first set-up
    breaks_cancel: ClassVar[bool]  # whether I drops out of (23) and (24), so that α can run away

    def __init__(self, instance: Instance, sequence: Indices) -> None:
        shop = shop_of(instance)
        self.instance, self.experience_cap = instance, shop.experience_cap
        self.sequence = sequence
        self.orders = _columns(np.asarray(shop.orders)[self.sequence], ORDER)
        self.items = self.orders.item_number
        self.stations = _columns(np.asarray(shop.stations)[:, self.items], STATION)
        self.previous = np.full(len(self.items), -1)
        for item in set(self.items.tolist()):
            batches = np.flatnonzero(self.items == item)
            self.previous[batches[:-1]] = batches[1:]

    @property
    @abstractmethod
    def forgets(self) -> np.ndarray:
        """The operations whose operator forgets, and which so have an f."""

    @property
    @abstractmethod
    def has_history(self) -> np.ndarray:
        """The machines whose α depends on the sizes so far, and not only on their sum."""

    @abstractmethod
    def duration(self, q: Array, alpha: Array, beta: Array, ends_at_first: bool = True) -> Array:
        """(22) T, were there no closures. `ends_at_first` says that the last column is batch N."""

    @abstractmethod
    def retained(self, gained: Array, pause: Array) -> Array:
        """(23) with (24): α after a break of length `pause` that began at experience `gained`."""

    @abstractmethod
    def before_max(self, gained: Array, pause: Array) -> Array:
        """The x in the max(0, x) of (23)."""

    @abstractmethod
    def gradient(self, gained: Array, pause: Array) -> tuple[Array, Array]:
        """(24) f, as its numerator and its denominator."""

    def wear(self, sizes: Array, waits: Array) -> Array:
        """(25) β for every operation, given the waits J before machines 2 to k."""
        beta = np.zeros((*waits.shape[:-2], len(self.stations.setup), waits.shape[-1]))
        for j in range(1, beta.shape[-2]):
            beta[..., j, :] = self.worn(
                j, beta[..., j - 1, :], sizes[..., 0, :], waits[..., j - 1, :]
            )
        return beta

    def worn(self, machine: int, beta_before: Array, sizes: Array, wait: Array) -> Array:
        """(25) β on `machine`, counted from 0, given β on the machine before."""
        sender, receiver = (self._machine(j) for j in (machine - 1, machine))
        handed_on = beta_before + sizes / sender.operators
        beta = laws.wear_on_arrival(sender, receiver, handed_on, wait)
        return np.where(receiver.deterioration > 0, beta, 0.0)

    def stretch(self, gained: Array, pause: Array) -> Array:
        """ln(Z/E), where (8) gives Z, the experience if work had gone on through the break."""
        power = 1 - self.stations.learning
        pace = power / (self.stations.unit_time * gained**power)
        return np.log1p(pace * np.maximum(pause, 0)) / power

    def _machine(self, machine: int) -> SimpleNamespace:
        return SimpleNamespace(
            **{name: grid[machine] for name, grid in vars(self.stations).items()}
        )


def _columns(records: np.ndarray, kind: np.dtype) -> SimpleNamespace:
    return SimpleNamespace(**{name: records[name].copy() for name in kind.names or ()})
