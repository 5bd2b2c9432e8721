"""Read a table: the lines under its header, with values for the columns of a vocabulary.

`find_table` says what each line and column seems to be. Its caller may take some away, and
`read_entries` then reads the rest, and enters them in the ledger.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ..words import several
from . import IGNORE
from .cells import Cell, Line, Sheet, filled, has_figure, quoted
from .choices import flag
from .columns import TableColumn, find_columns
from .layout import Layout, OtherRows, find_layout, offer
from .ledger import Ledger
from .measures import measure_of
from .rows import entry_lines
from .split_times import refuse_split_times
from .totals import without_totals
from .values import heading_doubt, mark_of, value_of
from .vocabulary import ITEM, Heading, Vocabulary, key

PERHAPS_MEANT = 0.7  # a heading this near to that of an absent column gets a "did you mean"
_DITTO = r"""[- ]*(["“”„″〃]|''|,,|ditto|(same )?as above)[-. ]*|do\.|- ?do ?-"""


@dataclass(frozen=True)
class Table:
    """A table that has been found, and not yet read."""

    ledger: Ledger
    vocabulary: Vocabulary
    layout: Layout
    lines: list[Line]
    columns: list[TableColumn]

    def named(self, *names: str) -> list[TableColumn]:
        return [column for column in self.columns if column.name in names]

    def unknown_numbers(self) -> list[TableColumn]:
        """The columns of numbers or dates under a heading that is not known."""
        return [
            column
            for column in self.columns
            if column.is_unknown
            and any(cell.is_figure or cell.is_date for cell in column.cells(self.layout.body))
        ]

    def without(self, columns: list[TableColumn], cause: str) -> "Table":
        places = {column.place for column in columns}
        kept = [c.left_out(cause) if c.place in places else c for c in self.columns]
        return replace(self, columns=kept)

    def without_notes(self) -> "Table":
        return replace(self, lines=[line for line in self.lines if not self.is_note(line)])

    def is_note(self, line: Line) -> bool:
        """Whether `line` gives no value, as the title of a section does not."""
        names = [line[c.place] for c in self.columns if c.kind == "name" or c.name == ITEM.name]
        is_for_an_item = len(filled(names)) > 1  # and so may give no more than an aside
        numeric = [c for c in self.columns if c.is_numeric]
        places = [c.place for c in numeric if is_for_an_item or not c.is_aside]
        is_one_text = len(filled(line)) == 1 and not has_figure(line)
        needs_more = len(self.vocabulary.required) > 1
        return all(line[place].blank for place in places) or (is_one_text and needs_more)


@dataclass(frozen=True)
class Row:
    """One entry. `place` is as a message names it; `values` lacks the cells that are blank."""

    place: str
    values: dict[str, Any]
    cells: dict[str, Cell]
    line: Line


@dataclass(frozen=True)
class Entries:
    """A table that has been read. `mark` is its decimal mark."""

    table: Table
    rows: list[Row]
    headings: dict[str, Heading]
    mark: str | None

    @property
    def ledger(self) -> Ledger:
        return self.table.ledger


def find_table(
    ledger: Ledger,
    vocabulary: Vocabulary,
    other_rows: OtherRows = lambda rows: set(),
    sheet: Sheet | None = None,
) -> Table:
    """The first table with the columns of `vocabulary`, among the cells that are still unread."""
    sheets = [sheet] if sheet else ledger.unread_sheets()
    layout = find_layout(ledger, sheets, vocabulary, other_rows)
    lines = entry_lines(ledger, layout, vocabulary)
    return Table(ledger, vocabulary, layout, lines, find_columns(ledger, layout, lines, vocabulary))


def read_entries(table: Table, other_numbers: Iterable[Cell] = ()) -> Entries:
    """`other_numbers` are cells outside the table that may show the file's decimal mark."""
    refuse_split_times(table.ledger, table.columns, table.lines)
    table = _without_rivals(table)
    _require_columns(table)
    ledger, layout = table.ledger, table.layout
    columns = [column for column in table.columns if column.heading]
    headings = {column.name: column.heading for column in columns if column.heading}
    cells = [cell for column in columns if column.is_numeric for cell in column.cells(table.lines)]
    mark = mark_of([*cells, *other_numbers], layout.sheet.separator)
    ledger.apply(cell for line in layout.under for cell in line if cell.blank)
    for column in columns:
        ledger.apply(column.title)
        if doubt := heading_doubt(headings[column.name]):
            ledger.warn(doubt)
    lines = [line for line in _without_dittos(table) if not _is_struck(line, columns)]
    lines = without_totals(ledger, layout, lines, columns, mark)
    table = replace(table, lines=lines)
    _account_for_other_columns(table)
    doubts: dict[str, list[str]] = {}
    rows = [_row(table, line, mark, doubts) for line in lines]
    for doubt, places in doubts.items():
        ledger.warn(f"{several(places)}: {doubt}.")
    return Entries(table, rows, headings, mark)


def _row(table: Table, line: Line, mark: str | None, doubts: dict[str, list[str]]) -> Row:
    """The values of `line`. Each assumption goes into `doubts`, with its places."""
    place, values, cells = table.layout.place(line), {}, {}
    for column in table.columns:
        if (heading := column.heading) is None:
            continue
        cell = cells[column.name] = line[column.place]
        if cell.alias:
            raise table.ledger.error(
                f"--column {cell.alias}: {cell.address} ({quoted([cell])}) is no heading"
            )
        if cell.struck:
            continue  # for the ledger to name
        if column.unit_place is not None and not (unit := line[column.unit_place]).blank:
            heading = replace(heading, measure=measure_of(unit.text), text=unit.text)
            table.ledger.apply([unit])
            if doubt := heading_doubt(heading):
                doubts.setdefault(doubt.rstrip("."), []).append(place)
        assumed: list[str] = []
        if cell.merged == "across" and cell.value != "":
            assumed.append("the cell is merged with the one before, and is read as empty")
        try:
            value = value_of(cell, heading, mark, assumed)
        except ValueError as error:
            where = f"{place}: {_entry(table, line)}{column.name}"
            raise table.ledger.error(f"{where}: {error}") from None
        table.ledger.apply([cell])
        if value is not None:
            values[column.name] = value
        for doubt in assumed:
            doubts.setdefault(f"{column.name}: {doubt}", []).append(place)
    return Row(place, values, cells, line)


def _entry(table: Table, line: Line) -> str:
    """Such as "order 1041: ", if the lines of this table go by their names."""
    noun = table.vocabulary.entry
    names = filled(line[column.place] for column in table.columns if column.kind == "name")
    return f"{noun} {names[0].text:.60}: " if noun and names else ""


def _without_dittos(table: Table) -> list[Line]:
    """The lines, with the word above in place of each ditto mark."""
    lines = [list(line) for line in table.lines]
    names_are_unique = bool(table.vocabulary.entry)  # as those of orders are
    kinds = ("word",) if names_are_unique else ("word", "name")
    for column in table.columns:
        if column.kind not in kinds:
            continue
        marks = []
        for above, line in pairwise(lines):
            cell = line[column.place]
            if re.fullmatch(_DITTO, cell.text.lower()):
                line[column.place] = replace(cell, value=above[column.place].value)
                marks.append(cell)
        if marks:
            places = several([table.layout.place([cell]) for cell in marks])
            doubt = f"{column.name}: a ditto mark is read as the one before it"
            table.ledger.leave_out(marks, f"{places}: {doubt}.")
    return lines


def _is_struck(line: Line, columns: list[TableColumn]) -> bool:
    names = [line[column.place] for column in columns if column.kind == "name"]
    values = filled(line[column.place] for column in columns if column.kind != "name")
    return any(cell.struck for cell in names) or (bool(values) and all(c.struck for c in values))


def _without_rivals(table: Table) -> Table:
    """Of several headings for one column, that of the best rank is read. A tie is refused."""
    preferred = list(table.vocabulary.words)

    def standing(column: TableColumn) -> tuple[int, ...]:
        assert column.heading is not None
        rank, word, measure = column.heading.rank, column.heading.word, column.heading.measure
        any_would_do = column.kind == "name" or column.is_aside
        if any_would_do and word:  # Station before Station no
            return rank, preferred.index(word), measure.pieces
        return (rank,)

    for name in dict.fromkeys(column.name for column in table.columns if column.heading):
        best, *rivals = sorted(table.named(name), key=standing)
        if rivals and standing(rivals[0]) == standing(best):
            cells = [best.cell, rivals[0].cell]
            if cells[0].text.lower() == cells[1].text.lower():  # so they go by their addresses
                cells = [cell.emptied() for cell in cells]
            raise table.ledger.error(
                f"the column {name} is given twice, as {best.text!r} and {rivals[0].text!r}. "
                f"{_if_several(table, name)}Give {offer(name, cells)}"
            )
        for rival in rivals:
            cause = f"It is a second column for {name}, beside {best.text!r}."
            if not best.is_chosen:
                cause += f" To read it instead, give {flag(name, rival.cell)}."
            table = table.without([rival], cause)
    return table


def _require_columns(table: Table) -> None:
    """Refuse a table that lacks a required column, or seems to misspell one."""
    present = [column.heading.column for column in table.columns if column.heading]
    unknown = table.unknown_numbers()
    for column in unknown:
        guess = table.vocabulary.likely_meant(column.text)
        if guess is None or guess in present or table.vocabulary.is_word(column.text):
            continue
        is_dispensable = guess.kind == "stamp" or guess.instead_of or guess.aside
        if guess.numeric and not is_dispensable:
            raise table.ledger.error(
                f"unknown column {column.text!r}; did you mean {guess.name}? Give "
                f"{flag(guess.name, column.cell)} or {flag(IGNORE, column.cell)}"
            )
    for name in table.vocabulary.missing(present):
        flags = offer(name, [column.cell for column in unknown])
        advice = _if_several(table, name) if len(unknown) > 1 else ""
        raise table.ledger.error(
            f"the column {name} is missing. {advice}To say which it is, give {flags}"
        )


def _if_several(table: Table, name: str) -> str:
    advice = table.vocabulary.words[key(name)][0].if_several
    return advice and f"{advice} "


def _account_for_other_columns(table: Table) -> None:
    ledger = table.ledger
    unit_places = {column.unit_place for column in table.columns if column.heading}
    first = next(column.place for column in table.columns if column.title or column.heading)
    for column in table.columns:
        cells = filled(line[column.place] for line in table.lines)
        if column.heading:
            continue
        if column.place in unit_places:
            ledger.apply([*column.title, *(cell for cell in cells if cell.blank)])
        elif column.cell.alias == IGNORE:
            ledger.ignore([*column.title, *cells])
        elif column.title or (cells and column.place < first):
            message = f"{column.label} is left out. {column.cause or _advice(table, column)}"
            ledger.leave_out([*column.title, *cells], message.rstrip())
        elif strays := [cell for cell in cells if cell.is_figure]:
            raise ledger.error(_under_no_heading(table.layout, column, strays[0]))


def _advice(table: Table, column: TableColumn) -> str:
    guess = table.vocabulary.likely_meant(column.text, PERHAPS_MEANT, keys_only=True)
    if guess is None or table.named(guess.name) or column not in table.unknown_numbers():
        return ""
    return f"Did you mean {guess.name}? Then give {flag(guess.name, column.cell)}."


def _under_no_heading(layout: Layout, column: TableColumn, cell: Cell) -> str:
    commas = " Where commas separate the columns, a number with a decimal comma needs quotes."
    return (
        f"{layout.place([cell])}: {quoted([cell])} stands under no heading."
        + (commas if layout.sheet.separator == "," else "")
        + f" To leave its column out, give {flag(IGNORE, column.cell)}"
    )
