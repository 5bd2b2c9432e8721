"""Read a time study: from its table to each operator's readings."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..fields import MAX_TIME, MIN_TIME
from ..files import TABLE_ENDINGS
from ..machine import MAX_EXPERIENCE
from ..readings import Timings
from ..tables import IGNORE, Choices
from ..tables.cells import Line, area, quoted
from ..tables.choices import require_known_keys, with_choices
from ..tables.ledger import Ledger
from ..tables.sheets import best_reading, readings_of, sheet_of_columns
from ..tables.table import Entries, Row, Table, find_table, read_entries
from ..tables.vocabulary import Vocabulary
from ..units import CLOCK, convert, unit_of
from .columns import COLUMNS, with_one_source_of_times
from .cycles import PREFIX, row_for_each_cycle, with_cycles
from .items import by_item, summed_within_items, with_every_item_named, without_serial_numbers
from .lines import by_operator, lines_of_parts
from .lots import check_lots, with_times_per_part, without_other_counts
from .numbering import numbered
from .stamps import timed_by_stamps, timed_by_totals, with_stamps_in_seconds

MAX_ROWS = 20_000
TIMINGS = Vocabulary(*COLUMNS)
_RANGES = {
    "time": (MIN_TIME, MAX_TIME),
    "break_before": (0, MAX_TIME),
    "part": (0, MAX_EXPERIENCE),
    "quantity": (MIN_TIME, MAX_EXPERIENCE),
}


def read_timings(
    source: Any, encoding: str | None = None, column: Choices | None = None
) -> Timings:
    """Read a table's file, a DataFrame, or a mapping from headings to columns."""
    require_known_keys(column, TIMINGS)
    table = with_one_source_of_times(_find_study(source, encoding, column))
    table, ledger = without_serial_numbers(without_other_counts(table)), table.ledger
    entries = read_entries(replace(table, lines=lines_of_parts(table)))
    ledger.close()
    rows = with_stamps_in_seconds(entries)
    infer_breaks = "break_before" not in entries.headings
    groups = {}
    for name, own in by_operator(ledger, rows).items():
        own = [cycle for row in own for cycle in row_for_each_cycle(row)]
        groups[name] = timed_by_totals(timed_by_stamps(ledger, own, infer_breaks))
    unit = _unit(ledger, [row for own in groups.values() for row in own])
    operators = []
    for name, own in groups.items():
        own = with_every_item_named(ledger, [_in_unit(ledger, row, unit) for row in own])
        own = summed_within_items(ledger, own)
        own = with_times_per_part(entries, own)
        for item, of_the_item in by_item(ledger, own).items():
            readings = numbered(entries, name or ledger.path.stem, of_the_item)
            operators.append(replace(readings, item=item))
            check_lots(entries, readings)
    columns = _describe_columns(entries)
    return Timings(ledger.path, operators, unit, "" not in groups, columns, ledger.ignored)


def divide_choices(choices: Choices) -> tuple[Choices, Choices]:
    """Those whose keys are of timings, and the others. What is to be ignored goes with both."""
    own = {key: choices[key] for key in choices if key == IGNORE or TIMINGS.is_key(key)}
    return own, {key: choices[key] for key in choices if not TIMINGS.is_key(key)}


def _find_study(source: Any, encoding: str | None, choices: Choices | None) -> Table:
    if hasattr(source, "items"):
        path, readings = Path("timings"), [[sheet_of_columns(source)]]
    elif isinstance(source, str | Path) and Path(source).suffix.lower() in TABLE_ENDINGS:
        path = Path(source)
        readings = readings_of(path, encoding, MAX_ROWS)
    else:
        raise InputError(f"{source!s:.200}: timings are a .csv, .tsv, .txt or .xlsx table")
    columns = list(COLUMNS)
    readings = [with_choices(sheets, choices) for sheets in readings]
    for sheets in readings:
        for place, sheet in enumerate(sheets):
            sheets[place], cycles = with_cycles(sheet, TIMINGS)
            columns += cycles
    vocabulary = Vocabulary(*columns)
    return find_table(best_reading(path, readings, vocabulary, choices), vocabulary)


def _describe_columns(entries: Entries) -> dict[str, str]:
    cells: dict[str, Line] = {}
    for key, heading in entries.headings.items():
        cells.setdefault("time" if key.startswith(PREFIX) else key, []).append(heading.cell)
    return {key: f"{quoted(line)} in {area(line)}" for key, line in cells.items()}


def _unit(ledger: Ledger, rows: list[Row]) -> str | None:
    """The unit that most times state. A stopwatch's 0:01:30 is counted in seconds."""
    timed = [row for row in rows if "time" in row.values]
    if not timed:
        raise ledger.error("there are no readings under the header")
    units = Counter(unit_of(row.values["time"]) for row in timed)
    if None in units and len(units) > 1:
        bare = next(row for row in timed if not unit_of(row.values["time"]))
        raise ledger.error(
            f"{bare.place}: time: has no unit, while other times have one; "
            "state it in the heading, as in 'time (s)'"
        )
    unit = units.most_common(1)[0][0]
    return "s" if unit == CLOCK else unit


def _in_unit(ledger: Ledger, row: Row, unit: str | None) -> Row:
    """`row` with its numbers bare, and within their ranges."""
    values = dict(row.values)
    for key in (key for key in _RANGES if key in values):
        least, most = _RANGES[key]
        try:
            if unit_of(values[key]) and not unit:
                raise ValueError("has a unit, while time has none; state it, as in 'time (s)'")
            values[key] = convert(values[key], unit)
            if not least <= values[key] <= most:
                lowest = "over 0" if least else "0 or more"
                raise ValueError(f"must be {lowest}, and at most {most:g} (got {values[key]:g})")
        except ValueError as error:
            raise ledger.error(f"{row.place}: {key}: {error}") from None
    return replace(row, values=values)
