"""From a cell to its value, under all that its text, its format and its heading say."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from ..errors import TwoReadings
from ..numbers import decimal_mark, parse_number
from ..shifts import HOUR
from ..units import CLOCK, MILLISECONDS, Time, convert, parse_time, unit_of
from .cells import DASHES, Cell
from .choices import flag
from .measures import SLIPPED_CLOCK, Measure, measure_of
from .vocabulary import Heading

_WITH_WORDS = re.compile(r"(.*?\d[.,]?)\s*((?![eE][+-]?\d)[^\W\d_].*|[%‰/].*)")
_SKIPPED = r"x|\?+|m|miss(ed|ing)?|skip(ped)?|not (timed|measured)"  # in place of a reading
_TIME_OF_DAY = r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.? ?m\.?)?"


def value_of(cell: Cell, heading: Heading, mark: str | None, doubts: list[str]) -> Any:
    """The value, or None for a blank. A ValueError says why there is none.

    Any assumption that its owner should hear of is added to `doubts`.
    """
    kind = heading.column.kind
    if kind == "name":
        return None if cell.empty or cell.text in DASHES else cell.text
    is_skipped = kind in ("reading", "stamp") and re.fullmatch(_SKIPPED, cell.text.lower())
    if cell.blank or is_skipped:
        return None
    if not heading.column.numeric:
        return cell.text
    mark = heading.measure.mark or mark
    try:
        if kind == "stamp":
            return _stamp(cell, heading, mark, doubts)
        if kind == "moment" and (cell.is_date or cell.text.isalpha()):  # for validation to read
            return cell.value
        if cell.is_date and (isinstance(cell.value, date) or cell.text[0].isdigit()):
            raise ValueError(f"must be a number, not a date ({cell.text[:40]})")
        if heading.column.timed:
            return _time(cell, heading, mark, doubts)
        return _number(cell, heading, mark, doubts)
    except TwoReadings as error:
        flags = (_flag_for(heading, measure) for measure in error.measures)
        raise ValueError(f"{error}. Or give {' or '.join(flags)}") from None


def heading_doubt(heading: Heading) -> str:
    """A warning about the words of a heading that are not understood, if it has any."""
    if not heading.measure.unknown:
        return ""
    doubt = f"{heading.measure.unknown!r} in {heading.text[:60]!r} is not understood."
    if not heading.column.timed:
        return f"{doubt} It is not applied."
    if unit := heading.measure.unit:
        return f"{doubt} It is not applied, and the times are read in {unit}."
    return f"{doubt} If it is no unit, state one, as in {_flag_for(heading, 'min')}."


def mark_of(cells: Iterable[Cell], separator: str) -> str | None:
    """The decimal mark of these cells."""
    texts = (cell.value for cell in cells if isinstance(cell.value, str) and not cell.is_date)
    return decimal_mark((_split(text)[0] for text in texts), separator)


def magnitude(cell: Cell, mark: str | None) -> float | None:
    """A cell's number with no regard to its heading, for comparing it with its neighbours."""
    if isinstance(cell.value, date):
        return None
    try:
        time = parse_time(cell.value, mark, "min")
        if isinstance(time, Time):
            return convert(time, "s")
        return parse_number(_split(time)[0] if isinstance(time, str) else time, mark)
    except ValueError:
        return None


def time_of_day(cell: Cell) -> float | None:
    """The seconds from midnight, if `cell` is such as 07:01, 07:01:50 or 7:01 pm."""
    if isinstance(cell.value, timedelta):
        return cell.value.total_seconds()
    found = re.fullmatch(_TIME_OF_DAY, cell.text.lower())
    if not found or int(found[1]) > (12 if found[4] else 24):
        return None
    hour, minute, second, half = found.groups()
    hours = int(hour) % 12 + (12 if half == "p" else 0) if half else int(hour)
    return hours * HOUR + int(minute) * 60 + float((second or "0").replace(",", "."))


def _flag_for(heading: Heading, measure: str) -> str:
    return flag(heading.column.name, heading.cell, measure)


def _split(text: str) -> tuple[str, str]:
    """A number, and the words after it."""
    found = _WITH_WORDS.fullmatch(text[:200])
    return (found[1], found[2]) if found else (text, "")


