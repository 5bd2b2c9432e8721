"""What a fit says."""

import json
from dataclasses import asdict, dataclass, field

from ...data.timings import Readings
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


@dataclass(frozen=True)
class MachineFit:
    """One operator's values, as a shop's keys mean them. What the readings cannot tell is None.

    `intervals` has a 95% interval for each value. Its upper end is None where it has none, and
    it is None itself where the readings say nothing. `noise` is a reading's relative scatter.
    """

    name: str
    unit_time: float
    learning: float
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


@dataclass(frozen=True)
class Fit:
    """The fitted operators. Times are in `time_unit`, which is None if the readings state none."""

    machines: tuple[MachineFit, ...]
    time_unit: str | None
    warnings: tuple[str, ...]

    def to_json(self) -> str:
        content = asdict(self)
        for machine in content["machines"]:
            machine["readings"] = len(machine["readings"]["times"])
            del machine["curve"]
        return json.dumps(content, indent=2, allow_nan=False) + "\n"


def figure(value: float, unit: str | None = None) -> str:
    """`value` to the four digits that a fit can bear, with its unit if it has one."""
    plain = 1e3 <= value < 1e9
    return (f"{value:,.0f}" if plain else f"{value:.4g}") + (f" {unit}" if unit else "")
