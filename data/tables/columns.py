"""What each column of a table holds, by its header and its cells."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..units import MILLISECONDS
from .cells import Cell, Line, filled, has_figure, letters
from .layout import Layout
from .ledger import Ledger
from .measures import Measure, folded, measure_of
from .vocabulary import Heading, Kind, Rank, Vocabulary, key


@dataclass(frozen=True)
class TableColumn:
    """One column of a table. With no `heading` it is left out, and `cause` may say why."""

    place: int
    cell: Cell  # in the main row of the header
    title: Line  # the cells of the header that speak of it
    where: str  # such as "column A", for one that has no title
    heading: Heading | None = None
    unit_place: int | None = None  # of the column that holds its units
    cause: str = ""

    @property
    def name(self) -> str:
        return self.heading.column.name if self.heading else ""

    @property
    def kind(self) -> Kind | None:
        return self.heading.column.kind if self.heading else None

    @property
    def is_needed(self) -> bool:
        """Whether it is required, or stands in for a column that is."""
        return bool(
            self.heading and (self.heading.column.required or self.heading.column.instead_of)
        )

    @property
    def is_aside(self) -> bool:
        return bool(self.heading and self.heading.column.aside)

    @property
    def is_numeric(self) -> bool:
        return bool(self.heading and self.heading.column.numeric)

    @property
    def is_chosen(self) -> bool:
        return bool(self.heading and self.heading.chosen)

    @property
    def is_unknown(self) -> bool:
        """Whether it has a heading of which nothing is known, or has been said."""
        return bool(self.title) and not (self.heading or self.cause or self.cell.alias)

    @property
    def text(self) -> str:
        return " ".join(dict.fromkeys(cell.text for cell in self.title))

    @property
    def label(self) -> str:
        """As a message names it."""
        return f"the column {self.text[:60]!r}" if self.title else self.where

    def cells(self, lines: list[Line]) -> Line:
        """Those that say something."""
        return [line[self.place] for line in lines if not line[self.place].blank]

    def left_out(self, cause: str) -> "TableColumn":
        return replace(self, heading=None, cause=cause)


def find_columns(
    ledger: Ledger, layout: Layout, lines: list[Line], vocabulary: Vocabulary
) -> list[TableColumn]:
    columns = [_headed(layout, place, vocabulary) for place in range(len(layout.header))]
    columns = [_if_counting(column, lines) for column in columns]
    columns = _with_unheaded_names(columns, lines, vocabulary)
    columns = _with_group_measures(ledger, layout, columns)
    return _with_unit_columns(ledger, columns, lines)


def _headed(layout: Layout, place: int, vocabulary: Vocabulary) -> TableColumn:
    """What stands under a heading adds to its name or gives its measure.

    What stands above it may be a title, and so counts only if it makes a known name.
    """
    own = layout.header[place]
    above = _own_cells([layout.above[place]])
    main = _own_cells([own])
    under = _own_cells(line[place] for line in layout.under)
    whole = above + main + under
    run_on = (main + under, _joined(main + under))
    bracketed = (main + under, f"{_joined(main)} ({_joined(under).strip('()[]')})")
    if own.alias:
        readings = [bracketed if under else run_on]
    elif vocabulary.is_word(_joined(whole)) and not vocabulary.words[key(_joined(whole))][0].aside:
        readings = [(whole, _joined(whole)), run_on, bracketed]
    else:
        readings = [run_on, bracketed, (under, _joined(under)), (whole, _joined(whole))]
    where = f"row {own.row}" if layout.transposed else f"column {letters(own.column)}"
    for title, text in readings:
        if heading := vocabulary.heading(replace(own, value=text.strip(), merged="")):
            return TableColumn(place, own, title, where, replace(heading, cell=own))
    return TableColumn(place, own, main + under or filled([own]), where)


def _own_cells(cells: Iterable[Cell]) -> Line:
    """Those that say something, and not just by being merged with another."""
    return [cell for cell in cells if not cell.blank and not cell.merged]


def _joined(cells: Line) -> str:
    return " ".join(cell.text for cell in cells)


def _if_counting(column: TableColumn, lines: list[Line]) -> TableColumn:
    """A column such as Experience over "senior" or "5 years" is for people to read."""
    if column.heading is None or column.kind != "count" or column.heading.literal:
        return column
    cells = column.cells(lines)
    if not cells or any(map(_is_count, cells)):
        return column
    return column.left_out(f"If it is {column.name}, give it as plain numbers.")


def _is_count(cell: Cell) -> bool:
    return cell.is_figure and not measure_of(cell.shown or cell.text.lstrip("0123456789.,")).unit


def _with_unheaded_names(
    columns: list[TableColumn], lines: list[Line], vocabulary: Vocabulary
) -> list[TableColumn]:
    """Words to the left of the table, under an empty corner, are its names."""
    names = next((column for column in vocabulary.columns if column.kind == "name"), None)
    first = next((column.place for column in columns if column.heading), 0)
    if names is None or first == 0 or any(column.kind == "name" for column in columns):
        return columns
    corner = columns[first - 1]
    cells = corner.cells(lines)
    if corner.title or corner.cell.alias or len(cells) <= len(lines) / 2 or has_figure(cells):
        return columns
    named = replace(corner, heading=Heading(names, Measure(), Rank.KEY, "", "", corner.cell))
    return [named if column is corner else column for column in columns]


def _with_group_measures(
    ledger: Ledger, layout: Layout, columns: list[TableColumn]
) -> list[TableColumn]:
    """A heading such as "Times (min)" holds for the columns under it that state no measure.

    Text has no merged cells, so there it stands over only the first of its group.
    """
    group, found = Cell(), []
    assumed: dict[str, list[str]] = {}
    for above, column in zip(layout.above, columns, strict=True):
        group = above if above.value != "" else group
        measure, heading = _group_measure(group.text), column.heading
        if heading and heading.measure == Measure() and _applies(measure, heading, above is group):
            column = replace(column, heading=replace(heading, measure=measure))
            ledger.apply([group])
            has_other_words = measure_of(group.text) != measure
            if above is not group or has_other_words:
                assumed.setdefault(group.text, []).append(heading.text)
        found.append(column)
    for text, headings in assumed.items():
        names = ", ".join(map(repr, headings))
        ledger.warn(f"the unit in {text[:60]!r} is taken to hold for the column {names:.120}.")
    return found


def _group_measure(text: str) -> Measure:
    text = folded(text)
    for part in (text, *re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)):
        measure = measure_of(part)
        if not measure.unknown and (measure.unit in MILLISECONDS or measure.share or measure.per):
            return measure
    return Measure()


def _applies(measure: Measure, heading: Heading, is_just_above: bool) -> bool:
    if measure.share:
        return is_just_above and heading.column.kind in ("share", "rate", "number")
    return heading.column.timed and measure != Measure()


def _with_unit_columns(
    ledger: Ledger, columns: list[TableColumn], lines: list[Line]
) -> list[TableColumn]:
    """A column of units is for the time that it names, or those just before it, or else for all."""
    bare = {
        column.place: column.heading
        for column in columns
        if column.heading and column.heading.column.timed and not column.heading.measure.unit
    }
    unit_places: dict[int, int] = {}
    for column in columns:
        found = re.fullmatch("(.*)(units?|uom)", key(column.text))
        is_free = not column.heading and not column.cell.alias
        if not (found and is_free and any(measure_of(c.text).unit for c in column.cells(lines))):
            continue
        first = column.place
        while first - 1 in bare:
            first -= 1
        named = [p for p, heading in bare.items() if found[1] in (heading.word, key(heading.text))]
        served = [p for p in named or range(first, column.place) or bare if p not in unit_places]
        unit_places |= dict.fromkeys(served, column.place)
        if len(served) > 1:
            names = " and ".join(bare[place].column.name for place in served)
            ledger.warn(f"{column.label} is taken for the unit of {names:.120}.")
    return [replace(column, unit_place=unit_places.get(column.place)) for column in columns]
