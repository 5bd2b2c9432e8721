"""From a file to the ledger of its sheets."""

import csv
import io
import re
from collections.abc import Collection
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import WORKBOOK_ENDINGS, as_typed
from ..text import read_text
from . import Choices
from .cells import MAX_COLUMNS, MAX_ROWS, Sheet, past_limits, plain
from .choices import pairs, require_headings, with_choices
from .layout import best_header
from .ledger import Ledger
from .vocabulary import Vocabulary
from .workbook import workbook_sheets


def open_ledger(
    path: Path,
    vocabulary: Vocabulary,
    encoding: str | None = None,
    choices: Choices | None = None,
    optional: Collection[str] = (),
) -> Ledger:
    """The sheets of a file. Text is split at the mark that gives `vocabulary` the best header.

    `optional` are the keys of those `choices` that may be meant for another file.
    """
    readings = [with_choices(sheets, choices) for sheets in readings_of(path, encoding, MAX_ROWS)]
    return best_reading(path, readings, vocabulary, choices, optional)


def best_reading(
    path: Path,
    readings: list[list[Sheet]],
    vocabulary: Vocabulary,
    choices: Choices | None,
    optional: Collection[str] = (),
) -> Ledger:
    by_letter = any(re.fullmatch("[A-Z]{1,2}", heading) for _, heading in pairs(choices))
    if by_letter:  # with no header to tell by, text is split wherever it can be
        readings = sorted(readings, key=lambda sheets: all(len(r) < 2 for r in sheets[0].rows))
    sheets = readings[0]
    if len(readings) > 1:
        sheets = max(readings, key=lambda sheets: best_header(sheets[0], vocabulary).merit)
    if row := sheets[0].stray_quote:
        raise InputError(f'{path}: row {row}: a lone " hides rows; remove it, or write "ditto"')
    require_headings(path, sheets, choices, optional)
    return Ledger(path, sheets)


def readings_of(path: Path, encoding: str | None, most_rows: int) -> list[list[Sheet]]:
    """A workbook's sheets, the active one first; or text as a sheet for each likely separator."""
    if path.suffix.lower() in WORKBOOK_ENDINGS:
        return [workbook_sheets(path, most_rows)]
    text = read_text(path, encoding=encoding)
    separators = [mark for mark in "\t;,|" if mark in text or mark == "\t"]  # else one column
    if declared := re.match(r'"?sep=(.)"?[ \t]*\n', text, re.IGNORECASE):  # Excel's own hint
        text, separators = text[declared.end() - 1 :], [declared[1]]
    return [[_split(path, text, separator, most_rows)] for separator in separators]


def sheet_of_columns(source: Any) -> Sheet:
    """The sheet of a DataFrame, or of a mapping from headings to columns."""
    columns = [[heading, *cells] for heading, cells in source.items()]
    if len(columns) == 1:  # a missing value is a skipped reading, and not an empty row
        columns = [[value if plain(value) != "" else "-" for value in columns[0]]]
    return Sheet.of(zip_longest(*columns))


def _split(path: Path, text: str, separator: str, most_rows: int) -> Sheet:
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, length, width = [], 0, 0
    lines_read = stray_quote = 0
    try:
        for number, row in enumerate(reader, 1):
            if not stray_quote and _hides_rows(row, lines[lines_read : reader.line_num], separator):
                stray_quote = number
            lines_read = reader.line_num
            while row and not row[-1].strip():
                row.pop()
            if row:
                length, width = number, max(width, len(row))
            if number <= most_rows:
                rows.append([as_typed(text) for text in row[:MAX_COLUMNS]])
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}") from None
    sheet = Sheet.of(rows, separator, past_limits(length, width, most_rows))
    return replace(sheet, stray_quote=stray_quote)


def _hides_rows(row: list[str], lines: list[str], separator: str) -> bool:
    """Whether a stray quote has joined `lines` into one `row`, or has run over the row's end.

    A cell may well hold several lines, but then its quotes open and close it properly.
    """
    breaks = {separator, "\n"}
    for cell in row:
        if all(mark in cell for mark in breaks) and {cell[0], cell[-1]} <= breaks:
            return True  # two ditto marks, which pass for a pair of quotes
    if not any(line.strip() for line in lines[1:]):
        return False
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False
