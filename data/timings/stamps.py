"""Times from a clock or a stopwatch that runs on: start and end stamps, and running totals."""

import re
import statistics
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from ..dates import FIGURES_DATE, parse_moment, settled_dates
from ..shifts import DAY, HOUR
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.table import Entries, Row
from ..units import CLOCK, Time, convert, unit_of
from ..words import several
from .columns import mostly_rises

STAMPS = ("start", "end")
LONGEST_OVER_MIDNIGHT = 12 * HOUR  # of a part; anything longer is a slip, or the 12-hour clock
_ANY_DATE = "2000-01-01"  # in place of a date that cannot be read
_ZONE = r"(?<=:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)$"

Stamp = float | None  # in seconds


def with_stamps_in_seconds(entries: Entries) -> list[Row]:
    """Each stamp in seconds: from year 1 if its date is known, and otherwise from midnight."""
    if "end" not in entries.headings:
        return entries.rows
    _require_hours_first(entries)
    ledger = entries.ledger
    values = settled_dates([row.values for row in entries.rows])
    for above, each in pairwise(values):  # an empty date is the one above it
        if "date" in above:
            each.setdefault("date", above["date"])
    try:
        return [_in_seconds(row, each) for row, each in zip(entries.rows, values, strict=True)]
    except ValueError as error:
        fault = error
    try:
        rows = [_in_seconds(row, row.values, with_dates=False) for row in entries.rows]
    except ValueError:
        raise ledger.error(str(fault)) from None
    dates = next((column.label for column in entries.table.named("date")), "each stamp's date")
    ledger.warn(f"{dates} is left out, and only the times of day are read; {fault}.")
    return rows


def timed_by_stamps(ledger: Ledger, rows: list[Row], infer_breaks: bool) -> list[Row]:
    """One operator's rows, with the time from each start, or else the last end, to each end.

    A gap that is longer than a typical part is a break. A shorter one is handling.
    """
    if not any("end" in row.values for row in rows):
        return rows
    has_starts = "start" in rows[0].cells
    rows = _oldest_first(rows, "start" if has_starts else "end")
    if has_starts:
        starts = _on_one_clock(ledger, rows, "start")
        lengths = [_length(ledger, row) for row in rows]
    else:
        starts = [None, *_on_one_clock(ledger, rows, "end")]
        lengths = [_difference(end, start) for start, end in pairwise(starts)]
    typical = statistics.median([length for length in lengths if length is not None] or [0])
    timed, overlaps, last_end = [], [], None
    for row, start, length in zip(rows, starts, lengths, strict=False):
        values = {key: value for key, value in row.values.items() if key not in STAMPS}
        if length is not None:
            values["time"] = Time(length, CLOCK)
        gap = _difference(start, last_end)
        if infer_breaks and gap is not None and gap > typical:
            values["break_before"] = Time(gap, CLOCK)
        if gap is not None and -gap > typical / 2:
            overlaps.append(row.place)
        timed.append(replace(row, values=values))
        last_end = None if start is None or length is None else start + length
    if overlaps:
        ledger.warn(
            f"{several(overlaps)}: starts before the last part ends, yet is read as the same "
            "operator's. If there are several, name them in a column operator."
        )
    return timed


def timed_by_totals(rows: list[Row]) -> list[Row]:
    """One operator's rows, with the time by which each running total passes the last."""
    if not any("running_total" in row.values for row in rows):
        return rows
    timed: list[Row] = []
    last: float | None = 0.0
    for row in _oldest_first(rows, "running_total"):
        values = dict(row.values)
        total = values.pop("running_total", None)
        if total == 0 and not timed:  # the watch is started
            continue
        if total is not None and last is not None:
            unit = unit_of(total)
            lap = round(total - convert(last, unit), 9)
            values["time"] = Time(lap, unit) if unit else lap
        timed.append(replace(row, values=values))
        last = total
    return timed


def _require_hours_first(entries: Entries) -> None:
    """Stamps that begin at 0:00 are more likely a stopwatch's minutes than a clock's hours."""
    headings = [entries.headings[name] for name in STAMPS if name in entries.headings]
    if not entries.rows or headings[0].measure.unit:
        return
    first = entries.rows[0]
    text = first.cells[headings[0].column.name].text
    if re.fullmatch(r"0?0:\d\d", text):
        minutes, hours = (
            " ".join(flag(heading.column.name, heading.cell, clock) for heading in headings)
            for clock in ("mm:ss", "h:mm")
        )
        raise entries.ledger.error(
            f"{first.place}: {text!r} could be hours or minutes. Give {minutes}, or {hours}"
        )


def _in_seconds(row: Row, values: dict[str, Any], with_dates: bool = True) -> Row:
    found = {key: value for key, value in values.items() if key != "date"}
    for key in (key for key in STAMPS if key in values):
        try:
            stamp = values[key]
            if isinstance(stamp, float):
                day = parse_moment(values["date"]) if with_dates and "date" in values else None
                found[key] = convert(stamp, "s") + (day.toordinal() * DAY if day else 0)
            elif with_dates:
                found[key] = _from_year_one(stamp)
            else:
                found[key] = _from_year_one(re.sub(FIGURES_DATE, _ANY_DATE, str(stamp))) % DAY
        except ValueError as error:
            raise ValueError(f"{row.place}: {key}: {error}") from None
    return replace(row, values=found)


def _from_year_one(stamp: Any) -> float:
    """Only differences matter, so a zone is welcome here."""
    if isinstance(stamp, str):
        has_zone = re.search(_ZONE, stamp)
        stamp = datetime.fromisoformat(stamp) if has_zone else parse_moment(stamp)
    if not isinstance(stamp, datetime):
        raise ValueError("has a date, but no time of day")
    since = stamp.replace(tzinfo=None) - datetime.min - (stamp.utcoffset() or timedelta())
    return DAY + since.total_seconds()  # the first day's ordinal is 1


def _difference(later: Stamp, earlier: Stamp) -> float | None:
    return None if later is None or earlier is None else round(later - earlier, 3)


def _oldest_first(rows: list[Row], key: str) -> list[Row]:
    values = [row.values[key] for row in rows if key in row.values]
    all_have_dates = key in STAMPS and len(values) == len(rows) and min(values) > DAY
    if all_have_dates:
        return sorted(rows, key=lambda row: row.values[key])
    return rows[::-1] if mostly_rises(values[::-1]) else rows


def _length(ledger: Ledger, row: Row) -> float | None:
    length = _difference(row.values.get("end"), row.values.get("start"))
    if length is None or length > 0:
        return length
    if 0 < length + DAY <= LONGEST_OVER_MIDNIGHT:
        return length + DAY
    start, end = (row.cells[key].text for key in STAMPS)
    raise ledger.error(f"{row.place}: the end {end} is not after the start {start}")


def _on_one_clock(ledger: Ledger, rows: list[Row], key: str) -> list[Stamp]:
    """The stamps, of which one that is earlier than the one above it is on the next day."""
    stamps: list[Stamp] = []
    last, next_days = 0.0, list[str]()
    for row in rows:
        stamp = row.values.get(key)
        if stamp is not None and stamp < last:
            if stamp > DAY:  # it has a date
                raise ledger.error(f"{row.place}: {key}: is before that of the row above")
            next_days.append(row.place)
        last = last if stamp is None else stamp
        stamps.append(None if stamp is None else stamp + len(next_days) * DAY)
    if next_days:
        ledger.warn(
            f"{several(next_days)}: {key}: is before that of the row above, and is taken to be on "
            "the next day. A column of dates would say for sure."
        )
    return stamps
