"""The settings that stand around a machine table, such as `parts, 60`."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile
from pathlib import Path

from ..dates import looks_like_date
from ..errors import InputError, warn
from ..instance import Instance
from .cells import Cell, Line, filled, quoted
from .headings import Column, heading_of, key, likely_meant
from .setting_values import WORDS, Setting, fits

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


def find_settings(path: Path, rows: list[Line]) -> dict[str, Setting]:
    """The settings in these rows. A title is passed over, but not a value or a misspelt name."""
    settings: dict[str, Setting] = {}
    going_on: Setting | None = None
    for row in _lying_down(rows):
        cells, found = _cells(row), _labelled(row)
        if going_on and cells and not found and fits(going_on.heading.column, cells[0]):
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


def is_setting(row: Line) -> bool:
    """Whether `row` is a label with a value and no other number, and so cannot be a machine."""
    found = _labelled(row)
    return bool(found) and found[0].heading.cell == _cells(row)[0] and all(map(_is_whole, found))


def _is_whole(setting: Setting) -> bool:
    column, (value, *rest) = setting.heading.column, setting.cells
    several = column.kind == "list" or looks_like_date(value.value)
    return fits(column, value) and (several or not any(cell.figure for cell in rest))


def _labelled(row: Line) -> list[Setting]:
    cells = _cells(row)
    labels = {}
    for place, (label, value) in enumerate(pairwise(cells)):
        if heading := heading_of(label.text, SETTINGS):
            # A first cell with just such a key is no title, whatever follows it.
            sure = place == heading.rank == 0 and heading.column.name not in Instance.SPARSE
            sure |= place == 0 and label.text == heading.column.name
            if (sure or fits(heading.column, value)) and place - 1 not in labels:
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
        cells += pair if heading and fits(heading.column, pair[1]) else [cell]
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


def _remark_on(path: Path, cells: Line) -> None:
    """A row that gives no setting, though it may be meant to."""
    label, where = cells[0], f"{path}: row {cells[0].row}"
    valued = any(c.figure or key(c.text) in WORDS or looks_like_date(c.value) for c in cells[1:])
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
