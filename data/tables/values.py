"""From a cell to its value, under all that its text, its format and its heading say."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from ..dates import looks_like_date
from ..numbers import decimal_mark, parse_number
from ..units import CLOCK, MILLISECONDS, Time, convert, parse_time, unit_of
from .cells import Cell
from .headings import Heading
from .measures import Measure, measure_of, mentions_measure

_NOTHING = Measure()
_WITH_WORDS = re.compile(r"(.*?\d[.,]?)\s*((?![eE][+-]?\d)[^\W\d_].*|[%‰/].*)")


def mark_of(cells: Iterable[Cell], separator: str) -> str | None:
    """The decimal mark of these cells."""
    texts = (cell.value for cell in cells if isinstance(cell.value, str))
    return decimal_mark((_split(text)[0] for text in texts if not looks_like_date(text)), separator)


def value_of(cell: Cell, heading: Heading, mark: str | None, doubts: list[str]) -> Any:
    """The value, with any assumption added to `doubts`. A ValueError says why there is none."""
    kind = heading.column.kind
    if mentions_measure(cell.comment):
        doubts.append(f"the comment {' '.join(cell.comment.split())[:60]!r} is not applied")
    if kind in ("name", "word"):
        return cell.text
    if looks_like_date(cell.value) and (isinstance(cell.value, date) or cell.text[0].isdigit()):
        raise ValueError(f"must be a number, not a date ({cell.text[:40]})")
    if heading.column.timed and (clocked := _clocked(cell, heading, mark, doubts)) is not None:
        return _as_headed(_for_one_part(clocked, heading.measure, heading), heading.measure)
    if isinstance(cell.value, date | timedelta):
        raise ValueError(f"must be a number, not a time ({cell.text})")
    figures, words = _split(cell.value) if isinstance(cell.value, str) else (cell.value, cell.shown)
    own = measure_of(words)
    if isinstance(cell.value, str) and own.unknown and own.unknown != heading.measure.unknown:
        raise ValueError(f"must be a number, with a known unit or none (got {cell.text[:60]!r})")
    number = parse_number(figures, mark)
    measure = _combined(own, heading.measure)
    # Of a time, "×100" may mean that the number has been multiplied, or that it must be.
    if measure.times != 1 and not (kind == "count" or measure.rate):
        measure = replace(measure, times=1, unknown=f"× {measure.times:g}")
    if cell.shown and own.unit and heading.measure.unit not in (None, own.unit):
        doubts.append(f"the cell's format says {own.unit}, which is taken over the heading's unit")
    if heading.column.timed:
        return _as_headed(_time(number, measure, heading, doubts), heading.measure)
    if kind == "number" and measure.percent:
        return f"{number!r}%"  # for validation to refuse in its own words
    if own.unit or (measure.share and kind in ("count", "number")):
        raise ValueError(f"must be a plain number (got {number:g} {words or 'percent'})")
    if measure.unknown or measure.unit or measure.per not in (None, 1) or measure.batch:
        said = words if own.unknown else heading.text
        doubts.append(f"not all of {said!r} is understood, and the rest is not applied")
    if kind == "rate":  # 0.8 under a heading with % is 80% all the same
        return f"{number!r}%" if own.percent else number
    return number * measure.times / (measure.share or 1)


def magnitude(cell: Cell, mark: str | None) -> float | None:
    """A cell's number with no regard to its heading, for comparing it with its neighbours."""
    try:
        time = parse_time(cell.value, mark, "min")
        if isinstance(time, Time):
            return convert(time, "s")
        return parse_number(_split(time)[0] if isinstance(time, str) else time, mark)
    except ValueError:
        return None


def _split(text: str) -> tuple[str, str]:
    """A number, and the words after it."""
    found = _WITH_WORDS.fullmatch(text[:200])
    return (found[1], found[2]) if found else (text, "")


def _combined(own: Measure, heading: Measure) -> Measure:
    """A cell's own unit stands alone. Anything less is added to its heading's."""
    if own == _NOTHING:
        return heading
    if own.unit and own.unit == heading.unit and not (heading.rate or own.rate or own.per):
        return replace(heading, unknown=own.unknown or heading.unknown)
    if own.unit:
        return own
    said = {name: value for name, value in vars(own).items() if value != getattr(_NOTHING, name)}
    return replace(heading, **said)


def _clocked(cell: Cell, heading: Heading, mark: str | None, doubts: list[str]) -> Time | None:
    """A time cell, "1:30" or "1 h 30 min"; or None for anything else."""
    unit, value = heading.measure.unit, cell.value
    if isinstance(value, timedelta):
        form = cell.shown.replace("[", "")
        if cell.shown.startswith("m") and value >= timedelta(hours=1):
            raise ValueError(
                f"holds {value}, but its format hides the hours; write 0:01:30 for 90 s"
            )
        if form.startswith("h") and "s" not in form and value.total_seconds() % 60 == 0:
            if unit in ("min", "s"):
                raise ValueError(
                    f"holds {value} in hours and minutes, under a heading in {unit}; "
                    "write it as a number, or in full, as 0:01:30 for 90 s"
                )
            if unit is None and heading.column.kind == "part_time":
                doubts.append("the cell's format is h:mm, and so it is read as hours and minutes")
    elif not (
        isinstance(value, str) and re.match(r"\d+:\d|[\d.,]+ ?[a-df-z]+ ?\d", value.lower())
    ) or re.search(r"\bper\b|/", value):
        return None
    elif unit == "min" and re.fullmatch(r"\d+:\d\d", value) and not heading.measure.clock:
        doubts.append("a time such as 1:30 is read as minutes and seconds")
    time = parse_time(value, mark, unit)
    if not isinstance(time, Time):
        raise ValueError(f"must be a time, such as 90 s or 0:01:30 (got {cell.text[:60]!r})")
    if heading.measure.rate:
        raise ValueError(f"must be a rate, as its heading says (got {cell.text!r})")
    return time


def _as_headed(time: float, heading: Measure) -> float:
    """`time` in its heading's unit, so that a table with one unit throughout still has one."""
    unit = CLOCK if heading.clock else heading.unit
    known = unit in MILLISECONDS and unit_of(time) in MILLISECONDS
    return Time(convert(time, unit), str(unit)) if known else time


def _time(number: float, measure: Measure, heading: Heading, doubts: list[str]) -> float:
    if measure.share:
        raise ValueError(f"must be a time, not a percentage (got {number:g}%)")
    if measure.unknown and (measure.unit or re.search(r"\d", measure.unknown)):
        doubts.append(f"{measure.unknown!r} is not understood; the number is read as it is")
    if measure.pieces and not measure.rate:
        doubts.append("it is read as a time, though it speaks of parts; a rate is written pcs/h")
    if measure.rate and number <= 0:
        raise ValueError(f"a rate must be over 0 (got {number:g})")
    number *= measure.times
    unit = measure.unit or measure.unknown
    number = 1 / number if measure.rate else number
    return _for_one_part(Time(number, unit) if unit else number, measure, heading)


def _for_one_part(time: float, measure: Measure, heading: Heading) -> float:
    if heading.column.kind != "part_time":
        if measure.rate or measure.per is not None:
            raise ValueError(f"is a length of time, and cannot be read as {heading.text!r} has it")
        return time
    if measure.batch or measure.per == 0:
        raise ValueError(f"is the time for one part, and {heading.text!r} does not say how many")
    each = time / (measure.per or 1)
    return Time(each, unit) if (unit := unit_of(time)) else each
