"""The cells of a sheet, before they mean anything."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, time, timedelta
from numbers import Real
from typing import Any, Literal

from ..dates import looks_like_date

MAX_ROWS, MAX_COLUMNS = 2000, 256
DASHES = ("-", "–", "—", "--")
_NOTHING = (*DASHES, "n/a", "na", "nan", "nat", "none", "null")
_FIGURE = re.compile(r"'?[+−-]?[.,]?\d[\d.,:'’\s]*(e[+-]?\d+)?(%|‰|[^\W\d_]+\b[\w\s./:]*)?", re.I)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)(?!\d)")  # but not "#3" or "#REF!"

Value = str | float | date | timedelta
Position = tuple[str, int, int]


@dataclass(frozen=True, slots=True)
class Cell:
    """A value and its place in the file, counted from 1."""

    value: Value = ""
    row: int = 0
    column: int = 0
    sheet: str = ""
    alias: str = ""  # the heading to read in place of its own, as --column gives it
    # The rest is known only of a workbook.
    shown: str = ""  # what its format shows beside a number, or the form of a time, as "mm:ss"
    merged: Literal["", "down", "across"] = ""  # how it came by the value of another cell
    hidden: bool = False
    struck: bool = False
    sums: bool = False  # its formula sums up or averages the cells above
    note: str = ""  # what a spreadsheet shows when the pointer rests on it

    @property
    def position(self) -> Position:
        return self.sheet, self.row, self.column

    @property
    def address(self) -> str:
        return f"{letters(self.column)}{self.row or ''}"

    @property
    def text(self) -> str:
        return f"{self.value:.15g}" if isinstance(self.value, float) else str(self.value)

    @property
    def day(self) -> str:
        """The text of a date, without a time of midnight."""
        return self.text.removesuffix(" 00:00:00")

    @property
    def empty(self) -> bool:
        return self.value == "" or self.merged == "across"

    @property
    def blank(self) -> bool:
        """Empty, a mark for nothing, or a rule such as Markdown has under a header."""
        return self.empty or self.text.lower() in _NOTHING or not self.text.strip(":-")

    @property
    def is_figure(self) -> bool:
        """Whether it holds a number or a length of time, perhaps with a unit."""
        if isinstance(self.value, str):
            return not self.empty and bool(_FIGURE.fullmatch(self.value[:80]))
        return not self.empty and not isinstance(self.value, date)

    @property
    def is_date(self) -> bool:
        return not self.empty and looks_like_date(self.value)

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.text))

    def emptied(self) -> "Cell":
        return Cell("", self.row, self.column, self.sheet)


Line = list[Cell]


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or text split at `separator`. Its rows are of one length.

    `beyond` names a limit that the sheet passes. It counts only against the sheet of a table.
    `stray_quote` is the first row of text in which a quote hides other rows, or else 0.
    """

    rows: list[Line]
    name: str = ""
    separator: str = ""
    beyond: str = ""
    hidden: bool = False
    stray_quote: int = 0

    @classmethod
    def of(cls, values: Iterable[Iterable[Any]], separator: str = "", beyond: str = "") -> "Sheet":
        """A sheet of plain values."""
        rows = [list(row) for row in values]
        width = max(map(len, rows), default=0)
        cells = [
            [Cell(plain(v), number, i) for i, v in enumerate(row + [""] * (width - len(row)), 1)]
            for number, row in enumerate(rows, 1)
        ]
        return cls(cells, "", separator, beyond)


def plain(value: Any) -> Value:
    """Any value as one of the kinds that a cell holds."""
    if isinstance(value, str):
        return value.strip()
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, time):
        return timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    if isinstance(value, date | timedelta):
        return value
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def filled(line: Iterable[Cell]) -> Line:
    return [cell for cell in line if not cell.empty]


def has_figure(line: Iterable[Cell]) -> bool:
    return any(cell.is_figure for cell in line)


def quoted(line: Iterable[Cell]) -> str:
    """Cells as a message shows them."""
    text = ", ".join(cell.text for cell in filled(line))
    return repr(text if len(text) <= 60 else text[:59] + "…")


def area(cells: Line) -> str:
    """The rectangle that holds these cells, such as "B3" or "B3:D4"."""
    rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
    first, last = (Cell("", end(rows), end(columns)).address for end in (min, max))
    return first if first == last else f"{first}:{last}"


def letters(column: int) -> str:
    """Column 28 as AB."""
    return letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def past_limits(rows: int, columns: int, most_rows: int) -> str:
    if rows > most_rows:
        return f"longer than the limit of {most_rows:,} rows"
    return f"wider than the limit of {MAX_COLUMNS} columns" if columns > MAX_COLUMNS else ""
