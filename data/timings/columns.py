"""The columns of a time study, and which of them gives its times."""

import statistics
from itertools import pairwise

from ..shifts import HOUR
from ..tables.cells import Line
from ..tables.choices import flag
from ..tables.columns import TableColumn
from ..tables.layout import offer
from ..tables.table import Table
from ..tables.values import magnitude, time_of_day
from ..tables.vocabulary import ITEM, Column
from .cycles import PREFIX

COLUMNS = (
    Column(
        "time",
        "reading",
        "part time|unit time|cycle time|observed time|stopwatch time|time taken|duration|lap time|"
        "lap times|cycle times|processing time|stopwatch|seconds|minutes|zeit|dauer",
        "piece time|process time|operation time|run time|actual time|net time|total time|lot time|"
        "batch time|time spent|elapsed|elapsed time|difference|split|split time|c/t",
        required=True,
    ),
    Column("start", "stamp", "start time|started|started at|begin|from"),
    Column(
        "end",
        "stamp",
        "end time|ended|finish|finished|finished at|stop|to",
        instead_of="time",
    ),
    Column("date", "word", "datum"),
    Column("running_total", "reading", "cumulative time|overall time", instead_of="time"),
    Column("machine", "name", "machine name|station|workstation|work centre|work center|maschine"),
    Column("operation", "name", "operation name|process"),
    Column("operator", "name", "name|operator name|operator id|worker|worker name|employee"),
    ITEM,
    Column("element", "name", "work element|element description"),
    Column(
        "part",
        "count",
        "part count|piece|cycle|repetition|trial|count|running count|cumulative parts|teil",
        "lap|unit",
    ),
    Column(
        "quantity",
        "count",
        "qty|pieces|pcs|parts|units|lot size|batch size|bundle size|completed qty|qty completed|"
        "completed quantity|quantity completed|qty produced|produced qty|pieces made|parts made|"
        "pieces produced|parts produced|units produced|no of pieces|no of parts|no of units|"
        "number of pieces|number of parts|number of units|good qty|lot qty|batch qty|"
        "qty per lot|pieces per lot|menge|stückzahl",
    ),
    Column("break_before", "time", "break|break length|break time|pause|pause before"),
)
FEWEST_IN_A_TREND = 5  # values; fewer may all rise by chance
STEPS_PER_FALL = 8  # a clock or a running total falls back now and then: a new day, a new operator
ROUNDING = 0.05  # the share by which a running total may differ from the sum of its laps


def with_one_source_of_times(table: Table) -> Table:
    """Durations come before start and end stamps, and those before running totals."""
    table = _without_clocks(table)
    cycles = [column for column in table.columns if column.name.startswith(PREFIX)]
    sources = [cycles, *map(table.named, ("time", "end", "running_total"))]
    chosen = [group for group in sources if any(column.is_chosen for column in group)]
    source = next(filter(None, chosen + sources), [])
    if not source:
        _refuse_unknown_stamps(table)
        return table
    keep = table.named("start", "date") if source[0].name == "end" else []
    others = table.named("time", "start", "end", "date", "running_total")
    others += table.named("part") if source is cycles else []
    others = [column for column in others if column not in source + keep]
    return table.without(others, f"The times are read from {source[0].label}.")


def mostly_rises(values: list[float]) -> bool:
    """Whether `values` go as a clock or a running total does, and not as the times of parts do."""
    steps = [later - earlier for earlier, later in pairwise(values)]
    falls, rises = sum(step < 0 for step in steps), sum(step > 0 for step in steps)
    is_steady = falls <= len(steps) // STEPS_PER_FALL and rises > len(steps) / 2
    return len(values) >= FEWEST_IN_A_TREND and is_steady


def _without_clocks(table: Table) -> Table:
    """A column headed "Time" may hold the time of day, or a stopwatch that runs on."""
    candidates = table.named("time")
    if any(column.is_chosen for column in candidates):
        return table
    clocks = [column for column in candidates if _is_a_clock(column, candidates, table.lines)]
    if len(clocks) < len(candidates):
        return table.without(clocks, "It holds times of day or running totals, and no durations.")
    for column in candidates:
        cells = column.cells(table.lines)
        if _are_times_of_day(column, table.lines) and (
            cells[0].is_date or mostly_rises(_numbers(cells))
        ):
            others = [other.cell for other in table.unknown_numbers()]
            durations = f", or {offer('time', others)} for durations" if others else ""
            raise table.ledger.error(
                f"{column.label} seems to hold times of day. Give {flag('end', column.cell)} if "
                f"each is when a part was done{durations}. If it does hold durations, give "
                f"{flag('time', column.cell)}"
            )
    return table


def _refuse_unknown_stamps(table: Table) -> None:
    """A column such as "Scanned at" is not to be offered as one of durations."""
    unknown = table.unknown_numbers()
    clocks = [
        column
        for column in unknown
        if _are_times_of_day(column, table.lines) and ":" in column.cells(table.lines)[0].text
    ]
    if clocks:
        keys = ("start", "end") if len(clocks) > 1 else ("end",)
        flags = " ".join(flag(key, each.cell) for key, each in zip(keys, clocks, strict=False))
        raise table.ledger.error(
            f"the column time is missing. For times of day, give {flags}. For durations, give "
            + offer("time", [column.cell for column in unknown])
        )


def _is_a_clock(column: TableColumn, candidates: list[TableColumn], lines: list[Line]) -> bool:
    cells = column.cells(lines)
    numbers = _numbers(cells)
    sums = [sum(_numbers(other.cells(lines))) for other in candidates if other is not column]
    is_their_total = len(numbers) >= FEWEST_IN_A_TREND and any(
        abs(max(numbers) - total) <= ROUNDING * total for total in sums
    )
    return _are_times_of_day(column, lines) or mostly_rises(numbers) or is_their_total


def _are_times_of_day(column: TableColumn, lines: list[Line]) -> bool:
    """Whether most cells are dates, or times that as durations would be an hour or more."""
    if column.heading and column.heading.measure.unit in ("min", "s"):
        return False
    cells = column.cells(lines)
    hours = [HOUR if cell.is_date else time_of_day(cell) or 0 for cell in cells]
    return bool(cells) and statistics.median(hours) >= HOUR


def _numbers(cells: Line) -> list[float]:
    numbers = (time_of_day(c) if c.text.lower().endswith("m") else magnitude(c, "") for c in cells)
    return [number for number in numbers if number is not None]
