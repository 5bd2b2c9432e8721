"""The settings that stand around a machine table, such as `parts, 60`."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any, get_args

from ..dates import WEEK, looks_like_date, parse_start
from ..errors import InputError, warn
from ..fields import Formulation
from ..instance import Instance
from ..units import unit_named
from .cells import Cell, Line, filled, quoted
from .headings import Column, Heading, heading_of, key, likely_meant
from .measures import Measure, measure_of, mentions_measure
from .values import value_of

SETTINGS = (
    Column("formulation", "word"),
    Column("parts", "count", "number of parts|quantity|qty|order quantity|order qty|order size"),
    Column("due_date", "time", "due|deadline|delivery date"),
    Column("deterioration", "share", "deterioration rate"),
    Column("min_batch", "count", "min batch size|minimum batch|minimum batch size"),
    Column("max_batch", "count", "max batch size|maximum batch|maximum batch size"),
    Column("whole_parts", "word"),
    Column("time_unit", "word", "time units|unit of time"),
    Column("start_date", "time"),
    Column("shifts", "list", "shift|shift 1|shift 2|shift 3|shift times|working hours"),
    Column("workdays", "list", "working days"),
    Column("holidays", "list", "holiday|public holidays"),
)
_WORDS = ("true", "false", "yes", "no", *map(key, get_args(Formulation)))
_CLOCK = r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?"


@dataclass
class Setting:
    """A label, and the cells after it up to the next label."""

    heading: Heading
    cells: Line


def find_settings(path: Path, rows: list[Line]) -> dict[str, Setting]:
    """The settings in these rows. A title is passed over, but not a value or a misspelt name."""
    settings: dict[str, Setting] = {}
    going_on: Setting | None = None
    for row in _lying_down(rows):
        cells, found = _cells(row), _labelled(row)
        if going_on and cells and not found and _fits(going_on.heading.column, cells[0]):
            going_on.cells += cells
            continue
        going_on = None
        if cells and not found:
            _remark_on(path, cells)
        for setting in found:
            column, label = setting.heading.column, setting.heading.cell
            first = settings.get(column.name)
            where = f"{path}: row {label.row}: {column.name}"
            if label.struck or setting.cells[0].struck:
                warn(f"{where}: is struck through, and left out.")
                continue
            if label.hidden:
                warn(f"{where}: is hidden, and is read all the same.")
            if first is None:
                settings[column.name] = setting
            elif column.kind == "list":
                first.cells += setting.cells
            elif bool(first.heading.rank) == bool(setting.heading.rank):
                raise InputError(f"{where}: has more than one value")
            else:
                settings[column.name], other = sorted(
                    (first, setting), key=lambda s: s.heading.rank
                )
                warn(f"{where}: {other.heading.text!r} is left out, since {column.name} is given.")
            going_on = settings[column.name] if column.kind == "list" else None
    return settings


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


def is_setting(row: Line) -> bool:
    """Whether `row` is a label with a value and no other number, and so cannot be a machine."""
    found = _labelled(row)
    return (
        bool(found)
        and found[0].heading.cell == _cells(row)[0]
        and all(
            _fits(s.heading.column, s.cells[0])
            and (
                s.heading.column.kind == "list"
                or not any(c.figure and not _clock(c) for c in s.cells[1:])
            )
            for s in found
        )
    )


def _labelled(row: Line) -> list[Setting]:
    cells = _cells(row)
    labels = {}
    for place, (label, value) in enumerate(pairwise(cells)):
        if heading := heading_of(label.text, SETTINGS):
            # A first cell with just such a key is no title, whatever follows it.
            sure = place == heading.rank == 0 and heading.column.name not in Instance.SPARSE
            sure |= place == 0 and label.text == heading.column.name
            if (sure or _fits(heading.column, value)) and place - 1 not in labels:
                labels[place] = replace(heading, cell=label)
    ends = [*labels, len(cells)][1:]
    return [Setting(labels[p], cells[p + 1 : end]) for p, end in zip(labels, ends, strict=True)]


def _cells(row: Line) -> Line:
    """The cells that say something, each label before its value. `parts = 60` becomes two."""
    cells: Line = []
    if all(cell.merged for cell in filled(row)):
        return []
    for cell in takewhile(lambda cell: not cell.text.startswith("# "), filled(row)):
        label, value = [*re.split("[:=]", cell.text, maxsplit=1), ""][:2]
        pair = [replace(cell, value=label), replace(cell, value=value.strip())]
        heading = heading_of(label, SETTINGS) if value else None
        cells += pair if heading and _fits(heading.column, pair[1]) else [cell]
    if not cells or cells[0].text.startswith("#"):
        return []
    backward = len(cells) == 2 and _is_label(cells[1]) and not _is_label(cells[0])
    return cells[::-1] if backward else cells


def _lying_down(rows: list[Line]) -> list[Line]:
    """`rows`, with a row of labels over a row of values made into a row for each pair."""
    pairs: list[Line] = []
    waiting = list(rows)
    while waiting:
        row = waiting.pop(0)
        if waiting and len(filled(row)) > 1 and all(map(_is_label, filled(row))):
            pairs += [list(pair) for pair in zip(row, waiting.pop(0), strict=False)]
        else:
            pairs.append(row)
    return pairs


def _is_label(cell: Cell) -> bool:
    return heading_of(cell.text, SETTINGS) is not None


def _fits(column: Column, cell: Cell) -> bool:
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
    return cell.figure or key(text) in _WORDS or (column.timed and looks_like_date(cell.value))


def _is_item(column: Column, cell: Cell) -> bool:
    """Whether `cell` belongs to a list, if perhaps misspelt, rather than to a remark beside it."""
    meant = _fits(column, cell) or cell.text[0].isdigit() or len(cell.text) <= 3
    return meant and not (cell.blank or cell.struck)


def _clock(cell: Cell) -> str | None:
    """A time of day, as text."""
    if isinstance(cell.value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.value.total_seconds() / 60), 60))
    return cell.text if re.fullmatch(_CLOCK, cell.text.lower()) else None


def _remark_on(path: Path, cells: Line) -> None:
    """A row that gives no setting, though it may be meant to."""
    label, where = cells[0], f"{path}: row {cells[0].row}"
    valued = any(c.figure or key(c.text) in _WORDS or looks_like_date(c.value) for c in cells[1:])
    if _is_label(label):
        if not all(cell.blank for cell in cells[1:]):
            warn(
                f"{where}: {quoted(cells)} is not a value that the setting takes, and is left out."
            )
        return
    guess = likely_meant(label.text, [replace(column, words="") for column in SETTINGS], 0.8)
    known = any(key(label.text) in column.keys for column in SETTINGS)
    meant = valued or guess not in Instance.SPARSE or "_" in label.text
    if guess and len(cells) > 1 and meant and not known:
        raise InputError(f"{where}: unknown setting {label.text!r}; did you mean {guess}?")
    if valued or (guess and len(cells) > 1):
        warn(f"{where}: {label.text[:60]!r} is not a setting, and is left out.")
