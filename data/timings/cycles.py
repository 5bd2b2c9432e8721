"""A time study with a row for each operation, and a column for each cycle."""

import re
from dataclasses import replace
from itertools import groupby

from ..tables.cells import MAX_ROWS, Cell, Line, Sheet
from ..tables.choices import with_aliases
from ..tables.measures import folded, measure_of
from ..tables.table import Row
from ..tables.vocabulary import Column, Vocabulary

PREFIX = "cycle "  # of the keys of these columns
_CYCLE = r"cycle|observation|obs|reading|trial|lap|sample|piece|part|unit|run|no"
_PERHAPS_ELEMENT = r"time|t|c|ct|r"  # T1, T2, T3 may as well be the elements of one cycle
_NUMBERED = (
    rf"(?P<word>{_CYCLE}|{_PERHAPS_ELEMENT})?\W*(?P<number>\d{{1,6}})(?P<ordinal>st|nd|rd|th)?"
    r"(?P<rest>\D*)"
)
FEWEST_WORDED = 3  # columns such as "Cycle 1" in a row
FEWEST_BARE = 5  # columns headed 1, 2, 3, …, which are otherwise just numbers


def with_cycles(sheet: Sheet, vocabulary: Vocabulary) -> tuple[Sheet, list[Column]]:
    """The sheet with a key for each heading of a cycle, and the columns of those keys."""
    for number, row in enumerate(sheet.rows[:MAX_ROWS]):
        cycles = _cycles_in(row)
        if cycles and _is_a_header_of_cycles(cycles, row, sheet.rows[number + 1 :], vocabulary):
            keys = {cell: PREFIX + found["number"] for cell, found in cycles.items()}
            aliases = {c.position: f"{keys[c]} {_measure_words(cycles[c])}" for c in cycles}
            columns = [Column(key, "reading", instead_of="time") for key in keys.values()]
            return with_aliases(sheet, aliases), columns
    return sheet, []


def row_for_each_cycle(row: Row) -> list[Row]:
    """Empty cells after the last reading are cycles that were not made."""
    numbers = {key: int(key.removeprefix(PREFIX)) for key in row.cells if key.startswith(PREFIX)}
    keys = sorted(numbers, key=numbers.__getitem__)
    if not keys:
        return [row]
    while keys and row.cells[keys[-1]].blank:
        keys.pop()
    common = {key: value for key, value in row.values.items() if not key.startswith(PREFIX)}
    rows = []
    for key in keys:
        cell = row.cells[key]
        time = {"time": row.values[key]} if key in row.values else {}
        values = common | time | {"part": float(numbers[key])}
        rows.append(replace(row, place=cell.address, values=values, cells={"time": cell}))
        common.pop("break_before", None)  # it stands before the row's first cycle
    return rows


def _cycles_in(row: Line) -> dict[Cell, re.Match[str]]:
    """The first run of headings that differ only in their numbers, which are in order."""
    matches = {cell: _numbered(cell) for cell in row if not cell.empty}
    numbered = {cell: found for cell, found in matches.items() if found}
    for word, run in groupby(numbered, lambda cell: numbered[cell]["word"]):
        cells = list(run)
        numbers = [int(numbered[cell]["number"]) for cell in cells]
        rising = sorted(set(numbers))
        if word or any(numbered[cell]["ordinal"] for cell in cells):
            is_a_run = len(cells) >= FEWEST_WORDED
        else:
            is_a_run = len(cells) >= FEWEST_BARE and rising == list(range(1, len(cells) + 1))
        if is_a_run and numbers in (rising, rising[::-1]):
            return {cell: numbered[cell] for cell in cells}
    return {}


def _numbered(cell: Cell) -> re.Match[str] | None:
    found = None if cell.alias else re.fullmatch(_NUMBERED, folded(cell.text))
    return found if found and not measure_of(_measure_words(found)).unknown else None


def _measure_words(found: re.Match[str]) -> str:
    """What follows the number, without the noun of "1st cycle"."""
    return re.sub(rf"^\W*({_CYCLE})\b", "", found["rest"]).strip()


def _is_a_header_of_cycles(
    cycles: dict[Cell, re.Match[str]], header: Line, under: list[Line], vocabulary: Vocabulary
) -> bool:
    def names(cells: Line) -> set[str]:
        return {column.name for column in vocabulary.columns_in(cells)}

    first, found = next(iter(cycles.items()))
    is_transposed = "time" in names([cell for row in under for cell in row[: first.column - 1]])
    is_vague = re.fullmatch(_PERHAPS_ELEMENT, found["word"] or "")
    rows_are_parts = "part" in names(header) and found["word"]
    return not (is_transposed or rows_are_parts or (is_vague and "time" in names(header)))
