"""What a fit says."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ...data.readings import Readings, Timings
from ...data.tables import Choices
from ...data.units import Time, convert
from .curve import Curve

VALUES = ("unit_time", "learning", "fastest_time", "forgetting_time", "experience")
Interval = tuple[float, float | None]


@dataclass(frozen=True)
class Outlier:
    """A reading that was left out, and the time that the curve gives its part."""

    row: int
    part: float
    time: float
    expected: float
    cell: str = ""


@dataclass(frozen=True)
class MachineFit:
    """One operator's values, as a shop's keys mean them. What the readings cannot tell is None.

    `intervals` has a 95% interval for each value. Its upper end is None where it has none, and
    it is None itself where the readings say nothing. `noise` is a reading's relative scatter.
    """

    name: str
    unit_time: float
    learning: float | None
    fastest_time: float | None
    forgetting_time: float | None
    experience: float
    intervals: dict[str, Interval | None]
    noise: float
    outliers: tuple[Outlier, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    readings: Readings = field(repr=False)
    curve: Curve = field(repr=False)

    @property
    def item(self) -> str | None:
        """What was made, if the readings say."""
        return self.readings.item or None


@dataclass(frozen=True)
class Fit:
    """What `fit` found.

    Args:
        machines: The fitted curve of each operator and item, with the intervals of its values.
        warnings: What was assumed or left out as the readings were read.
        timings: The readings.
    """

    machines: tuple[MachineFit, ...]
    warnings: tuple[str, ...]
    timings: Timings = field(repr=False)

    @property
    def time_unit(self) -> str | None:
        """The unit of every time here, if the readings state one."""
        return self.timings.unit

    def to_json(self) -> str:
        """The fit as `flowbatch fit --json` prints it."""
        machines = [
            {key: value for key, value in vars(machine).items() if key != "curve"}
            | {"item": machine.item, "readings": len(machine.readings.times)}
            for machine in self.machines
        ]
        content = {"time_unit": self.time_unit, "machines": machines, "warnings": self.warnings}
        return json.dumps(content, indent=2, allow_nan=False, default=asdict) + "\n"

    def write_shop(
        self, shop: str | Path, out: str | Path, *, column: Choices | None = None
    ) -> list[str]:
        """Copy a shop with the fitted values put in, and return the machines that changed.

        Args:
            shop: The file to copy.
            out: Where the copy goes.
            column: What the shop's columns hold, as in `load_instance`.
        """
        from .shop import write_shop

        return write_shop(self, shop, Path(out), column)


def figure(value: float, unit: str | None = None) -> str:
    """`value` to the four digits that a fit can bear, with its unit: hours, if it is long."""
    if unit in ("s", "min") and (hours := convert(Time(value, unit), "h")) >= 2:
        value, unit = hours, "h"
    plain = 1e3 <= value < 1e9
    return (f"{value:,.0f}" if plain else f"{value:.4g}") + (f" {unit}" if unit else "")
