"""Which lines of a time study are parts, and whose they are."""

import re

from ..readings import plain_name
from ..tables.cells import Line, filled, has_figure
from ..tables.ledger import Ledger
from ..tables.measures import folded
from ..tables.table import Row, Table
from ..words import several

WHOSE = ("machine", "operation", "operator")  # rows that differ in any of these are fitted apart
_SUMMARY = (
    r"(total|average|avg|mean|min|max|normal|basic|standard|std|takt)\.? (cycle )?time|"
    r"(performance )?rating( factor)?|allowances?|range|count|smv"
)


def lines_of_parts(table: Table) -> list[Line]:
    """The lines of parts, timed or not, without notes and summaries such as "Normal time, 85"."""
    valued = table.without_notes().lines
    timed = [column.place for column in table.columns if column.is_needed]
    names = [column.place for column in table.columns if column.kind == "name"]
    known_names = {line[place].text for line in valued for place in names} - {""}
    counters = [
        column.place
        for column in table.columns[: min(timed, default=0)]
        if column.kind in (None, "count")
        and sum(cell.is_figure for cell in column.cells(valued)) > len(valued) / 2
    ]

    def is_untimed_part(line: Line) -> bool:
        has_mark = bool(filled(line[place] for place in timed))
        has_name = any(line[place].text in known_names for place in names)
        return has_mark or has_name or has_figure(line[place] for place in counters)

    def is_summary(line: Line) -> bool:
        """It has a word where the others are numbered, or one that time studies sum up by."""
        first = next(place for place, cell in enumerate(line) if not cell.empty)
        label = line[first]
        is_word = not label.blank and re.fullmatch(r"[^\W\d_][^\d]*", label.text)
        breaks_the_count = bool(is_word) and first in counters
        return breaks_the_count or bool(re.fullmatch(_SUMMARY, _bare(label.text)))

    return [
        line
        for line in table.lines
        if not is_summary(line) and (not table.is_note(line) or is_untimed_part(line))
    ]


def by_operator(ledger: Ledger, rows: list[Row]) -> dict[str, list[Row]]:
    """Each operator's rows. An empty name is the one above it.

    The first of the `WHOSE` columns gives the name. The others join it where they are needed to
    tell two apart, as in "Saw (Ann)".
    """
    keys = [key for key in WHOSE if any(key in row.values for row in rows)]
    if not keys:
        return {"": rows}
    if keys[0] not in rows[0].values:
        raise ledger.error(f"{rows[0].place}: {keys[0]}: is missing, while later rows have one")
    for key in keys:
        if unnamed := [row.place for row in rows if key not in row.values]:
            ledger.warn(f"{several(unnamed)}: {key}: is empty, and is taken from the row above.")
    spellings: dict[str, str] = {}
    latest: dict[str, dict[str, str]] = {}  # for each first name, the others that last went with it
    groups: dict[tuple[str, ...], list[Row]] = {}
    first = ""
    for row in rows:
        given = {key: row.values[key] for key in keys if key in row.values}
        given = {key: spellings.setdefault(plain_name(name), name) for key, name in given.items()}
        first = given.get(keys[0], first)
        names = latest[first] = latest.get(first, {}) | given
        groups.setdefault(tuple(names.get(key, "") for key in keys), []).append(row)
    namesakes: dict[str, list[tuple[str, ...]]] = {}
    for group in groups:
        namesakes.setdefault(group[0], []).append(group)
    return {_name(group, namesakes[group[0]]): own for group, own in groups.items()}


def _name(names: tuple[str, ...], namesakes: list[tuple[str, ...]]) -> str:
    telling = [name for n, name in enumerate(names) if any(other[n] != name for other in namesakes)]
    return f"{names[0]} ({', '.join(telling)})" if telling else names[0]


def _bare(label: str) -> str:
    """A label without its unit and its colon."""
    return re.split(r"[(:%]", folded(label))[0].strip()
