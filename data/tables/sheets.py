"""From a file to its sheets."""

import csv
import io
import re
from pathlib import Path

from ..errors import InputError
from ..text import read_text
from .cells import MAX_COLUMNS, MAX_ROWS, Sheet, past_limits
from .workbook import workbook_sheets

_WORKBOOKS = (".xlsx", ".xlsm")
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".tab", *_WORKBOOKS)


def read_sheets(path: Path, encoding: str | None = None, most_rows: int = MAX_ROWS) -> list[Sheet]:
    """A workbook's visible sheets, the active one first; or text, split by each likely mark."""
    if path.suffix.lower() in _WORKBOOKS:
        return workbook_sheets(path, most_rows)
    text = read_text(path, encoding=encoding)
    separators = [mark for mark in "\t;,|" if mark in text or mark == "\t"]  # else one column
    if declared := re.match(r'"?sep=(.)"?[ \t]*\n', text, re.IGNORECASE):  # Excel's own hint
        text, separators = text[declared.end() - 1 :], [declared[1]]
    return [_split(path, text, separator, most_rows) for separator in separators]


def _split(path: Path, text: str, separator: str, most_rows: int) -> Sheet:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, length, width = [], 0, 0
    try:
        for number, row in enumerate(reader, 1):
            while row and not row[-1].strip():
                row.pop()
            if row:
                length, width = number, max(width, len(row))
            if number <= most_rows:
                rows.append(row[:MAX_COLUMNS])
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}") from None
    return Sheet.of(rows, separator, past_limits(length, width, most_rows))
