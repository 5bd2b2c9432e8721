"""Stopwatch readings: one row for each timed part."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Readings:
    """One operator's timed parts, by rising part number. A novice's first part is number 1."""

    name: str
    rows: tuple[int, ...]
    parts: tuple[float, ...]
    times: tuple[float, ...]
    breaks: dict[float, float] = field(default_factory=dict)  # the length, by the part after it
