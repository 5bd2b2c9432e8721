"""The settings that stand around a machine table: a label, and the cells of its value."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import get_args

from ..dates import plain_text
from ..fields import Formulation
from ..shifts import SPAN
from ..tables.cells import Cell, Line, filled, has_figure
from ..tables.ledger import is_ignored, without_comment
from ..tables.measures import Measure, measure_of
from ..tables.vocabulary import Column, Heading, Rank, Vocabulary, key
from ..units import unit_named
from . import hours

SHIFTS = Column(
    "shifts",
    "list",
    "shift|working hours|work hours|opening hours|shift hours|day shift|night shift|"
    "morning shift|afternoon shift|evening shift|early shift|late shift",
)
SETTINGS = Vocabulary(
    Column("formulation", "word"),
    Column("parts", "count", "number of parts|quantity|qty|order quantity|order qty|order size"),
    Column("due_date", "moment", "due|deadline|delivery date"),
    Column("deterioration", "share", "deterioration rate"),
    Column("min_batch", "count", "min batch size|minimum batch|minimum batch size"),
    Column("max_batch", "count", "max batch size|maximum batch|maximum batch size"),
    Column("whole_parts", "word"),
    Column("bundle", "count", "bundle size|bundle quantity|bundle qty"),
    Column("forget_when_closed", "word"),
    Column("time_unit", "word", "time units|unit of time"),
    Column("start_date", "date"),
    SHIFTS,
    Column(
        "breaks",
        "list",
        "break|lunch|lunch break|tea break|coffee break|meal break|dinner break|rest break|"
        "morning break|afternoon break|pause",
    ),
    Column("workdays", "list", "working days"),
    Column("days_off", "list", "day off|off days|rest days|weekly off|weekly holiday|weekend"),
    Column("holidays", "list", "holiday|public holidays|public holiday|bank holidays"),
)
# Under these names a label is a setting whatever follows it. Others may be words in a title.
ALWAYS_MEANT = ("formulation", "parts", "due_date", "deterioration", "min_batch", "whole_parts")
_WORDS = ("true", "false", "yes", "no", *map(key, get_args(Formulation)))
_DIVIDERS = (
    r"=|(?<!\d):|:(?!\d\d(?!:[0-5]\d))",  # but not the colon of 10:00
    r" (?=\d\d?(?:[:.]\d\d| ?[ap]\.?m))",  # a space before a time of day
)
_ABBREVIATION = 3  # letters; a word this short in a list is a slip in an item, and no remark


@dataclass
class Setting:
    """A label, and the cells of its value. Only a list has several rows of them."""

    heading: Heading
    rows: list[Line]
    range_heads: Line = field(default_factory=list)  # From and To, if they stand above it
    following: Cell = field(default_factory=Cell)  # the next cell, if that is no part of it

    @property
    def name(self) -> str:
        return self.heading.column.name

    @property
    def cells(self) -> Line:
        """Those of its value."""
        return [cell for row in self.rows for cell in row]

    @property
    def with_label(self) -> Line:
        return [self.heading.cell, *self.cells]


def find_settings(rows: list[Line]) -> list[Setting]:
    """The settings in these rows of a sheet, in order."""
    settings: list[Setting] = []
    open_list: Setting | None = None
    range_heads: Line = []
    for row in _upright(rows):
        cells = _divided(_label_first(filled(row)))
        if heads := hours.from_and_to(cells):
            range_heads, cells = heads, [cell for cell in cells if cell not in heads]
            if not cells:
                continue
        elif not filled(row):
            range_heads = []
        if open_list and cells and _continues(open_list, cells, range_heads):
            open_list.rows.append(_items(open_list.heading.column, cells))
            open_list.range_heads = range_heads
            continue
        found = [replace(setting, range_heads=range_heads) for setting in _settings_in(cells)]
        if any(cell.struck for cell in row):  # the label of a struck value is named with it
            found = [setting for setting in found if setting.cells]
        settings += found
        open_list = found[-1] if found and found[-1].heading.column.kind == "list" else None
    return settings


def fits(column: Column, cell: Cell) -> bool:
    """Whether `cell` could be a value of this setting, or an item of it."""
    text = cell.text.lower().lstrip("[\"'")
    if column.name in ("shifts", "breaks"):
        has_days = hours.days_in(cell) or hours.has_span(text) or hours.says_closed(text)
        return hours.is_hours(cell) or bool(has_days)
    if column.name in ("workdays", "days_off"):
        return hours.is_weekdays(text) or bool(re.match(rf"{hours.WEEKDAY}|\w+day$", text))
    if column.name in ("holidays", "start_date"):
        return cell.is_date
    if column.name == "time_unit":
        return bool(unit_named(text))
    return cell.is_figure or key(text) in _WORDS or (column.timed and cell.is_date)


def _settings_in(cells: Line) -> Iterator[Setting]:
    if day := _hours_of_a_day(cells):
        yield day
        return
    labels = {}
    for place, label in enumerate(cells):
        heading, after = _label(label), cells[place + 1 :]
        if heading is None or place - 1 in labels:
            continue
        is_unset = place == 0 and all(c.blank for c in after) and not heading.measure.unknown
        is_meant = place == 0 and _is_meant(heading, after)
        if is_unset or is_meant or _has_value(heading.column, after):
            labels[place] = heading
    for (place, heading), end in zip(labels.items(), [*labels, len(cells)][1:], strict=True):
        after = cells[place + 1 : end]
        if heading.column.kind == "list":
            yield Setting(heading, [_items(heading.column, after)])
        else:
            count = 2 if len(after) > 1 and _completes(heading.column, *after[:2]) else 1
            yield Setting(heading, [after[:count]], following=[*after[count:], Cell()][0])


def _label(cell: Cell) -> Heading | None:
    """A label with a day in its brackets, as "Lunch (Friday)", is not for the whole week."""
    heading = SETTINGS.heading(cell)
    is_for_a_day = heading and re.search(hours.WEEKDAY, heading.measure.unknown)
    return None if heading and is_for_a_day and heading.column.kind == "list" else heading


def _is_meant(heading: Heading, after: Line) -> bool:
    """Whether a label is a setting even if the next cell is no fitting value."""
    column = heading.column
    is_its_name = heading.rank == Rank.KEY and column.name in ALWAYS_MEANT
    is_exact = heading.chosen or heading.text == column.name or is_its_name
    return is_exact and (column.kind != "list" or bool(_items(column, after)))


def _has_value(column: Column, after: Line) -> bool:
    said = [cell for cell in after if not cell.blank and not hours.is_connector(cell)]
    if not said or not fits(column, said[0] if column.kind == "list" else after[0]):
        return False
    if column.name not in ("shifts", "breaks"):
        return True
    text = hours.as_text(_items(column, after))
    return any(map(hours.is_hours, said)) or hours.has_span(text) or hours.says_closed(text)


def _completes(column: Column, value: Cell, following: Cell) -> bool:
    """Whether `following` is the time of day of a date, or the unit of a number."""
    if value.is_date:
        return hours.is_time(following)
    measure = measure_of(following.text)
    is_measure = not measure.unknown and measure != Measure() and not following.is_figure
    return column.numeric and is_measure


def _items(column: Column, cells: Line) -> Line:
    """The cells of a list, if perhaps misspelt, without the remarks among them."""
    items: Line = []
    for before, cell in pairwise([*cells[:1], *cells]):
        is_item = fits(column, cell) or cell.blank or hours.is_connector(cell)
        if not is_item and cell.column > before.column + 1:
            break  # a gap sets the list off from what follows
        is_slip = cell.text[:1].isdigit() or (bool(items) and len(cell.text) <= _ABBREVIATION)
        if is_item or is_slip:
            items.append(cell)
    return items


def _hours_of_a_day(cells: Line) -> Setting | None:
    """A row such as "Friday, 06:00-12:00". With any other word, the hours could be closed ones."""
    if not cells or not (days := hours.days_in(cells[0])):
        return None
    label, items = cells[0], _items(SHIFTS, cells[1:])
    text = plain_text(hours.as_text(items))
    has_hours = re.search(SPAN, text) or hours.says_closed(text)
    if not has_hours or not _has_value(SHIFTS, items):
        return None
    chosen = SETTINGS.heading(label) if label.alias else None
    has_other_words = len(items) < len(cells[1:])
    if has_other_words and not chosen:
        return None
    heading = chosen or Heading(SHIFTS, Measure(), Rank.WORD, "", label.text, label)
    return Setting(replace(heading, measure=Measure()), [[replace(label, value=days), *items]])


def _continues(setting: Setting, cells: Line, range_heads: Line) -> bool:
    """Whether a row goes on with the list above it."""
    column = setting.heading.column
    if _label(cells[0]):
        return False
    label_stands_alone = not setting.rows[0]
    if label_stands_alone and range_heads:  # each range may have a name, as in "Easter, …, …"
        return any(cell.column == range_heads[0].column and fits(column, cell) for cell in cells)
    if label_stands_alone or cells[0].column > setting.heading.cell.column:
        return fits(column, cells[0])
    begins_as_item = column.name not in ("shifts", "breaks") or hours.is_hours(cells[0])
    return begins_as_item and all(fits(column, cell) for cell in cells)


def _upright(rows: list[Line]) -> Iterator[Line]:
    """`rows`, with a row of labels over a row of values made into a row for each pair."""
    is_taken = False
    for row, under, third in zip(rows, [*rows[1:], []], [*rows[2:], [], []], strict=False):
        if is_taken:
            is_taken = False
        elif under and _are_labels_over_values(row, under) and not _goes_on(under, third):
            yield from ([label, value] for label, value in zip(row, under, strict=True))
            is_taken = True
        else:
            yield row


def _goes_on(values: Line, under: Line) -> bool:
    """Whether a row of values has another like it under it, as in a table of orders."""
    stacks = [(cell, below) for cell, below in zip(values, under, strict=False) if not cell.empty]
    return has_figure(under) and all(cell.is_figure or cell.is_date for _, cell in stacks[:2])


def _are_labels_over_values(row: Line, under: Line) -> bool:
    labels = [cell for cell in filled(row) if not cell.merged]
    if len(labels) < 2:
        return False
    if all(map(_label, labels)):
        return not any(map(_label, under))
    return any(hours.has_span(cell.text) for cell in under) and all(map(hours.days_in, labels))


def _divided(row: Line) -> Line:
    """The cells that say something. One such as "parts = 60" or "Lunch 12:00-12:30" becomes two."""
    cells: Line = []
    for cell in [] if is_ignored(row) else without_comment(row):
        if not cell.merged and not cell.struck:
            cells += _label_and_value(cell) or [cell]
    return cells


def _label_and_value(cell: Cell) -> Line:
    for divider in _DIVIDERS if isinstance(cell.value, str) else ():
        texts = re.split(divider, cell.text, maxsplit=1)
        if len(texts) == 2:
            label, value = (replace(cell, value=text.strip()) for text in texts)
            heading = _label(label)
            if (heading and _has_value(heading.column, [value])) or _hours_of_a_day([label, value]):
                return [label, value]
    return []


def _label_first(cells: Line) -> Line:
    """A row may run backward, as "60, parts" does."""
    said = without_comment(cells[::-1])
    heading = _label(said[0]) if len(said) > 1 and not _label(said[-1]) else None
    if heading is None:
        return cells
    is_a_list = heading.column.kind == "list" and all(fits(heading.column, c) for c in said[1:])
    is_commented_out = cells[0].text == "#"
    return cells[::-1] if (len(said) == 2 or is_a_list) and not is_commented_out else cells
