"""A schedule: batch sizes, and the times of every operation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..data import Instance
from .curves import Array
from .formulations import formulation_of
from .numerics.times import waits_between

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Schedule"]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays are [machine, batch] and run from batch 1, which is made last.

    `sizes`, `start`, `duration`, `experience` and `wear` are the paper's Q, B, T, α and β.
    `replaced` names the built-in equations that an edit changed. What follows from those alone
    is NaN here, and `left_out` says why.
    """

    instance: Instance
    sizes: Array
    start: Array
    duration: Array
    experience: Array
    wear: Array
    replaced: tuple[str, ...] = ()

    @property
    def batches(self) -> int:
        """N."""
        return len(self.sizes)

    @property
    def flow_time(self) -> float:
        """(16) F, the total actual flow time."""
        return float((self.instance.due_date - self.start[0]) @ self.sizes)

    @property
    def lead_time(self) -> float:
        """The earliest due date that this schedule meets under (21)."""
        first = self.start[:, -1] - formulation_of(self.instance).lead_in
        return float(self.instance.due_date - first.min())

    @property
    def end(self) -> Array:
        """When each operation ends."""
        return self.start + self.duration

    @property
    def wait(self) -> Array:
        """(27) How long each batch waits before each machine; zero before the first."""
        waits = np.maximum(waits_between(self.start, self.duration), 0)
        return np.vstack([np.zeros(self.batches), waits])

    @property
    def setup(self) -> Array:
        """The set-up before each operation; NaN on a machine whose (17) or (19) was replaced."""
        setup = formulation_of(self.instance).setup + np.zeros(self.batches)
        for family, machines in (("batch_order", slice(-1)), ("last_machine", -1)):
            if family in self.replaced:
                setup[machines] = np.nan
        return setup

    @property
    def left_out(self) -> dict[str, str]:
        """Why "setup" or "part_time" is NaN for some operations, if it is."""
        found = {}
        for name, figures, words, equation in (
            ("setup", self.setup, "Set-up times", "the equations that hold them"),
            ("part_time", self.part_time(0), "Part times", "the curve that they come from"),
        ):
            rows = np.flatnonzero(np.isnan(figures).any(axis=1))
            if self.replaced and rows.size:
                machines = ", ".join(self.instance.machines[row].name for row in rows)
                found[name] = f"{words} on {machines} are left out: the edit replaced {equation}."
        return found

    def part_time(self, fraction: float | Array) -> Array:
        """The time of the part that is `fraction` of the way through each operation.

        0 and 1 give the rows First and Last of the paper's Table 3. It is NaN where an edit's
        duration is not that of the built-in curve.
        """
        shop, made = formulation_of(self.instance), fraction * self.sizes
        practice = self.experience + made
        speed = np.where(practice > 0, practice, 1.0) ** -shop.learning
        fresh = shop.fastest_time + (shop.unit_time - shop.fastest_time) * speed
        times = fresh * (1 + shop.delta * (self.wear + made))
        if "batch_time" not in self.replaced:
            return times
        with np.errstate(all="ignore"):
            built_in = shop.duration(self.sizes[None], self.experience, self.wear)
        return np.where(np.isclose(self.duration, built_in, rtol=1e-5, atol=0), times, np.nan)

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
            "wait": self.wait * (self.wait >= 1e-5 * np.median(self.duration)),  # less is noise
            "first_part_time": self.part_time(0),
            "last_part_time": self.part_time(1),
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
