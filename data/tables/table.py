"""Read a table: the rows under its header, with values for the columns of a vocabulary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, warn
from .cells import Cell, Line, Sheet
from .columns import find_columns
from .headings import Column, Heading, likely_meant
from .layout import Test, find_layout
from .measures import measure_of
from .rows import candidates, entries
from .values import mark_of, value_of


@dataclass(frozen=True)
class Row:
    """One entry. `place` is as a message names it; `values` lacks the cells that are blank."""

    place: str
    values: dict[str, Any]
    cells: dict[str, Cell]


@dataclass(frozen=True)
class Table:
    """The entries, and how the file has them. `around` holds the rows that are no part of it."""

    rows: list[Row]
    headings: dict[str, Heading]
    header: Line
    around: list[Line]
    sheet: Sheet
    transposed: bool
    mark: str | None


def read_table(
    path: Path,
    sheets: list[Sheet],
    columns: Sequence[Column],
    aside: Test = lambda row: False,
    objection: Callable[[str], str | None] = lambda heading: None,
) -> Table:
    """The first table with these `columns`.

    `aside` knows a row that is no part of it, such as a setting. Another column is left out with
    a warning, unless `objection` has a cause to refuse its heading.
    """
    vocabulary = tuple(columns)
    layout = find_layout(path, sheets, vocabulary, aside)
    lines, around = candidates(path, layout, vocabulary, aside)
    around = sorted(layout.around + around, key=lambda line: [(c.column, c.row) for c in line[:1]])
    headings, units, others = find_columns(path, layout, lines, vocabulary)
    numeric = [place for place, heading in headings.items() if heading.column.kind != "name"]
    cells = [line[place] for line in lines for place in numeric]
    mark = mark_of(
        cells + [c for line in around if aside(line) for c in line], layout.sheet.separator
    )
    doubts: dict[tuple[str, str], list[str]] = {}
    rows = []
    for line in entries(path, layout, lines, headings, mark):
        where, values = layout.place(line), {}
        for place, heading in headings.items():
            name, cell = heading.column.name, line[place]
            said: list[str] = []
            if place in units and not line[units[place]].blank:
                unit = line[units[place]].text
                heading = replace(heading, measure=measure_of(unit), text=unit)
            if cell.struck or (cell.merged == "across" and cell.value != ""):
                how = "struck through" if cell.struck else "merged with the one before"
                said.append(f"the cell is {how}, and is read as empty")
            elif not (cell.blank if place in numeric else cell.empty):
                try:
                    values[name] = value_of(cell, heading, mark, said)
                except ValueError as error:
                    raise InputError(f"{path}: {where}: {name}: {error}") from None
            for doubt in said:
                doubts.setdefault((name, doubt), []).append(where)
        rows.append(Row(where, values, {h.column.name: line[p] for p, h in headings.items()}))
    by_name = {heading.column.name: heading for heading in headings.values()}
    absent = [replace(column, words="") for column in vocabulary if column.name not in by_name]
    for text in others:
        if cause := objection(text):
            raise InputError(f"{path}: column {text!r}: {cause}")
        guess = likely_meant(text, absent, 0.7)
        advice = f" If it is {guess}, call it that, and give it as plain numbers." if guess else ""
        warn(
            f"{path}: the column {text!r} is not one that flowbatch uses, and is left out.{advice}"
        )
    for (name, doubt), places in doubts.items():
        more = f" and {len(places) - 1} more" * (len(places) > 1)
        warn(f"{path}: {places[0]}{more}: {name}: {doubt}.")
    return Table(rows, by_name, layout.header[-1], around, layout.sheet, layout.transposed, mark)
