"""The cells of a workbook, with all that their formats and layout say."""

import io
import math
import re
import warnings
import zipfile
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..text import MAX_BYTES, read_bytes
from .cells import MAX_COLUMNS, Cell, Line, Sheet, past_limits, plain

MAX_MERGED = 2_000_000  # cells; openpyxl makes an object of each
_LITERAL = r'"([^"]*)"|\\(.)'
_PRIMES = {"'": "min", "′": "min", '"': "s", "''": "s", "″": "s"}
_SUMMARY = re.compile(r"\b(?:SUM|AVERAGE|SUBTOTAL)\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?(\d+)\)")


def workbook_sheets(path: Path, most_rows: int) -> list[Sheet]:
    import openpyxl

    content = read_bytes(path)
    try:
        has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", part) for part in _parts(path, content))
        load = partial(openpyxl.load_workbook, keep_links=False)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values = load(io.BytesIO(content), data_only=True)
            formulas = load(io.BytesIO(content)) if has_formulas else values
        sheets = sorted(values.worksheets, key=lambda sheet: sheet is not values.active)
        return [_worksheet(sheet, formulas[sheet.title], most_rows) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{path}: not a readable .xlsx workbook ({str(error)[:80]})") from None


def _parts(path: Path, content: bytes) -> list[bytes]:
    """The files in a workbook, unless it is too large to open."""
    from openpyxl.worksheet.cell_range import CellRange

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
            raise InputError(f"{path}: unpacks to over the limit of {4 * MAX_BYTES / 1e6:g} MB")
        parts = [archive.read(name) for name in archive.namelist()]
    areas = (area for part in parts for area in re.findall(rb'mergeCell ref="(\w+:\w+)"', part))
    if sum(math.prod(CellRange(area.decode()).size.values()) for area in areas) > MAX_MERGED:
        raise InputError(f"{path}: has over the limit of {MAX_MERGED:,} merged cells")
    return parts


def _worksheet(values: Any, formulas: Any, most_rows: int) -> Sheet:
    # `_cells` holds only the cells that exist; the public ways make one for every gap.
    used = [place for place, cell in formulas._cells.items() if cell.value is not None]
    length, width = (max((place[axis] for place in used), default=0) for axis in (0, 1))
    within = [(row, column) for row, column in used if row <= most_rows and column <= MAX_COLUMNS]
    last_row, last_column = (max((place[axis] for place in within), default=0) for axis in (0, 1))
    rows = [
        [Cell("", row, column, values.title) for column in range(1, last_column + 1)]
        for row in range(1, last_row + 1)
    ]
    hidden_rows = {number for number, row in values.row_dimensions.items() if row.hidden}
    hidden_columns = {
        number
        for group in values.column_dimensions.values()
        if group.hidden
        for number in range(group.min, group.max + 1)
    }
    for row, column in within:
        hidden = row in hidden_rows or column in hidden_columns
        rows[row - 1][column - 1] = _cell(
            values.cell(row, column), formulas.cell(row, column), hidden
        )
    for area in values.merged_cells.ranges:
        _spread(rows, area)
    beyond = past_limits(length, width, most_rows)
    return Sheet(rows, values.title, beyond=beyond, hidden=values.sheet_state != "visible")


def _spread(rows: list[Line], area: Any) -> None:
    """Give the value of a merged area to each of its cells."""
    for row in rows[area.min_row - 1 : area.max_row]:
        for cell in row[area.min_col - 1 : area.max_col]:
            first = rows[area.min_row - 1][area.min_col - 1]
            if cell is not first:
                way: Any = "down" if cell.column == first.column else "across"
                row[cell.column - 1] = replace(first, row=cell.row, column=cell.column, merged=way)


def _cell(cell: Any, formula: Any, hidden: bool) -> Cell:
    value, shown = _as_shown(cell.value, cell.number_format or "")
    written = str(formula.value) if formula.data_type == "f" else ""
    if cell.value is None and written and cell.data_type == "n":
        value = f"{written}, a formula with no saved value"
    summary = _SUMMARY.search(written.upper()) if "!" not in written else None
    return Cell(
        plain(value),
        cell.row,
        cell.column,
        cell.parent.title,
        shown=shown,
        hidden=hidden,
        struck=bool(cell.font and cell.font.strike),
        sums=bool(summary and summary[1] == cell.column_letter and int(summary[2]) < cell.row),
        note=cell.comment.text if cell.comment else "",
    )


def _as_shown(value: Any, number_format: str) -> tuple[Any, str]:
    """The value as the sheet shows it, and what its format adds: a unit, or the form of a time."""
    from openpyxl.utils.datetime import to_excel

    form = re.sub(r"\[(?![hms]+\])[^]]*\]|[_*].", "", number_format.lower()).split(";")[0]
    codes = re.sub(_LITERAL, "", form)
    if isinstance(value, datetime) and re.search("[dy]", codes):
        return (value.date() if value.time() == time() and "h" not in codes else value), ""
    if isinstance(value, datetime):  # a day or more, in a format for times
        value = timedelta(seconds=round(to_excel(value) * 86400, 3))
    if isinstance(value, time | timedelta):
        return value, re.sub(r"[^hms:\[]", "", codes)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value, ""
    if "%" in codes:
        return float(f"{value * 100:.12g}"), "%"
    words = "".join(a + b + c for a, b, c in re.findall(_LITERAL + "|(‰)", form)).strip(" ()")
    words = _PRIMES.get(words, words)
    if not re.search(r"[^\W\d]|[%‰]", words):
        return value, ""
    if re.search(r"\[[<>=]", number_format):  # its words depend on the value
        return value, f"format {number_format}"
    thousands = re.search(r"[0#](,*)[^0#]*$", codes)  # each last comma divides what is shown
    return value / 1000 ** len(thousands[1] if thousands else ""), words
