"""Which rows of a table are entries. Every other row with something in it is named in a warning."""

import math
import re
from pathlib import Path

from ..errors import InputError, warn
from .cells import Line, filled, quoted
from .headings import Heading, Vocabulary, key
from .layout import Layout, Test, names_in
from .measures import folded, mentions_measure
from .values import magnitude

_TOTAL = (
    "(sub ?|grand ?)?totals?|sum|summe|gesamt|jumlah|σ|∑|average|avg|mean|median|maximum|minimum"
)


def candidates(
    path: Path, layout: Layout, vocabulary: Vocabulary, aside: Test
) -> tuple[list[Line], list[Line]]:
    """The rows up to any second table, and those among them that stand aside or are comments."""
    required = {column.name for column in vocabulary if column.required}
    header = [[cell.text for cell in row] for row in layout.header]
    rows: list[Line] = []
    around: list[Line] = []
    ended = None
    for before, row in zip([layout.header[-1], *layout.body], layout.body, strict=False):
        cells = [cell for cell in row if not cell.blank and cell.merged != "down"]
        figures = any(cell.figure for cell in cells)
        if not cells:
            continue
        remark = cells[0].text.startswith("#") or (
            len(cells) == 1 and _is_about_units(cells[0].text)
        )
        if aside(row) or (remark and not figures) or _goes_on(row, before, around):
            around.append(row)
        elif ended:
            continue
        elif not figures and names_in(row, vocabulary) >= required:
            # A header that comes again with no gap before it is that of a new page.
            if [cell.text for cell in row] not in header or (rows and len(filled(before)) < 2):
                ended = layout.place(row)
        elif [cell.text for cell in row] not in header:
            rows.append(row)
    if ended:
        warn(
            f"{path}: {ended} begins a second table, which is left out. If it continues the "
            "first, delete its header."
        )
    return rows, around


def entries(
    path: Path, layout: Layout, rows: list[Line], headings: dict[int, Heading], mark: str | None
) -> list[Line]:
    """`rows` without notes, totals and what is struck out."""
    needed = [place for place, heading in headings.items() if heading.column.required]
    named = [place for place, heading in headings.items() if heading.column.kind == "name"]
    after_gap = {
        id(row)
        for before, row in zip(layout.body, layout.body[1:], strict=False)
        if not filled(before)
    }
    all_named = bool(named) and sum(row[named[0]].empty for row in rows) <= len(rows) / 3
    kept: list[Line] = []
    since = 0  # the first row after the last total
    for row in rows:
        where = f"{path}: {layout.place(row)} ({quoted(row)})"
        cells = filled(row[place] for place in headings)
        label = " ".join(
            folded(cell.text) for cell in filled(row[: min(needed)] or row) if not cell.figure
        )
        label = folded(row[named[0]].text) if named and not row[named[0]].empty else label
        blank = all(row[place].blank for place in headings if place not in named)
        wordy = not any(row[place].figure for place in headings if place not in named)
        apart = id(row) in after_gap and any(row[place].blank for place in needed)
        unnamed = all_named and row[named[0]].empty
        worded = bool(re.search(rf"(?<!\w)({_TOTAL})(?!\w)", label))
        suspect = worded or unnamed or row is rows[-1]
        sums = suspect and any(
            _sums_up(row, above, needed, mark, worded or unnamed) for above in (kept, kept[since:])
        )
        if cells and (all(cell.struck for cell in cells) or any(row[p].struck for p in named)):
            warn(f"{where} is struck through, and left out.")
        elif re.match(r"#\s*[^\W\d]", filled(row)[0].text):
            warn(f"{where} is taken for a comment, and left out.")
        elif (
            re.fullmatch(_TOTAL, key(label))
            or any(row[place].sums for place in needed)
            or (sums and (worded or unnamed))
        ):
            warn(f"{where} is taken for a total, and left out.")
            since = len(kept)
        elif blank or (wordy and (apart or len(filled(row)) == 1 < len(needed))):
            warn(f"{where} is taken for a note, and left out.")
        else:
            _remark_on_strays(path, layout, row, headings)
            if worded or sums:
                warn(
                    f"{where} looks like a total, but is read as an entry. If it is one, delete it."
                )
            elif unnamed:
                warn(f"{where} has no name, and is read as an entry of its own.")
            if cells and all(cell.hidden for cell in cells):
                warn(f"{where} is hidden, and is read all the same. To leave it out, delete it.")
            kept.append(row)
    return kept


def _is_about_units(text: str) -> bool:
    return len(text.split()) > 2 and mentions_measure(text)


def _goes_on(row: Line, before: Line, around: list[Line]) -> bool:
    """Whether `row` is one more item of a list that a setting began in the row before."""
    if not around or around[-1] is not before or len(filled(row)) > 1:
        return False
    return filled(row)[0].column == filled(before)[-1].column > 1


def _sums_up(row: Line, above: list[Line], places: list[int], mark: str | None, mean: bool) -> bool:
    """Whether the numbers of `row` are the sums of those `above`, or else their means."""
    places = [place for place in places if not row[place].blank]
    own = [magnitude(row[place], mark) or 0 for place in places]
    sums = [sum(magnitude(other[place], mark) or 0 for other in above) for place in places]
    return (
        len(above) > 1
        and any(own)
        and any(
            all(math.isclose(a, b / count, rel_tol=slack) for a, b in zip(own, sums, strict=True))
            for count, slack in [(1, 0.005)] + [(len(above), 0.005)] * mean
        )
    )


def _remark_on_strays(path: Path, layout: Layout, row: Line, headings: dict[int, Heading]) -> None:
    """A value under no heading. One left of the table is a row number, and does no harm."""
    first = next(place for place, cell in enumerate(layout.header[layout.own]) if not cell.empty)
    for place, cell in enumerate(row[first:], first):
        if (
            cell.empty
            or place in headings
            or filled(line[place] for line in layout.header[layout.own :])
        ):
            continue
        if cell.figure:
            raise InputError(
                f"{path}: {layout.place(row)}: {cell.text!r} stands under no heading."
                + " Where commas separate the columns, a number with a decimal comma needs quotes."
                * (layout.sheet.separator == ",")
            )
        warn(f"{path}: {layout.place(row)}: {cell.text[:60]!r} has no heading, and is left out.")
