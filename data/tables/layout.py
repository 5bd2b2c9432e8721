"""Where a table lies: its sheet, its header, and the lines under it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from .cells import MAX_ROWS, Cell, Line, Sheet, filled, has_figure, letters
from .choices import flag
from .ledger import Ledger
from .measures import measure_of
from .vocabulary import Column, Vocabulary, key

OtherRows = Callable[[list[Line]], set[int]]  # the numbers of the rows that another reader takes
MOST_ROWS_UNDER = 2  # of a header: for the rest of a name, and for a unit
MOST_OFFERED = 4  # flags in one message


@dataclass(frozen=True)
class Layout:
    """A table cut out of its sheet, and turned so that each entry is a line."""

    sheet: Sheet
    transposed: bool
    above: Line  # a title, or headings of groups of columns
    header: Line
    under: list[Line]
    body: list[Line]
    sheet_prefix: str  # for a message, as the ledger gives it

    def place(self, line: Line) -> str:
        own = f"column {letters(line[0].column)}" if self.transposed else f"row {line[0].row}"
        return self.sheet_prefix + own


class Merit(NamedTuple):
    """How well a line serves as a header. Earlier fields count first."""

    has_required: bool  # or columns that were chosen to stand in for them
    is_complete: bool  # if only by columns that stand in for required ones
    headings: int  # not those with a number beside them, as in "Start, 08:00"
    unknown_headings: int = 0  # words over numbers, which count only where no heading is known


@dataclass(frozen=True)
class Header:
    merit: Merit
    number: int  # of its row, or of its column if the table is transposed
    transposed: bool = False


def find_layout(
    ledger: Ledger, sheets: list[Sheet], vocabulary: Vocabulary, other_rows: OtherRows
) -> Layout:
    """The first table on these sheets."""
    if not sheets:
        raise ledger.error(_no_header(vocabulary, []))
    found = [(sheet, best_header(sheet, vocabulary)) for sheet in sheets]
    complete = [(sheet, header) for sheet, header in found if header.merit.is_complete]
    sheet, header = complete[0] if complete else max(found, key=lambda pair: pair[1].merit)
    if sheet.beyond:
        raise ledger.error(sheet.beyond)
    rows, top = sheet.rows, header.number
    if header.transposed:
        rows = _turned(rows, top, vocabulary, other_rows(rows))
    if not vocabulary.columns_in(rows[top]):
        raise ledger.error(_no_header(vocabulary, _over_numbers(rows, top)))
    span = slice(None) if header.transposed else _span(rows, top, vocabulary)
    others = set() if header.transposed else other_rows([row[: span.stop] for row in rows])
    # What belongs to another reader parts the table as an empty row does.
    lines = [
        [cell.emptied() for cell in row[span]] if row[0].row in others and n != top else row[span]
        for n, row in enumerate(rows)
    ]
    below = range(top + 1, len(rows))
    ends = (n for n in below if rows[n][0].row not in others and _ends(rows[n], span, vocabulary))
    lines = lines[: next(ends, None)]
    has_above = top > 0 and not has_figure(lines[top - 1])
    above = lines[top - 1] if has_above else [cell.emptied() for cell in lines[top]]
    under = _rows_under(lines, top, vocabulary)
    body, prefix = lines[top + 1 + len(under) :], ledger.sheet_prefix(sheet.name)
    return Layout(sheet, header.transposed, above, lines[top], under, body, prefix)


def best_header(sheet: Sheet, vocabulary: Vocabulary) -> Header:
    """The best row of headings; or a column of them, if no row will do."""
    rows = sheet.rows[:MAX_ROWS]
    headers = [Header(_merit(row, vocabulary), number) for number, row in enumerate(rows)]
    best = max(headers, key=lambda header: header.merit, default=Header(Merit(False, False, 0), 0))
    if best.merit.is_complete and best.merit.headings:
        return best
    columns = [
        Header(_merit(list(column), vocabulary), number, transposed=True)
        for number, column in enumerate(zip(*rows, strict=True))
    ]
    for column in columns:
        if column.merit.is_complete or column.merit.headings > max(best.merit.headings, 1):
            return column
    if rows and not any(best.merit):
        counts = [len(_over_numbers(rows, number)) for number in range(len(rows))]
        return Header(Merit(False, False, 0, max(counts)), counts.index(max(counts)))
    return best


def offer(name: str, headings: Line) -> str:
    """The flags by which one of `headings` would be the column `name`."""
    flags = [flag(name, cell) for cell in headings[:MOST_OFFERED]]
    return " or ".join(flags) or f"--column {name}=HEADING, with its heading or its letter"


def _no_header(vocabulary: Vocabulary, candidates: Line) -> str:
    names = vocabulary.required
    return (
        f"no header row with the column{'s' * (len(names) > 1)} {' and '.join(names)}, separated "
        f"by commas, semicolons or tabs. To say which is {names[0]}, give "
        + offer(names[0], candidates)
    )


def _merit(line: Line, vocabulary: Vocabulary) -> Merit:
    columns, sure = [], set()
    for cell, following in pairwise([*line, Cell()]):
        if heading := vocabulary.heading(cell):
            columns.append(heading.column)
            if following.alias or not following.is_figure:
                sure.add(heading.column.name)
    has_required = set(vocabulary.required) <= {column.name for column in columns}
    is_complete = not vocabulary.missing(columns)
    is_chosen = is_complete and any(cell.alias for cell in line)
    return Merit(has_required or is_chosen, is_complete, len(sure))


def _ends(row: Line, span: slice, vocabulary: Vocabulary) -> bool:
    """Whether the header of the table's neighbour stands in `row`, under the table."""
    is_under = bool(filled(row[span][:-1]))
    return is_under and not has_figure(row) and vocabulary.heads_its_neighbour(row)


