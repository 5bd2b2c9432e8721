"""Which column of a table holds what."""

from dataclasses import replace
from pathlib import Path

from ..errors import InputError, warn
from .cells import Line, filled
from .headings import (
    Heading,
    Vocabulary,
    applies,
    group_measure,
    heading_of,
    key,
    likely_meant,
    stacked,
)
from .layout import Layout
from .measures import Measure, measure_of, mentions_measure


def find_columns(
    path: Path, layout: Layout, rows: list[Line], vocabulary: Vocabulary
) -> tuple[dict[int, Heading], dict[int, int], list[str]]:
    """By place, each heading and each column's column of units; then the headings left over."""
    stacks = [list(cells) for cells in zip(*layout.header, strict=True)]
    headings: dict[int, Heading] = {}
    for place, cells in enumerate(stacks):
        found = None if cells[layout.own].struck else stacked(cells, layout.own, vocabulary)
        if found and not _counts_nothing(found, [row[place] for row in rows]):
            headings[place] = found
    headings = _best_of_each(path, headings)
    _name_the_unheaded(layout, rows, headings, vocabulary)
    _spread_group_measures(path, layout, headings)
    others = {
        place: " ".join(dict.fromkeys(cell.text for cell in filled(cells[layout.own :])))
        for place, cells in enumerate(stacks)
        if place not in headings and filled(cells[layout.own :])
    }
    units = _unit_columns(path, rows, headings, others)
    left_out = [text for place, text in others.items() if place not in units.values()]
    wordy = [text for place, text in others.items() if _all_words([row[place] for row in rows])]
    _require_all(path, headings, [text for text in left_out if text not in wordy], vocabulary)
    for heading in headings.values():
        if heading.cell.hidden and not all(
            cell.hidden for cell in filled(layout.header[layout.own])
        ):
            warn(f"{path}: the column {heading.text!r} is hidden, and is read all the same.")
        if mentions_measure(heading.cell.comment):
            warn(f"{path}: the comment on the heading {heading.text!r} is not applied.")
    return headings, units, left_out


def _all_words(cells: Line) -> bool:
    return not all(cell.blank for cell in cells) and not any(cell.figure for cell in cells)


def _counts_nothing(heading: Heading, cells: Line) -> bool:
    """A column such as Experience over "senior" or "5 years", which is for people to read."""
    given = [cell for cell in cells if not cell.blank]
    if heading.column.kind != "count" or heading.literal or not given:
        return False
    units = (measure_of(cell.shown or cell.text.lstrip("0123456789.,")).unit for cell in given)
    return all(unit or not cell.figure for cell, unit in zip(given, units, strict=True))


def _best_of_each(path: Path, headings: dict[int, Heading]) -> dict[int, Heading]:
    """Of several headings for one column, its own name wins. Other words tie, but for names."""
    best: dict[str, int] = {}
    for place, heading in sorted(headings.items(), key=lambda item: item[1].rank):
        first = headings[best.setdefault(heading.column.name, place)]
        tie = first.rank == heading.rank or (first.rank > 0 and heading.column.kind != "name")
        if first is not heading and tie:
            raise InputError(
                f"{path}: the column {heading.column.name} is given twice, "
                f"as {first.text!r} and {heading.text!r}"
            )
    return {place: headings[place] for place in sorted(best.values())}


def _name_the_unheaded(
    layout: Layout, rows: list[Line], headings: dict[int, Heading], vocabulary: Vocabulary
) -> None:
    """Words to the left of the table, under an empty corner, are its names."""
    place = min(headings, default=0) - 1
    column = next((column for column in vocabulary if column.kind == "name"), None)
    if column is None or place < 0 or any(found.column is column for found in headings.values()):
        return
    corner, cells = layout.header[layout.own][place], filled(row[place] for row in rows)
    if corner.empty and len(cells) > len(rows) / 2 and not any(cell.figure for cell in cells):
        headings[place] = Heading(column, Measure(), 0, "", corner)


def _spread_group_measures(path: Path, layout: Layout, headings: dict[int, Heading]) -> None:
    """Text has no merged cells, so there "Times (min)" stands over only the first of its group."""
    text = ""
    for place, cell in enumerate(layout.header[0] if layout.own else []):
        text = cell.text or text
        heading, measure = headings.get(place), group_measure(text)
        if cell.text or not heading or heading.measure != Measure():
            continue
        if applies(measure, heading.column) and not measure.share:
            headings[place] = replace(heading, measure=measure)
            warn(f"{path}: {text!r} is taken to hold for the column {heading.text!r}.")


def _unit_columns(
    path: Path, rows: list[Line], headings: dict[int, Heading], others: dict[int, str]
) -> dict[int, int]:
    """A column of units is for the times just before it that state none, or else for all such."""
    bare = [p for p, found in headings.items() if found.column.timed and not found.measure.unit]
    units: dict[int, int] = {}
    for place, text in others.items():
        word = key(text)
        if not word.endswith(("unit", "units", "uom")) or not any(
            measure_of(row[place].text).unit for row in rows
        ):
            continue
        start = place
        while start - 1 in bare:
            start -= 1
        named = [p for p in bare if word.removesuffix("s")[:-4] in headings[p].column.keys]
        served = [p for p in named or range(start, place) or bare if p not in units]
        units |= dict.fromkeys(served, place)
        if len(served) > 1:
            names = " and ".join(headings[p].column.name for p in served)
            warn(f"{path}: the column {text!r} is taken for the unit of {names}.")
    return units


def _require_all(
    path: Path, headings: dict[int, Heading], others: list[str], vocabulary: Vocabulary
) -> None:
    present = [heading.column for heading in headings.values()]
    absent = [column for column in vocabulary if column not in present]
    missing = [column for column in absent if column.required]
    numeric = [column for column in absent if column.kind != "name"]
    for text in others:
        if heading_of(text, vocabulary) or any(key(text) in column.keys for column in absent):
            continue  # well spelt, and left out for another reason
        if guess := likely_meant(text, numeric) or likely_meant(text, missing, 0.7):
            raise InputError(f"{path}: unknown column {text!r}; did you mean {guess}?")
    if missing:
        raise InputError(f"{path}: the column {missing[0].name} is missing")
