"""Stopwatch readings: one row for each timed part."""

from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

from .errors import InputError, warn
from .fields import MAX_TIME, MIN_TIME
from .machine import MAX_EXPERIENCE
from .tables import TABLE_ENDINGS, Column, Sheet, read_sheets, read_table
from .tables.cells import filled, quoted
from .tables.measures import mentions_measure
from .tables.table import Row, Table
from .units import CLOCK, convert, unit_of

MAX_ROWS = 20_000
COLUMNS = (
    Column(
        "time",
        "part_time",
        "part time|unit time|cycle time|observed time|stopwatch time|time taken|duration|lap time|"
        "processing time|time per part|time per piece|stopwatch|seconds|minutes|zeit|dauer",
        required=True,
    ),
    Column(
        "machine",
        "name",
        "machine name|station|workstation|operation|process|name|operator|worker|maschine",
    ),
    Column(
        "part",
        "count",
        "part no|part number|part count|piece|piece no|cycle|cycle no|repetition|trial|count|"
        "running count|cumulative parts|teil",
    ),
    Column("break_before", "time", "break|break length|break time|pause|pause before"),
)


@dataclass(frozen=True)
class Readings:
    """One operator's timed parts, by rising part number. A novice's first part is number 1."""

    name: str
    rows: tuple[int, ...]
    parts: tuple[float, ...]
    times: tuple[float, ...]
    breaks: dict[float, float]  # the length of each, by the part after it, in order
    made: float  # the last part, timed or not


@dataclass(frozen=True)
class Timings:
    """The readings of a table, all in `unit`. If it has no names, they are named after it."""

    path: Path
    operators: list[Readings]
    unit: str | None
    named: bool


def read_timings(source: Any, encoding: str | None = None) -> Timings:
    """Read a table's file, a DataFrame, or a mapping from headings to columns."""
    if hasattr(source, "items"):
        path = Path("timings")
        lines = zip_longest(*([heading, *cells] for heading, cells in source.items()))
        sheets = [Sheet.of(lines)]
    elif isinstance(source, str | Path) and Path(source).suffix.lower() in TABLE_ENDINGS:
        path = Path(source)
        sheets = read_sheets(path, encoding, MAX_ROWS)
    else:
        raise InputError(f"{source!s:.200}: timings are a .csv, .tsv, .txt or .xlsx table")
    table = read_table(path, sheets, COLUMNS)
    if table.transposed:
        raise InputError(f"{path}: the readings run across; give each timed part a row of its own")
    unit = _unit(path, table)
    groups = _by_machine(path, table.rows)
    operators = [_readings(path, name or path.stem, rows, unit) for name, rows in groups.items()]
    return Timings(path, operators, unit, named="" not in groups)


def plain_name(name: str) -> str:
    """A machine's name as it is compared: letter case and spacing aside."""
    return " ".join(name.casefold().split())


def _unit(path: Path, table: Table) -> str | None:
    """The unit that most times state. A stopwatch's 0:01:30 is counted in seconds."""
    timed = [row for row in table.rows if "time" in row.values]
    if not timed:
        raise InputError(f"{path}: there are no readings under the header")
    units = Counter(unit_of(row.values["time"]) for row in timed)
    if None in units and len(units) > 1:
        bare = next(row for row in timed if not unit_of(row.values["time"]))
        raise InputError(
            f"{path}: {bare.place}: time: has no unit, while other times have one; "
            "state it in the heading, as in 'time (s)'"
        )
    if None in units:
        for line in table.around:
            if mentions_measure(" ".join(cell.text for cell in filled(line))):
                warn(
                    f"{path}: row {line[0].row}: what {quoted(line)} says of units is not applied; "
                    "state the unit in the heading, as in 'time (s)'."
                )
    unit = units.most_common(1)[0][0]
    return "s" if unit == CLOCK else unit


def _by_machine(path: Path, rows: list[Row]) -> dict[str, list[Row]]:
    """A row with no name goes with the one above it."""
    if not any("machine" in row.values for row in rows):
        return {"": rows}
    if "machine" not in rows[0].values:
        raise InputError(f"{path}: {rows[0].place}: machine: is missing, while later rows have one")
    if unnamed := [row.place for row in rows if "machine" not in row.values]:
        warn(f"{path}: {_several(unnamed)}: machine: is empty, and is taken from the row above.")
    spellings: dict[str, str] = {}
    groups: dict[str, list[Row]] = {}
    for row in rows:
        if "machine" in row.values:
            name = spellings.setdefault(plain_name(row.values["machine"]), row.values["machine"])
        groups.setdefault(name, []).append(row)
    return groups


def _readings(path: Path, name: str, rows: list[Row], unit: str | None) -> Readings:
    """A row with no part follows the one above. One with only a break stands between two parts."""
    shift = float(any(0 <= row.values.get("part", 1) < 1 for row in rows))
    if shift:
        warn(f"{path}: {name}: part starts under 1, so it is read as the parts made before each.")
    timed: list[tuple[float, int, float]] = []
    breaks: dict[float, float] = {}
    seen: set[float] = set()
    repeats = []
    last = made = 0.0
    for row in rows:
        values = {key: _checked(path, row, key, unit) for key in row.values if key != "machine"}
        part = values["part"] + shift if "part" in values else last + 1
        if (length := values.get("break_before")) and breaks.setdefault(part, length) != length:
            raise InputError(
                f"{path}: {row.place}: break_before: another row has a break of "
                f"{breaks[part]:g} before the same part; give their sum once"
            )
        if "time" in values:
            timed.append((part, row.cells["time"].row, values["time"]))
            repeats += [row.place] * (part in seen)
            seen.add(part)
        if values.keys() & {"time", "part"}:
            last, made = part, max(made, part)
    if repeats:
        warn(
            f"{path}: {_several(repeats)}: part: repeats a number, and is read as another timing "
            "at that experience. If the count starts again, give the running count."
        )
    timed.sort()
    parts, numbers, times = zip(*timed, strict=True) if timed else ((), (), ())
    return Readings(name, numbers, parts, times, dict(sorted(breaks.items())), made)


def _checked(path: Path, row: Row, key: str, unit: str | None) -> float:
    value = row.values[key]
    least, most = MIN_TIME * (key == "time"), MAX_EXPERIENCE if key == "part" else MAX_TIME
    try:
        if unit_of(value) and not unit:
            raise ValueError("has a unit, while time has none; state it, as in 'time (s)'")
        if not least <= (value := convert(value, unit)) <= most:
            lowest = "over 0" if least else "0 or more"
            raise ValueError(f"must be {lowest}, and at most {most:g} (got {value:g})")
    except ValueError as error:
        raise InputError(f"{path}: {row.place}: {key}: {error}") from None
    return value


def _several(places: list[str]) -> str:
    return places[0] + f" and {len(places) - 1} more" * (len(places) > 1)
