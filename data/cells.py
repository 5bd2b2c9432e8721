"""The cells of a delimited text file or of a workbook, before they mean anything."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from .errors import InputError
from .text import MAX_BYTES, read_bytes, read_text

Cell = str | float
MAX_ROWS, MAX_COLUMNS = 2000, 100


@dataclass(frozen=True)
class Sheet:
    """One reading of a file: a worksheet, or text split at `separator`. Empty cells are ""."""

    rows: list[list[Cell]]
    name: str = ""
    separator: str = ""


def text_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    """The file as split by each separator in use."""
    text, separators = read_text(path, encoding=encoding), "\t;,|"
    if declared := re.match(r'"?sep=(.)"?[ \t]*\n', text, re.IGNORECASE):  # Excel's own hint
        text, separators = text[declared.end() - 1 :], declared[1]
    sheets = []
    for separator in separators:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            sheets.append(
                Sheet(_limited(path, ([c.strip() for c in row] for row in reader)), "", separator)
            )
        except csv.Error as error:
            raise InputError(f"{path}: line {reader.line_num}: {error}") from None
    return sheets


def workbook_sheets(path: Path) -> list[Sheet]:
    """The visible worksheets, the active one first."""
    import openpyxl

    content = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
                raise InputError(f"{path}: unpacks to over the limit of {4 * MAX_BYTES / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=cached)
                for cached in (True, False)
            )
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            visible.sort(key=lambda sheet: sheet is not values.active)
            return [_worksheet(path, sheet, formulas[sheet.title]) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{path}: not a readable .xlsx workbook ({str(error)[:80]})") from None


def _worksheet(path: Path, values: Any, formulas: Any) -> Sheet:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a wrong size
    both = zip(
        *(sheet.iter_rows(max_col=MAX_COLUMNS) for sheet in (values, formulas)), strict=False
    )
    rows = ([_cell(*pair) for pair in zip(*row, strict=False)] for row in both)
    # Other sheets may be long, so length is held against a sheet only if it is the table.
    return Sheet(list(islice(rows, MAX_ROWS)), values.title)


def _cell(cell: Any, formula: Any) -> Cell:
    value = cell.value
    if value is None:
        unsaved = formula.data_type == "f" and cell.data_type == "n"
        return f"{formula.value}, a formula with no saved value" if unsaved else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return f"{value * 100:.12g}%" if "%" in (cell.number_format or "") else float(value)


def _limited(path: Path, rows: Any) -> list[list[Cell]]:
    kept = []
    for number, row in enumerate(rows):
        if number < MAX_ROWS:
            kept.append(row)
        elif any(row):
            raise InputError(f"{path}: longer than the limit of {MAX_ROWS:,} rows")
    return kept
