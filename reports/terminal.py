"""A result as text, in 80 columns."""

import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..model import Schedule
from ..solvers import Result
from .tables import batches_table, binding_table, values_table
from .wording import facts, headline, plan_facts, plural, printable
from .wording.times import Times

__all__ = ["print_report"]

WIDTH = 80
MOST_ROWS = 250
MOST_VALUES = 8
SCREEN = 12  # rows of tables, after which a warning above them may have scrolled away


def print_report(result: Result, *, duals: bool = False, console: Console | None = None) -> None:
    """Print the summary, the warnings, and the batches in the order in which they are made."""
    console, schedule = console or narrow_console(), result.schedule
    console.print(Text(printable(headline(result)), "bold"), end="\n\n")
    plan, found = plan_facts(result), facts(result) + _own_values(result)
    print_facts(console, [*plan, *[("", "")] * bool(plan), *found])
    print_warnings(console, result.warnings)
    if schedule is None:
        return
    rows = _print_batches(console, schedule)
    if duals:
        binding = binding_table(result)
        _print_table(console, table(binding.headings, binding.rows, left=2), binding.note)
        rows += len(result.binding)
    if result.warnings and rows > SCREEN:
        gist = textwrap.shorten(printable(result.warnings[0]).split(", ")[0], 40, placeholder="")
        reminder = f"Mind {plural(len(result.warnings), 'warning')} above the table: {gist} …"
        console.print(Text(f"\n{reminder}", "bold yellow"))


def narrow_console(stderr: bool = False) -> Console:
    """A console no wider than 80 columns, which takes all text as it is."""
    width = min(Console(stderr=stderr).width, WIDTH)
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def print_facts(console: Console, lines: Sequence[tuple[str, str]]) -> None:
    indent = max(len(label) for label, _ in lines) + 1
    for label, text in lines:
        for row, line in enumerate(Text(printable(text)).wrap(console, console.width - indent)):
            shown = Text.assemble((f"{'' if row else label:{indent}}", "dim"), line)
            shown.rstrip()
            console.print(shown)


def print_warnings(console: Console, warnings: Iterable[str]) -> None:
    for warning in warnings:
        console.print()
        console.print(Text.assemble(("Warning: ", "bold yellow"), printable(warning)))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> Table:
    """A plain table whose first `left` columns are text, and the others numbers."""
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, heading in enumerate(headings):
        text = Text(printable(heading))
        drawn.add_column(text, justify="left" if place < left else "right", overflow="fold")
    for row in rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    return drawn


def _own_values(result: Result) -> list[tuple[str, str]]:
    """The first of an edit's values. Those with no index come first, since they sum the rest up."""
    values = sorted(values_table(result).rows, key=lambda row: "[" in row[0])
    text = ", ".join(f"{name}={value}" for name, value in values[:MOST_VALUES])
    if more := len(values[MOST_VALUES:]):
        text += f", and {more:,} more in a .json, .xlsx or .html report"
    return [("Own values", text)] if values else []


def _print_batches(console: Console, schedule: Schedule) -> int:
    """Return the number of rows."""
    widest = max(len(Times(schedule).end(schedule.instance.due_date)) + 1, 10)
    room = max((console.width - 22) // (widest + 2) - 1, 1)
    batches = batches_table(schedule, room)
    rows, note = batches.rows, batches.note
    if len(rows) > MOST_ROWS:
        rows[20:-20] = [("…",) * len(rows[0])]
    if len(rows) < schedule.batches or room < len(schedule.start):
        note += " A .csv, .xlsx or .html report has every operation."
    _print_table(console, table(batches.headings, rows), note)
    return len(rows)


def _print_table(console: Console, drawn: Table, note: str) -> None:
    console.print()
    console.print(drawn)
    if note:
        console.print(Text(note, "dim"))
