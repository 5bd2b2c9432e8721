"""From one operator's rows to their readings: the number of each part, and the breaks."""

from dataclasses import replace

from ..readings import Readings
from ..tables import IGNORE
from ..tables.cells import Line, area
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.table import Entries, Row
from ..words import several
from .columns import mostly_rises

_TIME_KEYS = ("time", "start", "end", "running_total")


def numbered(entries: Entries, name: str, rows: list[Row]) -> Readings:
    """A row with no part follows the one above. One with only a break stands between two parts."""
    ledger = entries.ledger
    timed: list[tuple[float, Row]] = []
    untimed: list[str] = []
    after_gaps: list[str] = []
    breaks: dict[float, float] = {}
    last = made = 0.0
    for row in _counted_from_one(ledger, name, rows):
        part = row.values.get("part", last + 1)
        length = row.values.get("break_before")
        if length and breaks.setdefault(part, length) != length:
            raise ledger.error(
                f"{row.place}: break_before: another row has a break of {breaks[part]:g} before "
                "the same part; give their sum once"
            )
        if is_a_break(row):
            continue
        if "time" in row.values:
            timed.append((part, row))
            if last and part > last + 1:
                after_gaps.append(row.place)
        else:
            untimed.append(row.place)
        last = part + row.values.get("quantity", 1) - 1
        made = max(made, last)
    if untimed:
        ledger.warn(f"{several(untimed)}: has no time, and counts as made but not timed.")
    _remark_on_gaps(entries, after_gaps)
    _remark_on_repeats(entries, timed)
    timed.sort(key=lambda reading: reading[0])
    readings = Readings(
        name=name,
        rows=tuple(_time_cells(row)[0].row for _, row in timed),
        parts=tuple(part for part, _ in timed),
        times=tuple(row.values["time"] for _, row in timed),
        breaks=dict(sorted(breaks.items())),
        made=made,
        quantities=tuple(row.values.get("quantity", 1.0) for _, row in timed),
        cells=tuple(area(_time_cells(row)) for _, row in timed),
    )
    _remark_on_running_totals(entries, readings)
    return readings


def is_a_break(row: Row) -> bool:
    """Whether `row` has a break, and no part."""
    return "break_before" in row.values and not row.values.keys() & {"time", "part", "quantity"}


def _time_cells(row: Row) -> Line:
    """A row of summed elements has a numbered key for each, such as "time 2"."""
    return [cell for key, cell in row.cells.items() if key.split()[0] in _TIME_KEYS]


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


def _remark_on_gaps(entries: Entries, after_gaps: list[str]) -> None:
    """A time that is counted from the row above also covers any parts between the two rows."""
    keys = entries.headings.keys()
    is_from_above = "running_total" in keys or ("end" in keys and "start" not in keys)
    if after_gaps and is_from_above:
        entries.ledger.warn(
            f"{several(after_gaps)}: part: skips numbers, yet all the time since the row above is "
            "read as that of one part. If it covers several, give their count in a column "
            "quantity, in place of the part numbers."
        )


def _remark_on_repeats(entries: Entries, timed: list[tuple[float, Row]]) -> None:
    firsts: dict[float, Row] = {}
    repeats = []
    for part, row in timed:
        if firsts.setdefault(part, row) is not row:
            _refuse_if_told_apart(entries, firsts[part], row)
            repeats.append(row.place)
    if not repeats:
        return
    advice = "If the count starts again, give the running count."
    heading = entries.headings.get("part")
    if heading and heading.word == "count":
        advice += f" If it counts each row's parts, give {flag('quantity', heading.cell)}."
    entries.ledger.warn(
        f"{several(repeats)}: part: repeats a number, and is read as another timing at that "
        f"experience. {advice}"
    )


def _refuse_if_told_apart(entries: Entries, first: Row, second: Row) -> None:
    """Two times for one part may be of two elements or two operators, named in another column."""
    for column in entries.table.columns:
        cells = [first.line[column.place], second.line[column.place]]
        are_words = not any(cell.blank or cell.is_figure or cell.is_date for cell in cells)
        if column.is_unknown and are_words and cells[0].text != cells[1].text:
            raise entries.ledger.error(
                f"{first.place} and {second.place} time the same part, and differ in "
                f"{column.label}. Give {flag('element', column.cell)} to add their times, "
                f"{flag('operator', column.cell)} to fit them apart, or "
                f"{flag(IGNORE, column.cell)} to pool them"
            )


def _remark_on_running_totals(entries: Entries, readings: Readings) -> None:
    are_differences = entries.headings.keys() & {"end", "running_total"}
    if are_differences or not mostly_rises(list(readings.times)):
        return
    heading = entries.headings.get("time")
    remedy = flag("running_total", heading.cell) if heading else "their differences"
    entries.ledger.warn(
        f"{readings.name}: the times rise from part to part, as running totals do, and are read as "
        f"the time of each part. If they are running totals, give {remedy}."
    )
