"""A machine table: find its header, and turn its rows into an instance's fields."""

import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from .cells import MAX_ROWS, Cell, Sheet
from .errors import InputError, warn
from .headings import is_blank, is_figure, key, stated_unit
from .instance import Machine
from .numbers import decimal_mark, parse_number
from .table_settings import SETTINGS, is_setting, read_settings, remark_on_other_sheet
from .validation import nearest

_COLUMNS = {name.replace("_", ""): name for name in (*Machine.model_fields, *Machine.OTHER_KEYS)}
_COLUMNS |= {"machine": "name", "machinename": "name", "setuptime": "setup"}
_TIMES = ("setup", "unit_time", "forgetting_time")
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "average", "mean")


@dataclass(frozen=True)
class Table:
    """An instance's fields, and the row that each machine came from."""

    fields: dict[str, Any]
    rows: list[int]


def read_table(path: Path, sheets: list[Sheet]) -> Table:
    """The machines under the header. A row of its own, such as `parts, 60`, gives a setting."""
    sheet, top = _find_header(path, sheets)
    header = sheet.rows[top]
    body = {
        number: row
        for number, row in enumerate(sheet.rows[top + 1 :], top + 2)
        if not _is_filler(row) and row != header
    }
    if _holds_units(body.get(top + 2, []), header):
        pairs = zip_longest(header, body.pop(top + 2), fillvalue="")
        header = [name if is_blank(unit) else f"{name} ({unit})" for name, unit in pairs]
    columns = _columns(path, header)
    if MAX_ROWS in body:
        raise InputError(f"{path}: longer than the limit of {MAX_ROWS:,} rows")
    below = {number: body.pop(number) for number in list(body) if is_setting(body[number])}
    settings = read_settings(path, dict(enumerate(sheet.rows[:top], 1)) | below)
    units = {name: stated_unit(header[i]) for i, name in columns.items() if name in _TIMES}
    if "due_date" in settings:
        units["due_date"] = settings["due_date"].unit
    _require_one_unit(path, units)
    numeric = [
        row[i]
        for row in body.values()
        for i, name in columns.items()
        if name != "name" and i < len(row)
    ]
    mark = decimal_mark([*numeric, *(given.value for given in settings.values())], sheet.separator)

    def value(number: int, name: str, cell: Cell) -> Any:
        try:
            return _value(name, cell, mark)
        except ValueError as error:
            raise InputError(f"{path}: row {number}: {name}: {error}") from None

    machines, rows = [], []
    for number, row in body.items():
        _refuse_strays(path, number, row, header)
        cells = {name: row[i] for i, name in columns.items() if i < len(row)}
        if key(cells.get("name", "")) in _TOTALS:
            warn(f"{path}: row {number} is taken for a total, not a machine, and left out.")
            continue
        given = {n: c for n, c in cells.items() if c != "" and (n == "name" or not is_blank(c))}
        machines.append({name: value(number, name, cell) for name, cell in given.items()})
        rows.append(number)
    fields = {name: value(given.row, name, given.value) for name, given in settings.items()}
    return Table(fields | {"machines": machines}, rows)


def _find_header(path: Path, sheets: list[Sheet]) -> tuple[Sheet, int]:
    found = []
    for sheet in sheets:
        scores = [len({_COLUMNS.get(key(cell)) for cell in row} - {None}) for row in sheet.rows]
        if max(scores, default=0) > 0:
            found.append((max(scores), sheet, scores.index(max(scores))))
    if not found:
        raise InputError(
            f"{path}: no header row with the columns setup and unit_time, "
            "separated by commas, semicolons or tabs"
        )
    tables = [entry for entry in found if entry[0] > 1 and entry[1].name]
    _, sheet, top = tables[0] if tables else max(found, key=lambda entry: entry[0])
    if len(tables) > 1:
        warn(f"{path}: several sheets hold a machine table; {sheet.name!r} was read.")
    for other in sheets:
        if other.name and not any(other is entry[1] for entry in tables) and other is not sheet:
            remark_on_other_sheet(path, other)
    return sheet, top


def _columns(path: Path, header: list[Cell]) -> dict[int, str]:
    columns: dict[int, str] = {}
    for place, cell in enumerate(header):
        name = _COLUMNS.get(key(cell))
        if name in columns.values():
            raise InputError(f"{path}: the column {name} is given twice")
        if name == "learning" and "%" in str(cell):
            raise InputError(
                f"{path}: column {cell!r}: a percentage is a rate: call it learning_rate"
            )
        if name:
            columns[place] = name
        elif guess := nearest(key(cell), _COLUMNS, cutoff=0.7):
            raise InputError(f"{path}: unknown column {cell!r}; did you mean {_COLUMNS[guess]}?")
        elif key(cell) in SETTINGS:
            raise InputError(
                f"{path}: column {cell!r}: it holds for the whole shop, so give it as a flag, "
                "or in a row of its own above the header"
            )
        elif cell != "":
            warn(f"{path}: the column {cell!r} is not one that flowbatch uses, and is left out.")
    for name in ("setup", "unit_time"):
        if name not in columns.values():
            raise InputError(f"{path}: the column {name} is missing")
    return columns


def _require_one_unit(path: Path, units: dict[str, str | None]) -> None:
    if len(set(units.values()) - {None}) > 1:
        stated = ", ".join(f"{name} is in {unit}" for name, unit in units.items() if unit)
        raise InputError(f"{path}: {stated}; use one unit")


def _refuse_strays(path: Path, number: int, row: list[Cell], header: list[Cell]) -> None:
    """A value under no heading. One left of the table is a row number, and does no harm."""
    first = next(place for place, cell in enumerate(header) if cell != "")
    for place, cell in enumerate(row[first:], first):
        if cell != "" and (place >= len(header) or header[place] == ""):
            raise InputError(
                f"{path}: row {number}: {cell!r} stands under no heading. Where commas separate "
                "the columns, a number with a decimal comma needs quotes."
            )


def _value(name: str, cell: Cell, mark: str | None) -> Any:
    if name == "name":
        return cell if isinstance(cell, str) else f"{cell:.15g}"
    if name in ("formulation", "whole_parts"):
        return cell
    if re.match(r"\d+(:\d\d|[-/]\d+[-/]\d)", str(cell)):
        raise ValueError(
            f"must be a number of working time units, not a date or clock time ({cell})"
        )
    number = parse_number(cell, mark)
    if not str(cell).endswith("%"):
        return number
    if name in ("learning", "learning_rate"):
        return f"{number!r}%"  # which `Machine` takes for a rate, and refuses for a gradient
    if name == "deterioration":
        return number / 100
    raise ValueError(f"must be a number, not a percentage (got {cell!r})")


def _is_filler(row: list[Cell]) -> bool:
    """An empty row, or a comment."""
    cells = [cell for cell in row if not is_blank(cell)]
    return not cells or (str(cells[0]).startswith("#") and not any(map(is_figure, cells)))


def _holds_units(row: list[Cell], header: list[Cell]) -> bool:
    """A row such as ",min,min" that names no machine and holds no number."""
    names = [
        cell for cell, top in zip(row, header, strict=False) if _COLUMNS.get(key(top)) == "name"
    ]
    unnamed = all(key(name) in ("", "unit", "units") for name in names)
    return bool(row) and unnamed and not re.search(r"\d", str(row))
