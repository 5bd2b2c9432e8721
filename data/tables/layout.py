"""Where a table lies on a sheet: its header, its rows, and what stands around it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from ..errors import InputError, warn
from .cells import MAX_ROWS, Cell, Line, Sheet, filled, letters
from .headings import Vocabulary, heading_of, key
from .measures import measure_of

Test = Callable[[Line], bool]


@dataclass(frozen=True)
class Layout:
    """A table turned upright. `header[own]` is its main row of headings."""

    sheet: Sheet
    transposed: bool
    header: list[Line]
    own: int
    body: list[Line]
    around: list[Line]  # titles and settings, as the sheet has them

    def place(self, line: Line) -> str:
        return f"column {letters(line[0].column)}" if self.transposed else f"row {line[0].row}"


def find_layout(path: Path, sheets: list[Sheet], vocabulary: Vocabulary, aside: Test) -> Layout:
    """The first table in `sheets`. `aside` knows a row that is no part of one, like a setting."""
    required = {column.name for column in vocabulary if column.required}
    found = [_best_header(sheet, vocabulary, required) for sheet in sheets]
    if not any(names for names, _, _ in found):
        raise InputError(
            f"{path}: no header row with the column{'s' * (len(required) > 1)} "
            f"{' and '.join(sorted(required))}, separated by commas, semicolons or tabs"
        )
    tables = [n for n, (names, _, _) in enumerate(found) if sheets[n].name and names >= required]
    best = tables[0] if tables else max(range(len(sheets)), key=lambda n: len(found[n][0]))
    sheet, (_, transposed, top) = sheets[best], found[best]
    if len(tables) > 1:
        warn(f"{path}: several sheets hold a table; {sheet.name!r} was read.")
    if sheet.beyond:
        raise InputError(f"{path}: {sheet.beyond}")
    rows, around = sheet.rows, list[Line]()
    if transposed:
        rows, around = _upright(rows, top, vocabulary, aside)
    first, last = _header_rows(rows, top, vocabulary, aside)
    around += rows[:top]
    rows, beside = _without_sides(path, rows[first:], top - first, vocabulary, required, aside)
    size = last - first + 1
    return Layout(sheet, transposed, rows[:size], top - first, rows[size:], around + beside)


def names_in(line: Line, vocabulary: Vocabulary) -> set[str]:
    """The columns that the cells of `line` name."""
    texts = (cell.value for cell in filled(line) if isinstance(cell.value, str) and not cell.figure)
    return {found.column.name for text in texts if (found := heading_of(text, vocabulary))}


def _best_header(
    sheet: Sheet, vocabulary: Vocabulary, required: set[str]
) -> tuple[set[str], bool, int]:
    """The names in the best line of headings, whether that is a column, and its number."""
    best: tuple[set[str], bool, int] = (set(), False, 0)
    for number, row in enumerate(sheet.rows[:MAX_ROWS]):
        if len(names := names_in(row, vocabulary)) > len(best[0]):
            best = (names, False, number)
    if not best[0] >= required:
        for number, column in enumerate(zip(*sheet.rows[:MAX_ROWS], strict=True)):
            if (names := names_in(list(column), vocabulary)) >= required:
                return names, True, number
    return best


def _upright(
    rows: list[Line], labels: int, vocabulary: Vocabulary, aside: Test
) -> tuple[list[Line], list[Line]]:
    """A table with its headings down the column `labels`, turned; and the rows around it."""
    named = [n for n, row in enumerate(rows) if names_in([row[labels]], vocabulary)]
    first, last = named[0], named[-1]
    if first and len(filled(rows[first - 1][labels + 1 :])) > 1 and not aside(rows[first - 1]):
        first -= 1  # names, under a corner that is empty or says something else
        if not any(cell.figure for cell in rows[first]):
            rows = [list(row) for row in rows]
            rows[first][labels] = replace(rows[first][labels], value="")
    inside = [n for n in range(first, last + 1) if filled(rows[n]) and not aside(rows[n])]
    turn: dict[str, Any] = {"": "", "down": "across", "across": "down"}
    turned = [
        [replace(cell, merged=turn[cell.merged]) for cell in column]
        for column in zip(*(rows[n] for n in inside), strict=True)
    ]
    return turned, [row for n, row in enumerate(rows) if n not in inside]


def _header_rows(
    rows: list[Line], top: int, vocabulary: Vocabulary, aside: Test
) -> tuple[int, int]:
    """The first and last row of the header: group headings may stand above, and units below."""

    def wordy(row: Line) -> bool:
        return bool(filled(row)) and not any(cell.figure for cell in row) and not aside(row)

    names = tuple(column for column in vocabulary if column.kind == "name")
    places = [place for place, cell in enumerate(rows[top]) if names_in([cell], names)]
    last = top
    for row in rows[top + 1 : top + 3]:
        unnamed = all(
            row[place].blank or row[place].merged or key(row[place].text) in ("unit", "units")
            for place in places
        )
        said = [cell for cell in row if not cell.blank]
        units = len(said) > 1 or any(not measure_of(cell.text).unknown for cell in said)
        if not (wordy(row) and unnamed and units) or said[0].text.startswith("#"):
            break
        last += 1
    return top - (top > 0 and wordy(rows[top - 1])), last


def _without_sides(
    path: Path, rows: list[Line], top: int, vocabulary: Vocabulary, required: set[str], aside: Test
) -> tuple[list[Line], list[Line]]:
    """Take away what an empty column sets off from the table: settings, or a second table."""
    opening = [row for row in rows[top:] if filled(row)][:2]
    used = [bool(filled(column)) for column in zip(*opening, strict=True)]
    blocks = [list(run) for use, run in groupby(range(len(used)), used.__getitem__) if use]
    beside: list[Line] = []
    seen: set[str] = set()
    for block, following in zip(blocks, [*blocks[1:], [len(used)]], strict=True):
        names = names_in([rows[top][place] for place in block], vocabulary)
        span = slice(block[0], following[0])
        if names >= required and seen >= required:
            where = rows[top][block[0]]
            warn(f"{path}: a second table at {letters(where.column)}{where.row} is left out.")
        elif not names and any(aside(row[span]) for row in rows):
            beside += [row[span] for row in rows]
        else:
            seen |= names
            continue
        rows = [
            [*row[: span.start], *(Cell("", c.row, c.column) for c in row[span]), *row[span.stop :]]
            for row in rows
        ]
    # Settings may also begin lower down, to the right of all that the header covers.
    edge = max(place for place, cell in enumerate(rows[top]) if cell.value != "") + 2
    if any(aside(row[edge:]) for row in rows):
        beside += [row[edge:] for row in rows]
        rows = [row[:edge] for row in rows]
    return rows, beside