def _measured(
    cell: Cell, heading: Heading, mark: str | None, doubts: list[str]
) -> tuple[float, Measure]:
    """The cell's number, and the measure that its own words or its format give it."""
    if isinstance(cell.value, date | timedelta):
        raise ValueError(f"must be a number, not a time ({cell.text})")
    figures, words = _split(cell.value) if isinstance(cell.value, str) else (cell.value, cell.shown)
    own = measure_of(words)
    if own.unknown and own.unknown != heading.measure.unknown:
        if isinstance(cell.value, str):
            raise ValueError(
                f"must be a number, with a known unit or none (got {cell.text[:60]!r})"
            )
        doubts.append(f"{own.unknown!r} in the cell's format is not understood")
    if cell.shown and own.unit and heading.measure.unit not in (None, own.unit):
        doubts.append(f"the cell's format says {own.unit}, which is taken over the heading's unit")
    return parse_number(figures, mark), own


def _combined(own: Measure, heading: Measure) -> Measure:
    """A cell's own unit stands alone. Anything less is added to its heading's measure."""
    repeats_unit = own.unit == heading.unit and not (heading.rate or own.rate or own.per)
    if own.unit and not repeats_unit:
        return own
    said = {name: value for name, value in vars(own).items() if value != getattr(Measure, name)}
    return replace(heading, **said) if said else heading


def _number(cell: Cell, heading: Heading, mark: str | None, doubts: list[str]) -> float | str:
    number, own = _measured(cell, heading, mark, doubts)
    measure, kind = _combined(own, heading.measure), heading.column.kind
    if kind in ("number", "rate") and own.share == 100:
        return f"{number!r}%"  # a rate as validation takes it, or a gradient for it to refuse
    is_plain = not own.unit and own.per in (None, 1) and not own.batch
    if not is_plain or (measure.share and kind == "count") or (own.factor != 1 and kind != "count"):
        shown = f"{cell.text[:40]} {cell.shown}".strip()
        raise ValueError(f"must be a plain number (got {shown!r} under {heading.text!r})")
    if kind == "rate":  # 0.8 under a heading with % is 80% all the same
        return number
    return number * measure.factor / (measure.share or 1)


def _time(cell: Cell, heading: Heading, mark: str | None, doubts: list[str]) -> float:
    """A time for one part, in its heading's unit, so that a table with one unit still has one."""
    time: float
    if _is_on_a_clock(cell):
        time, measure = _clock_time(cell, heading, mark, doubts), heading.measure
    else:
        number, own = _measured(cell, heading, mark, doubts)
        if (own.factor != 1 or own.pieces) and not own.rate and not heading.measure.rate:
            raise ValueError(f"must be a time, or a rate such as 30 pcs/h (got {cell.text[:40]!r})")
        measure = _combined(own, heading.measure)
        if "." in measure.clock and not own.unit:  # 1.30 stands for 1:30
            number = _with_sixtieths(number, cell, measure)
        time = _plain_time(number, measure)
    kind = heading.column.kind
    if kind in ("time", "moment", "stamp") and (measure.rate or measure.per):
        raise ValueError(f"is a length of time, and cannot be read as {heading.text!r} has it")
    is_for_a_lot = kind == "reading" and not measure.unknown
    if measure.batch and kind in ("part_time", "reading") and not is_for_a_lot:
        cause = f"is the time for one part, and {heading.text!r} does not say how many"
        example = _flag_for(heading, f"{measure.unit or 'min'} per 10 parts")
        raise ValueError(f"{cause}. Say so as in {example}")
    unit = unit_of(time)
    time = Time(time / (measure.per or 1), unit) if unit else time / (measure.per or 1)
    headed = CLOCK if heading.measure.clock else heading.measure.unit
    if headed in MILLISECONDS and unit in MILLISECONDS:
        return Time(convert(time, headed), str(headed))
    return time


def _with_sixtieths(number: float, cell: Cell, measure: Measure) -> float:
    """Take the two decimals for minutes or seconds, so that 1.30 becomes 1.5."""
    whole, decimals = divmod(number, 1)
    sixtieths = round(100 * decimals, 6)  # or 0.60 could come out just under 60
    if sixtieths >= 60:
        raise TwoReadings(f"{cell.text} is no time in {measure.clock}", str(measure.unit))
    return whole + sixtieths / 60


