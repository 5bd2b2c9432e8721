"""--column KEY=HEADING: the user's word on what a column or a row holds."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..validation import nearest
from . import IGNORE, Choices
from .cells import Cell, Line, Position, Sheet, filled, letters
from .measures import folded
from .vocabulary import Vocabulary


def flag(name: str, cell: Cell, measure: str = "") -> str:
    """The flag that has the column under `cell` read as `name`, ready for a shell."""
    is_plain = re.fullmatch(r"[^\"$`\\!\n\t]{1,40}", cell.text) and cell.text.isprintable()
    heading = f'"{cell.text}"' if is_plain else cell.address
    return f'--column "{name} ({measure})"={heading}' if measure else f"--column {name}={heading}"


def pairs(choices: Choices | None) -> list[tuple[str, str]]:
    """Each key with each of its headings."""
    if not isinstance(choices, Mapping | None):
        raise InputError('column: must map keys to headings, as in {"time": "Observed"}')
    found = []
    for name, given in (choices or {}).items():
        several = isinstance(given, Iterable) and not isinstance(given, str)
        found += [(str(name), str(heading)) for heading in (given if several else [given])]
    headings = [heading for _, heading in dict.fromkeys(found)]
    for heading in headings:
        if headings.count(heading) > 1:
            raise InputError(f"--column: {heading!r} is given for two keys")
    return found


def require_known_keys(choices: Choices | None, *vocabularies: Vocabulary) -> None:
    for name, _ in pairs(choices):
        heading = next(filter(None, (each.parse(name) for each in vocabularies)), None)
        if heading and heading.measure.unknown:
            raise InputError(f"--column {name}: {heading.measure.unknown!r} is not understood")
        if not heading and name != IGNORE:
            known = [*(column.name for each in vocabularies for column in each.columns), IGNORE]
            known = list(dict.fromkeys(known))
            guess = nearest(name, known)
            advice = f"did you mean {guess}?" if guess else f"use {', '.join(known)}"
            raise InputError(f"--column: unknown key {name!r}; {advice}")


def require_headings(
    path: Path, sheets: list[Sheet], choices: Choices | None, optional: Collection[str] = ()
) -> None:
    """Refuse a choice that no cell has taken, unless it is `optional` or to be ignored."""
    cells = [cell for sheet in sheets for row in sheet.rows for cell in row] if choices else []
    for name, heading in pairs(choices):
        if name not in (IGNORE, *optional) and not any(cell.alias == name for cell in cells):
            texts = {folded(cell.text): cell.text for cell in filled(cells) if not cell.is_figure}
            guess = nearest(heading, texts)
            advice = f"; did you mean {texts[guess]!r}?" if guess else ""
            raise InputError(f"{path}: --column {name}: there is no heading {heading!r}{advice}")


def with_choices(sheets: list[Sheet], choices: Choices | None) -> list[Sheet]:
    """The sheets with an alias on each cell that is chosen. Addresses are on the first sheet."""
    aliases: dict[Position, str] = {}
    lettered: dict[str, str] = {}
    for name, heading in pairs(choices):
        cells = [cell for sheet in sheets for row in sheet.rows for cell in row]
        chosen = [cell for cell in filled(cells) if folded(heading) in _spellings(cell)]
        chosen = chosen or [cell for cell in cells if cell.address == heading][:1]
        aliases |= {cell.position: name for cell in chosen}
        if not chosen:
            lettered[heading] = name
    if lettered and sheets:
        rows, header = _header_over(sheets[0].rows, list(lettered))
        sheets = [replace(sheets[0], rows=rows), *sheets[1:]]
        aliases |= {cell.position: lettered[letters(cell.column)] for cell in header}
    return [with_aliases(sheet, aliases) for sheet in sheets]


def with_aliases(sheet: Sheet, aliases: Mapping[Position, str]) -> Sheet:
    def renamed(cell: Cell) -> Cell:
        return replace(cell, alias=aliases[cell.position]) if cell.position in aliases else cell

    return (
        replace(sheet, rows=[list(map(renamed, row)) for row in sheet.rows]) if aliases else sheet
    )


def _spellings(cell: Cell) -> tuple[str, str]:
    """Its text, and its label if it is such as "Tea: 09:00-09:15"."""
    return folded(cell.text), folded(re.split("[:=]", cell.text)[0])


def _header_over(rows: list[Line], wanted: list[str]) -> tuple[list[Line], Line]:
    """The cells of these columns in the row above their numbers. That may be a new row 0."""

    def chosen(row: Line) -> Line:
        return [cell for cell in row if letters(cell.column) in wanted]

    numbers = [sum(cell.is_figure or cell.is_date for cell in chosen(row)) for row in rows]
    if not any(numbers):
        numbers = [sum(cell.is_figure for cell in row) for row in rows]
    first = numbers.index(max(numbers)) if rows else 0
    if rows and first == 0:
        rows, first = [[replace(cell.emptied(), row=0) for cell in rows[0]], *rows], 1
    return rows, chosen(rows[first - 1]) if rows else []
