"""Which rows of a table are entries. Every other row with something in it is named in a warning."""

import math
import re
from collections import defaultdict
from pathlib import Path

from ..errors import InputError, warn
from .cells import Cell, Line, filled, quoted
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
    """The rows that may be entries, up to any second table; and the settings and comments."""
    required = {column.name for column in vocabulary if column.required}
    header = [[cell.text for cell in row] for row in layout.header]
    rows: list[Line] = []
    around: list[Line] = []
    lines, ended = [layout.header[-1], *layout.body, []], False
    for before, row, after in zip(lines, lines[1:], lines[2:], strict=False):
        cells = [cell for cell in row if not cell.blank and cell.merged != "down"]
        if not cells:
            continue
        if aside(row) or _is_remark(cells) or _goes_on(row, before, around):
            around.append(row)
        elif ended:
            continue
        elif any(cell.figure for cell in cells):
            rows.append(row)
        elif [cell.text for cell in row] in header and (not rows or len(filled(before)) > 1):
            continue  # with no gap or title before it, the header of a new page
        elif names_in(row, vocabulary) >= required or (rows and _heads(before, row, after, aside)):
            ended = True
            warn(
                f"{path}: {layout.place(row)} begins a second table, which is left out. If it "
                "continues the first, delete its header."
            )
        elif rows and not filled(before) and _all_differ(cells):
            warn(f"{path}: {layout.place(row)} ({quoted(row)}) is taken for a note, and left out.")
        else:
            rows.append(row)
    return rows, around


def entries(
    path: Path, layout: Layout, rows: list[Line], headings: dict[int, Heading], mark: str | None
) -> list[Line]:
    """`rows` without notes, totals and what is struck out."""
    needed = [place for place, heading in headings.items() if heading.column.required]
    named = [place for place, heading in headings.items() if heading.column.kind == "name"]
    names = [row[named[0]] if named else Cell() for row in rows]
    mostly_named = len(filled(names)) >= len(rows) / 2
    figures = [[magnitude(row[place], mark) for place in needed] for row in rows]
    so_far, section, below = _Tally(), _Tally(), _Tally()
    for numbers in figures[1:]:
        below.add(numbers)
    unheaded = _unheaded(layout, headings)
    kept: list[Line] = []
    for row, name, numbers in zip(rows, names, figures, strict=True):
        values = filled(row[place] for place in headings if place not in named)
        margin = filled([name]) or filled(row[: min(needed)] or row)
        label = " ".join(folded(cell.text) for cell in margin if not cell.figure)
        unnamed = mostly_named and name.empty
        worded = bool(re.search(rf"(?<!\w)({_TOTAL})(?!\w)", label))
        worded |= label in ("max", "min", "bottleneck") and len(needed) > 1
        tallies = [below] if row is rows[0] and (worded or unnamed) else [so_far, section]
        sums = any(tally.comes_to(numbers, mean=worded or unnamed) for tally in tallies)
        formula = any(row[place].sums for place in needed)
        where = f"{path}: {layout.place(row)} ({quoted(row)})"
        if name.struck or (values and all(cell.struck for cell in values)):
            warn(f"{where} is struck through, and left out.")
        elif re.match(r"#\s*[^\W\d]", filled(row)[0].text) and filled(row)[0] not in values:
            warn(f"{where} is taken for a comment, and left out.")
        elif re.fullmatch(_TOTAL, key(label)) or formula or (sums and (worded or unnamed)):
            warn(f"{where} is taken for a total, and left out.")
            section = _Tally()
        elif all(cell.blank for cell in values) or (len(needed) > 1 and _is_one_text(row)):
            warn(f"{where} is taken for a note, and left out.")
        else:
            strays = filled(row[place] for place in unheaded)
            _remark_on_strays(f"{path}: {layout.place(row)}", strays, layout.sheet.separator)
            if worded or sums:
                warn(
                    f"{where} looks like a total, but is read as an entry; if it is one, delete it."
                )
            elif unnamed:
                warn(f"{where} has no name, and is read as an entry of its own.")
            if mentions_measure(name.text):
                warn(f"{where}: what its name says of units is not applied.")
            if all(cell.hidden for cell in values):
                warn(f"{where} is hidden, and is read all the same. To leave it out, delete it.")
            kept.append(row)
            so_far.add(numbers)
            section.add(numbers)
    return kept


class _Tally:
    """The running sums of some rows, column by column."""

    def __init__(self) -> None:
        self.count = 0
        self.sums: defaultdict[int, float] = defaultdict(float)

    def add(self, numbers: list[float | None]) -> None:
        self.count += 1
        for place, number in enumerate(numbers):
            self.sums[place] += number or 0

    def comes_to(self, numbers: list[float | None], mean: bool) -> bool:
        """Whether `numbers` are these sums, or with `mean` their means, as a sheet rounds them."""
        given = [(n, self.sums[place]) for place, n in enumerate(numbers) if n is not None]
        if self.count < 2 or not any(number for number, _ in given):
            return False
        return any(
            all(math.isclose(number * share, total, rel_tol=0.005) for number, total in given)
            for share in ((1, self.count) if mean else (1,))
        )


def _is_remark(cells: Line) -> bool:
    """A comment, or a sentence on units."""
    text = cells[0].text
    comment = text.startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", text)  # no error
    sentence = len(cells) == 1 and len(text.split()) > 2 and mentions_measure(text)
    return (comment or sentence) and not any(cell.figure for cell in cells)


def _is_one_text(row: Line) -> bool:
    return len(filled(row)) == 1 and not filled(row)[0].figure


def _goes_on(row: Line, before: Line, around: list[Line]) -> bool:
    """Whether `row` is one more item of a list that a setting began in the row before."""
    if not around or around[-1] is not before or len(filled(row)) > 1:
        return False
    return filled(row)[0].column == filled(before)[-1].column > 1


def _heads(before: Line, row: Line, after: Line, aside: Test) -> bool:
    """Whether a `row` of words is the header of some other table."""
    over_figures = any(cell.figure for cell in after) and not aside(after)
    return not filled(before) and len(filled(row)) > 1 and _all_differ(filled(row)) and over_figures


def _all_differ(cells: Line) -> bool:
    """Unlike a machine whose times are both "tbd", or both an error."""
    texts = [cell.text for cell in cells]
    return len(set(texts)) == len(texts) and not any(text.startswith(("#", "=")) for text in texts)


def _unheaded(layout: Layout, headings: dict[int, Heading]) -> list[int]:
    """The places under no heading. One left of the table has row numbers, which do no harm."""
    stacks = list(zip(*layout.header[layout.own :], strict=True))
    first = next((place for place, cells in enumerate(stacks) if filled(cells)), 0)
    return [p for p in range(first, len(stacks)) if p not in headings and not filled(stacks[p])]


def _remark_on_strays(where: str, strays: Line, separator: str) -> None:
    if any(cell.figure for cell in strays):
        advice = " Where commas separate the columns, a number with a decimal comma needs quotes."
        raise InputError(
            f"{where}: {quoted(strays)} stands under no heading.{advice * (separator == ',')}"
        )
    if strays:
        warn(f"{where}: {quoted(strays)} stands under no heading, and is left out.")
