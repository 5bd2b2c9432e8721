"""The calendar in cells: days, dates and hours, alone or as the ends of a range."""

import re
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from ..dates import FIGURES_DATE, TO, parse_workdays, plain_text, weekday
from ..shifts import CLOSED, SPAN
from ..tables.cells import DASHES, Cell, Line
from ..tables.values import time_of_day

WEEKDAY = (
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?|week(?:day|end)s?)\b"
)
_SHIFT_WORDS = r"\b(shifts?|hours|working|opening|times?|on|for)\b|[():]"
_FROM = r"from|start|starts|begin|begins|opens?|first day|start (time|date)|von"
_TO = r"to|until|till|end|ends|finish|closes?|last day|end (time|date)|bis"
_WORKWEEK = 5  # cells


def is_weekdays(text: str) -> bool:
    """Whether `text` is nothing but days of the week, such as "Sat, Sun" or "M-F"."""
    try:
        return bool(parse_workdays(text[:200]))
    except ValueError:
        return False


def is_hours(cell: Cell) -> bool:
    """Whether `cell` is a time of day, or begins as a span of them does."""
    text = plain_text(cell.text).lstrip("[\"'").removeprefix("from ")
    begins_span = not cell.is_date and re.match(rf"(\d[\d:.hapm ]*|noon |midnight ){TO} ?\w", text)
    return is_time(cell) or bool(begins_span) or bool(re.match(SPAN, text))


def has_span(text: str) -> bool:
    """Whether `text` holds a span that can only be hours, as 10:00-10:30 is and 10-12 is not."""
    found = re.finditer(rf"{FIGURES_DATE}|(?<!\d:){SPAN}", plain_text(text))
    return any(each["begin"] and re.search(r"[:h]|\.\d\d|[ap]m", each[0]) for each in found)


def says_closed(text: str) -> bool:
    return bool(re.search(f"{CLOSED}$", plain_text(text)))


def days_in(label: Cell) -> str:
    """The days that a label such as "Friday", "Shifts (Mon-Thu)" or a date is for, if any."""
    text = plain_text(label.text)
    if label.alias:  # its other words do not matter
        days = list(re.finditer(f"{WEEKDAY}|{FIGURES_DATE}", text))
        if days:
            return text[days[0].start() : days[-1].end()]
    text = re.sub(_SHIFT_WORDS, " ", text).strip()
    return text if label.is_date or (len(text) > 1 and is_weekdays(text)) else ""


def is_connector(cell: Cell) -> bool:
    """Whether `cell` only stands between the ends of a range, or before them."""
    return bool(re.fullmatch(f"{TO}|from", plain_text(cell.text)))


def from_and_to(cells: Line) -> Line:
    """The cells From and To, if these cells have them side by side."""
    for first, second in pairwise(cells):
        if re.fullmatch(_FROM, first.text.lower()) and re.fullmatch(_TO, second.text.lower()):
            return [first, second]
    return []


def as_text(cells: Line, range_heads: Sequence[Cell] = ()) -> str:
    """Cells of one row as one text, in which two that are the ends of a range are joined.

    They are so if a dash or "to" stands between them, if they stand under the `range_heads` From
    and To, or if both are times of day.
    """
    said = [cell for cell in cells if not cell.blank and not is_connector(cell)]
    if _is_a_week_with_gaps(cells):
        cells = said
    ends_under_heads = [cell.column for cell in said[-2:]] == [head.column for head in range_heads]
    items: list[str] = []
    before, is_connected = Cell(), False
    for cell in cells:
        if cell.blank or is_connector(cell):
            is_connected = is_connector(cell) and cell.text.lower() != "from"
            continue
        kind = _kind_of_end(cell)
        is_headed = ends_under_heads and cell is said[-1]
        if kind and kind == _kind_of_end(before) and (is_connected or is_headed or kind == "time"):
            items[-1] += f" - {clock_text(cell)}"
            before = Cell()
        else:
            items.append(clock_text(cell))
            before = cell
        is_connected = False
    return "; ".join(items)


def clock_text(cell: Cell) -> str:
    """The cell's text, with a time cell as 06:30."""
    if isinstance(cell.value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.value.total_seconds() / 60), 60))
    return cell.text


def is_time(cell: Cell) -> bool:
    """Whether `cell` is a time of day, such as 14:00 or 2 pm."""
    is_hour = re.fullmatch(r"\d\d? ?[ap]m|noon|midnight", plain_text(cell.text))
    return bool(is_hour) or time_of_day(cell) is not None


def _kind_of_end(cell: Cell) -> str:
    """What `cell` could begin or end a range of."""
    if cell.empty:
        return ""
    if is_time(cell) or re.fullmatch(r"\d\d?\.\d\d", cell.text):
        return "time"
    if cell.is_date:
        return "date"
    if cell.text.isdecimal():
        return "hour"
    return "" if weekday(cell.text.lower()) is None else "day"


def _is_a_week_with_gaps(cells: Line) -> bool:
    """Whether the cells are such as Mon, Tue, -, Thu, Fri, where a dash stands for a day off."""
    days = {
        n: weekday(cell.text.lower()) for n, cell in enumerate(cells) if cell.text not in DASHES
    }
    first_days = {None if day is None else (day - place) % 7 for place, day in days.items()}
    return len(cells) >= _WORKWEEK and len(first_days) == 1 and None not in first_days