def _plain_time(number: float, measure: Measure) -> float:
    """With no known unit, words that are not understood count as one, which nothing converts."""
    if measure.share:
        raise ValueError(f"must be a time, not a percentage (got {number:g}%)")
    if measure.rate:
        if number <= 0:
            raise ValueError(f"a rate must be over 0 (got {number:g})")
        number = 1 / (number * measure.factor)
    unit = measure.unit or measure.unknown
    return Time(number, unit) if unit else number


def _is_on_a_clock(cell: Cell) -> bool:
    """Whether it is a time cell, or such as "1:30" or "1 h 30 min"."""
    if not isinstance(cell.value, str):
        return isinstance(cell.value, timedelta)
    in_parts = re.match(r"\d+:\d|[\d.,]+ ?[a-df-z]+,? ?\d", cell.value.lower())
    return bool(in_parts) and not re.search(r"\bper\b|/", cell.value)


def _clock_time(cell: Cell, heading: Heading, mark: str | None, doubts: list[str]) -> Time:
    measure = heading.measure
    time = parse_time(cell.value, mark, measure.unit)
    if not isinstance(time, Time):
        raise ValueError(f"must be a time, such as 90 s or 0:01:30 (got {cell.text[:60]!r})")
    if measure.rate:
        raise ValueError(f"must be a rate, as its heading says (got {cell.text!r})")
    if measure.unit == "min" and not measure.clock and re.fullmatch(r"\d+:\d\d", cell.text):
        doubts.append("a time such as 1:30 is read as minutes and seconds")
    has_hours = isinstance(cell.value, timedelta) or re.fullmatch(r"\d+:\d\d:\d\d", cell.text)
    if not has_hours or measure.clock.startswith("h"):
        return time
    if measure.clock == SLIPPED_CLOCK:
        if time % 60:
            raise ValueError(f"must end in :00, as {SLIPPED_CLOCK} says (got {cell.text!r})")
        return Time(time / 60, CLOCK)
    _doubt_hours(time, cell, heading, doubts)
    return time


def _doubt_hours(time: Time, cell: Cell, heading: Heading, doubts: list[str]) -> None:
    """A spreadsheet takes 1:30, typed for 90 seconds, for 1:30:00."""
    measure, readings = heading.measure, (SLIPPED_CLOCK, "h:mm:ss")
    advice = "write 0:01:30 for 90 s"
    if cell.shown.startswith("m") and time >= HOUR:
        raise TwoReadings(f"holds {cell.text}, but its format hides the hours; {advice}", *readings)
    if time % 60 or not time:
        return
    form = cell.shown.replace("[", "")
    shows_no_seconds = form.startswith("h") and "s" not in form
    heading_has_no_hours = measure.unit in ("min", "s")
    if (shows_no_seconds and heading_has_no_hours) or (measure.clock and time >= HOUR):
        under = measure.clock or measure.unit
        cause = f"holds {cell.text} in hours and minutes, under a heading in {under}"
        raise TwoReadings(f"{cause}; {advice}", *readings)
    is_for_a_part = heading.column.kind in ("part_time", "reading")
    is_long = is_for_a_part and measure.unit != "h" and (shows_no_seconds or time >= HOUR)
    if is_long or (measure.clock and not form):
        doubts.append(
            "a time such as 1:30:00 is read as hours and minutes. If it is minutes and seconds, "
            f"give {_flag_for(heading, SLIPPED_CLOCK)}"
        )


def _stamp(cell: Cell, heading: Heading, mark: str | None, doubts: list[str]) -> Any:
    """A date and time as it stands, or a time from midnight or from the start of a stopwatch."""
    if cell.is_date:
        return cell.value
    seconds = time_of_day(cell)
    if seconds is not None and heading.measure.unit in (None, "h"):
        return Time(seconds, CLOCK)
    time = _time(cell, heading, mark, doubts)
    if unit_of(time) not in MILLISECONDS:
        raise TwoReadings(
            f"must be a time of day, such as 07:01:50 (got {cell.text!r})", "s", "min"
        )
    return time
