"""From the cells after a label to its value: a number, a word, a date or a list."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, get_args

from ..dates import WEEK, looks_like_date, parse_start
from ..fields import Formulation
from ..units import unit_named
from .cells import Cell, Line, quoted
from .headings import Column, Heading, key
from .measures import Measure, measure_of, mentions_measure
from .values import value_of

WORDS = ("true", "false", "yes", "no", *map(key, get_args(Formulation)))
_CLOCK = r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?"


@dataclass
class Setting:
    """A label, and the cells after it up to the next label."""

    heading: Heading
    cells: Line


def setting_value(setting: Setting, mark: str | None, doubts: list[str]) -> Any:
    """The value, with any assumption added to `doubts`. A ValueError says why there is none."""
    heading, (cell, *rest) = setting.heading, setting.cells
    if heading.column.kind == "list":
        items = [c for c in setting.cells if _is_item(heading.column, c)]
        if others := [c for c in setting.cells if c not in items and not c.blank]:
            doubts.append(f"{quoted(others)} is left out")
        values = [_clock(item) or item.value for item in items]
        if all(map(_clock, items)) and len(items) % 2 == 0:  # each begin and end in its own cell
            return [f"{begin}-{end}" for begin, end in zip(values[::2], values[1::2], strict=True)]
        return values or None
    if heading.column.timed and looks_like_date(cell.value):
        if rest and (clock := _clock(rest[0])):
            return f"{parse_start(cell.value):%Y-%m-%d} {clock}"
        return cell.value
    if rest and rest[0].text.isdigit():
        raise ValueError("has more than one value")
    if rest and heading.column.kind != "word":
        after = measure_of(rest[0].text)
        if not after.unknown and not rest[0].figure and after != Measure():
            if heading.measure not in (Measure(), after):
                raise ValueError(f"{heading.text!r} and {rest[0].text!r} disagree")
            heading = replace(heading, measure=after, text=rest[0].text)
        elif after.unknown or rest[0].figure:
            close = rest[0].column == cell.column + 1 and " " not in rest[0].text
            if close or mentions_measure(rest[0].text):
                doubts.append(f"{quoted(rest[:1])} beside it is left out")
    return value_of(cell, heading, mark, doubts)


def fits(column: Column, cell: Cell) -> bool:
    """Whether `cell` could be a value of this setting."""
    text = cell.text.lower().lstrip("[\"'")
    if column.name == "shifts":
        return bool(_clock(cell) or re.match(r"\d[\d:.hapm ]*([-–—]|to) ?\d", text))
    if column.name == "workdays":
        return text[:2] in [day[:2] for day in WEEK] and bool(
            re.match(r"\w{2,3}\b|\w+day|tues|thur", text)
        )
    if column.name in ("holidays", "start_date"):
        return looks_like_date(cell.value)
    if column.name == "time_unit":
        return bool(unit_named(text))
    return cell.figure or key(text) in WORDS or (column.timed and looks_like_date(cell.value))


def _is_item(column: Column, cell: Cell) -> bool:
    """Whether `cell` belongs to a list, if perhaps misspelt, rather than to a remark beside it."""
    meant = fits(column, cell) or cell.text[0].isdigit() or len(cell.text) <= 3
    return meant and not (cell.blank or cell.struck)


def _clock(cell: Cell) -> str | None:
    """A time of day, as text."""
    if isinstance(cell.value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.value.total_seconds() / 60), 60))
    return cell.text if re.fullmatch(_CLOCK, cell.text.lower()) else None