def _over_numbers(rows: list[Line], number: int) -> Line:
    """The cells of a row of words that have a number or a date under them."""
    if number + 1 >= len(rows) or has_figure(rows[number]):
        return []
    stacks = zip(rows[number], rows[number + 1], strict=True)
    return filled(
        cell for cell, under in stacks if not cell.is_date and (under.is_figure or under.is_date)
    )


def _turned(rows: list[Line], labels: int, vocabulary: Vocabulary, others: set[int]) -> list[Line]:
    """The columns of a table whose headings run down the column `labels`."""
    rows = [row for row in rows if row[0].row not in others and filled(row)]
    known = [number for number, row in enumerate(rows) if _labels_a_row(row, labels, vocabulary)]
    first, last = (known[0], known[-1]) if known else (0, len(rows) - 1)

    def adjoins(upper: int) -> bool:
        return 0 <= upper < len(rows) - 1 and rows[upper][0].row + 1 == rows[upper + 1][0].row

    def is_a_labelled_row(row: Line) -> bool:
        return not row[labels].empty and has_figure(row[labels + 1 :])

    def has_several_values(row: Line) -> bool:
        return is_a_labelled_row(row) and len(filled(row[labels + 1 :])) > 1

    while adjoins(last) and is_a_labelled_row(rows[last + 1]):
        last += 1
    inside = [list(row) for row in rows[first : last + 1]]
    columns = vocabulary.columns_in(row[labels] for row in inside)
    lacks_names = all(column.kind != "name" for column in columns)
    while not lacks_names and adjoins(first - 1) and has_several_values(rows[first - 1]):
        first -= 1
        inside.insert(0, list(rows[first]))
    if lacks_names and adjoins(first - 1) and len(filled(rows[first - 1][labels + 1 :])) > 1:
        inside.insert(0, list(rows[first - 1]))
        if not has_figure(inside[0]):  # whatever the corner says, the row holds names
            inside[0][labels] = inside[0][labels].emptied()
    turn: dict[str, Any] = {"": "", "down": "across", "across": "down"}
    return [
        [replace(cell, merged=turn[cell.merged]) for cell in column]
        for column in zip(*inside, strict=True)
    ]


def _labels_a_row(row: Line, labels: int, vocabulary: Vocabulary) -> bool:
    """The heading of an aside does so only beside the other rows, as an unknown one does."""
    heading = vocabulary.heading(row[labels])
    is_sure = heading is not None and not (heading.column.aside and heading.column.numeric)
    return is_sure and not vocabulary.heads_its_neighbour(row)


def _span(rows: list[Line], top: int, vocabulary: Vocabulary) -> slice:
    """The columns of the table, and one more on each side, which may have lost its heading.

    Empty headings part a header into blocks. A block with no known heading, or with a number, as
    settings have, is no part of the table. Nor is a second table beside it.
    """
    header = rows[top]
    near = rows[max(top - 1, 0) : top + 2]

    def is_headed(place: int) -> bool:
        has_heading = any(vocabulary.heading(row[place]) for row in near)
        return has_heading or header[place].value != "" or bool(header[place].alias)

    blocks = [list(run) for headed, run in groupby(range(len(header)), is_headed) if headed]
    places: list[int] = []
    seen: list[Column] = []
    for block in blocks:
        cells = [header[place] for place in block]
        columns = vocabulary.columns_in(cells)
        if not vocabulary.missing(columns) and not vocabulary.missing(seen):
            break
        if vocabulary.heads_its_neighbour(cells):
            continue
        is_needed = len(vocabulary.missing(columns)) < len(vocabulary.required)
        if is_needed or (columns and not has_figure(cells)):
            places += block
            seen += columns
    return slice(max(places[0] - 1, 0), places[-1] + 2) if places else slice(None)


def _rows_under(lines: list[Line], top: int, vocabulary: Vocabulary) -> list[Line]:
    """The lines under the header that belong to it. They have no number, and name no entry."""
    headings = [vocabulary.heading(cell) for cell in lines[top]]
    names = [place for place, found in enumerate(headings) if found and found.column.kind == "name"]
    under = []
    for line in lines[top + 1 : top + 1 + MOST_ROWS_UNDER]:
        said = [cell for cell in line if not cell.blank]
        is_rule = not said and len(filled(line)) > 1  # dashes, as for columns that have no unit
        is_wordy = said and not any(c.is_figure or c.is_date or c.is_comment for c in said)
        is_unnamed = all(
            line[place].blank or line[place].merged or key(line[place].text) in ("unit", "units")
            for place in names
        )
        is_remark = len(said) == 1 and measure_of(said[0].text).unknown
        if not (is_wordy or is_rule) or not is_unnamed or is_remark:
            break
        under.append(line)
    return under
