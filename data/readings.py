"""Stopwatch readings, once a table of them has been read."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Readings:
    """One operator's timed parts or lots, by rising part number. A novice's first part is number 1.

    A lot has the number of its first part, and the mean time of its parts.
    """

    name: str
    rows: tuple[int, ...]
    parts: tuple[float, ...]
    times: tuple[float, ...]
    breaks: dict[float, float]  # the length of each, by the part after it, in order
    made: float  # the last part, timed or not
    quantities: tuple[float, ...]  # 1, but for a lot
    cells: tuple[str, ...]  # where each time stands, such as "C5"
    item: str = ""

    @property
    def title(self) -> str:
        return f"{self.name}, {self.item}" if self.item else self.name


@dataclass(frozen=True)
class Timings:
    """The readings of a table, all in `unit`. If it has no names, they are named after it."""

    path: Path
    operators: list[Readings]
    unit: str | None
    named: bool
    columns: dict[str, str]  # by key, the heading and the cell of each column that was read
    ignored: tuple[str, ...]  # the cells of comments, and of what --column says to ignore


def plain_item(item: str) -> str:
    """An item as it is compared. Beside an empty cell, pandas writes the item 101 as 101.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", plain_name(item))


def plain_name(name: str) -> str:
    """A machine's name as it is compared: letter case, spacing and a last full stop aside."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
