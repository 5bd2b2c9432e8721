"""A schedule: batch sizes, and the times of every operation."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..data import Instance
from . import laws
from .closures import Stint, closed_in_breaks, split_operations
from .curves import Array, Indices
from .formulations import Formulation, formulation_of

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Schedule"]

NOISE = 1e-5  # of a typical operation: a shorter wait is only a solver's imprecision


@dataclass(frozen=True, eq=False)
class Schedule:
    """The size of each batch, and the times of each operation.

    Arrays are [machine, batch] and run from batch 1, which is made last.

    Args:
        instance: The shop and its orders.
        sizes: Q, the parts in each batch.
        start: B, when each operation starts.
        duration: T, how long it takes.
        experience: α, the operator's experience at its start.
        wear: β, the batch's deterioration at its start.
        replaced: The built-in equations that an edit changed. What follows from those alone is
            NaN here, and `left_out` says why.
        sequence: The order of each batch, as its place in the book from 0. By default the first.
        replaced_setups: The machine and batch, from 1, of each set-up whose row of (17) or (19)
            the edit replaced. By default, every set-up of a family in `replaced`.
    """

    instance: Instance
    sizes: Array
    start: Array
    duration: Array
    experience: Array
    wear: Array
    replaced: tuple[str, ...] = ()
    sequence: Indices = field(default_factory=lambda: np.zeros(0, np.int64))
    replaced_setups: tuple[tuple[int, int], ...] | None = None

    def __post_init__(self) -> None:
        if len(self.instance.book) == 1:
            object.__setattr__(self, "sequence", np.zeros(len(self.sizes), np.int64))

    @cached_property
    def formulation(self) -> Formulation:
        """The equations in plain arithmetic, with the parameters of each operation."""
        return formulation_of(self.instance, self.sequence)

    @property
    def batches(self) -> int:
        """N."""
        return len(self.sizes)

    @property
    def orders(self) -> tuple[str, ...]:
        """The name of each batch's order."""
        book = self.instance.book
        return tuple(book[order].name for order in self.sequence)

    @property
    def flow_time(self) -> float:
        """(16) F, the total actual flow time."""
        orders = self.formulation.orders
        return float((orders.weight * (orders.due_date - self.start[0])) @ self.sizes)

    @property
    def lead_time(self) -> float:
        """The time from the first set-up to the last due date."""
        first = self.start[:, -1] - self.formulation.stations.earliest_start[:, -1]
        return float(self.instance.due_date - first.min())

    @property
    def head_start(self) -> float:
        """How long before time zero, or before its material, any work starts. (21) allows none."""
        before_material = self.formulation.orders.release_date - self.start[0]
        return float(max(self.lead_time - self.instance.due_date, before_material.max()))

    @property
    def end(self) -> Array:
        """When each operation ends."""
        return self.start + self.duration

    @property
    def delivery(self) -> Array:
        """When each batch reaches the customer: its end on the last machine, and its transfer."""
        return self.end[-1] + self.formulation.stations.transfer_time[-1]

    @property
    def wait(self) -> Array:
        """(27) How long each batch waits before each machine, its transfer included."""
        waits = np.maximum(self.start[1:] - self.end[:-1], 0)
        return np.vstack([np.zeros(self.batches), waits])

    @property
    def idle_wait(self) -> Array:
        """How long each batch waits before a machine that could be ready for it."""
        stations = self.formulation.stations
        free_since = np.hstack([self.end[:, 1:], np.zeros((len(self.start), 1))])
        idle = self.start - stations.setup - free_since
        waits = self.wait - np.vstack([np.zeros(self.batches), stations.transfer_time[:-1]])
        both = np.minimum(idle, waits)
        return np.where(both > NOISE * self.duration.mean(), both, 0.0)

    @property
    def pause(self) -> Array:
        """(26) The break since the machine's last batch of the same item; zero before its first."""
        previous = self.formulation.previous
        return np.where(previous >= 0, self.start - self.end[:, previous], 0.0)

    @property
    def setup(self) -> Array:
        """The set-up before each operation; NaN where its row of (17) or (19) was replaced."""
        setup = self.formulation.stations.setup.copy()
        if self.replaced_setups is not None:
            for j, i in self.replaced_setups:
                setup[j - 1 : j, i - 1 : i] = np.nan  # as slices, since a file may name any place
            return setup
        for family, machines in (("batch_order", slice(-1)), ("last_machine", -1)):
            if family in self.replaced:
                setup[machines] = np.nan
        return setup

    @cached_property
    def stints(self) -> dict[tuple[int, int], list[Stint]]:
        """The stints of each operation that closed hours split, by its machine and batch from 0."""
        return dict(split_operations(self))

    def last_stint(self, fraction: float | Array = 1.0) -> tuple[Array, Array, Array]:
        """The start, the parts made before, and α of the stint in which a given part is made.

        An operation that no closure splits is one stint.

        Args:
            fraction: How far through each operation's parts: 0 for the first part, and 1 for the
                last.
        """
        start, made, alpha = self.start.copy(), np.zeros_like(self.start), self.experience.copy()
        reached = fraction * self.sizes / self.formulation.stations.operators
        for place, stints in self.stints.items():
            begun = [stint for stint in stints if stint.made <= reached[place]]
            start[place], made[place], alpha[place] = begun[-1]
        return start, made, alpha

    def time_needed(self) -> Array:
        """(22) How long each operation takes, given its start, α and β."""
        formulation = self.formulation
        start, made, alpha = self.last_stint()
        left = self.sizes - made * formulation.stations.operators
        return start - self.start + formulation.duration(left, alpha, self.wear + made)

    def gained(self) -> Array:
        """E, the operator's experience at the end of each operation."""
        _, made, alpha = self.last_stint()
        return alpha + self.sizes / self.formulation.stations.operators - made

    def retained(self) -> Array:
        """(23) The α of each operation, given the batch before it and the break between them."""
        formulation, previous = self.formulation, self.formulation.previous
        pause = self.pause + closed_in_breaks(self)
        kept = formulation.retained(self.gained()[:, previous], pause)
        return np.where(previous >= 0, kept, formulation.stations.first_experience)

    @property
    def left_out(self) -> dict[str, str]:
        """Why "setup" or "part_time" is NaN for some operations, if it is."""
        found = {}
        for name, figures, words, equation in (
            ("setup", self.setup, "Set-up times", "the equations that hold them"),
            ("part_time", self.part_time(0), "Part times", "the curve that they come from"),
        ):
            rows = np.flatnonzero(np.isnan(figures).any(axis=1))
            if not np.isnan(figures[rows]).all():
                words = f"Some {words.lower()}"
            if self.replaced and rows.size:
                machines = ", ".join(self.instance.machines[row].name for row in rows)
                found[name] = f"{words} on {machines} are left out: the edit replaced {equation}."
        return found

    def part_time(self, fraction: float | Array) -> Array:
        """The time of a given part of each operation, as in First and Last of the paper's Table 3.

        It is NaN where an edit's duration is not that of the built-in curve.

        Args:
            fraction: How far through each operation's parts: 0 for the first part, and 1 for the
                last.
        """
        stations = self.formulation.stations
        made = fraction * self.sizes / stations.operators
        _, made_before, alpha = self.last_stint(fraction)
        practice = alpha + made - made_before
        times = laws.part_time(stations, np.where(practice > 0, practice, 1.0), self.wear + made)
        if "batch_time" not in self.replaced:
            return times
        with np.errstate(all="ignore"):
            is_built_in = np.isclose(self.duration, self.time_needed(), rtol=1e-5, atol=0)
        return np.where(is_built_in, times, np.nan)

    def to_frame(self) -> "pd.DataFrame":
        """One operation a row, batch by batch in the order in which they are made."""
        import pandas as pd

        machines = self.instance.machines
        columns = {
            "order": np.arange(self.batches, 0, -1),
            "batch": np.arange(1, self.batches + 1),
            "machine": np.array([[machine.name] for machine in machines], dtype=object),
            "size": self.sizes.round().astype(int) if self.instance.whole_parts else self.sizes,
            "setup": self.setup,
            "start": self.start,
            "end": self.end,
            "duration": self.duration,
            "wait": np.where(self.wait >= NOISE * np.median(self.duration), self.wait, 0.0),
            "first_part_time": self.part_time(0),
            "last_part_time": self.part_time(1),
        }
        if self.instance.orders:
            items = [self.instance.orders[order].item for order in self.sequence]
            columns |= {
                "order_name": np.array(self.orders, object),
                "item": np.array(items, object),
            }
        frame = pd.DataFrame(
            {
                name: np.broadcast_to(np.asarray(values), self.start.shape).T[::-1].ravel()
                for name, values in columns.items()
            }
        )
        if calendar := self.instance.calendar:
            for name, times, clock in (
                ("setup_at", frame.start - frame.setup, calendar.start_at),
                ("start_at", frame.start, calendar.start_at),
                ("end_at", frame.end, calendar.end_at),
            ):
                moments = [None if np.isnan(time) else clock(time) for time in times]
                frame[name] = np.array(moments, dtype="datetime64[s]")
        return frame
