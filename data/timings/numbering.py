"""From one operator's rows to their readings: the number of each part, and the breaks."""

from dataclasses import replace
from typing import NamedTuple

from ..readings import Readings
from ..tables import IGNORE
from ..tables.cells import area
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.table import Entries, Row, several
from .columns import mostly_rises

_TIME_KEYS = ("time", "start", "end", "running_total")


class _Reading(NamedTuple):
    part: float
    row: int
    time: float
    quantity: float
    cells: str


def numbered(entries: Entries, name: str, rows: list[Row]) -> Readings:
    """A row with no part follows the one above. One with only a break stands between two parts."""
    ledger = entries.table.ledger
    rows = _counted_from_one(ledger, name, rows)
    timed: list[_Reading] = []
    breaks: dict[float, float] = {}
    firsts: dict[float, Row] = {}
    repeats, untimed = [], []
    last = made = 0.0
    for row in rows:
        values, quantity = row.values, row.values.get("quantity", 1.0)
        part = values.get("part", last + 1)
        if (length := values.get("break_before")) and breaks.setdefault(part, length) != length:
            raise ledger.error(
                f"{row.place}: break_before: another row has a break of {breaks[part]:g} before "
                "the same part; give their sum once"
            )
        if "break_before" in values and not values.keys() & {"time", "part", "quantity"}:
            continue
        if "time" in values:
            cells = [cell for key, cell in row.cells.items() if key.split()[0] in _TIME_KEYS]
            timed.append(_Reading(part, cells[0].row, values["time"], quantity, area(cells)))
            if firsts.setdefault(part, row) is not row:
                _refuse_if_told_apart(entries, firsts[part], row)
                repeats.append(row.place)
        else:
            untimed.append(row.place)
        last = part + quantity - 1
        made = max(made, last)
    if repeats:
        counts = entries.headings.get("part")
        for_lots = (
            f" If it is a lot's size, give {flag('quantity', counts.cell)}." if counts else ""
        )
        ledger.warn(
            f"{several(repeats)}: part: repeats a number, and is read as another timing at that "
            f"experience. If the count starts again, give the running count.{for_lots}"
        )
    if untimed:
        ledger.warn(f"{several(untimed)}: has no time, and counts as made but not timed.")
    timed.sort()
    _remark_on_running_totals(entries, name, timed)
    parts, numbers, times, quantities, places = zip(*timed, strict=True) if timed else [()] * 5
    return Readings(
        name, numbers, parts, times, dict(sorted(breaks.items())), made, quantities, places
    )


def _counted_from_one(ledger: Ledger, name: str, rows: list[Row]) -> list[Row]:
    """The rows with `part` as the number of each one's first part."""
    counted = [row.values for row in rows if "part" in row.values]
    first = min(counted, key=lambda values: values["part"], default={"part": 1})
    counts_before = first["part"] < 1
    counts_after = 1 < first["part"] == first.get("quantity")
    if counts_before:
        ledger.warn(f"{name}: part starts under 1, so it is read as the parts made before each.")
    elif counts_after:
        ledger.warn(f"{name}: part is read as the parts made by the end of each lot.")
    else:
        return rows

    def renumbered(row: Row) -> Row:
        before = row.values["part"] - (row.values.get("quantity", 1) if counts_after else 0)
        return replace(row, values=row.values | {"part": max(before, 0) + 1})

    return [renumbered(row) if "part" in row.values else row for row in rows]


def _refuse_if_told_apart(entries: Entries, first: Row, second: Row) -> None:
    """Two times for one part may be of two elements or two operators, named in another column."""
    for column in entries.table.columns:
        cells = [first.line[column.place], second.line[column.place]]
        is_unknown = column.title and not (column.heading or column.cause or column.cell.alias)
        are_words = not any(cell.blank or cell.is_figure or cell.is_date for cell in cells)
        if is_unknown and are_words and cells[0].text != cells[1].text:
            raise entries.table.ledger.error(
                f"{first.place} and {second.place} time the same part, and differ in "
                f"{column.label}. Give {flag('element', column.cell)} to add their times, "
                f"{flag('operator', column.cell)} to fit them apart, or "
                f"{flag(IGNORE, column.cell)} to pool them"
            )


def _remark_on_running_totals(entries: Entries, name: str, timed: list[_Reading]) -> None:
    ledger, headings = entries.table.ledger, entries.headings
    times = [reading.time for reading in timed]
    if mostly_rises(times) and ("time" in headings or "cycle 1" in headings):
        advice = (
            f", give {flag('running_total', headings['time'].cell)}" if "time" in headings else ""
        )
        ledger.warn(
            f"{name}: the times rise from part to part, as running totals do, and are read as the "
            f"time of each part. If they are running totals{advice or ', give their differences'}."
        )
