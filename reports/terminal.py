"""A result as text, in 80 columns."""

import textwrap
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..model import Schedule
from ..solvers import Result
from . import tables
from .orders import orders_table
from .wording import facts, headline, plan_facts, plural, printable
from .wording.due_dates import RUN_AGAIN, due_flags
from .wording.times import Times

__all__ = ["print_report"]

WIDTH = 80
MOST_ROWS = 250
MOST_VALUES = 8
SCREEN = 12  # rows of tables, after which a warning above them may have scrolled away


def print_report(result: Result, *, duals: bool = False, console: Console | None = None) -> None:
    """Print the orders, the summary, the warnings, and the batches as they are made.

    Args:
        result: What to print.
        duals: Also list the binding constraints.
        console: A console of Rich's to print on, in place of stdout.
    """
    console, schedule = console or narrow_console(), result.schedule
    console.print(Text(printable(headline(result)), "bold"))
    if schedule and schedule.instance.orders:
        _print_table(console, orders_table(schedule, narrow=True))
    console.print()
    plan, found = plan_facts(result), facts(result) + _own_values(result)
    print_facts(console, [*plan, *[("", "")] * bool(plan), *found])
    print_warnings(console, result.warnings)
    if schedule is None:
        if flags := due_flags(result):
            console.print(Text(f"\n{RUN_AGAIN}"))
            console.print(Text(printable(flags), "bold"), soft_wrap=True)  # one line, to copy
        return
    _print_table(console, _batches_that_fit(schedule, console.width))
    rows = schedule.batches
    if duals:
        _print_table(console, tables.binding_table(result))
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
    return _drawn(headings, rows, range(left))


def _drawn(headings: Sequence[str], rows: Iterable[Sequence[str]], words: Container[int]) -> Table:
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, heading in enumerate(headings):
        text = Text(printable(heading))
        drawn.add_column(text, justify="left" if place in words else "right", overflow="fold")
    for row in rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    return drawn


def _own_values(result: Result) -> list[tuple[str, str]]:
    """The first of an edit's values. Those with no index come first, since they sum the rest up."""
    values = sorted(tables.values_table(result).rows, key=lambda row: "[" in row[0])
    text = ", ".join(f"{name}={value}" for name, value in values[:MOST_VALUES])
    if more := len(values[MOST_VALUES:]):
        text += f", and {more:,} more in a .json, .xlsx or .html report"
    return [("Own values", text)] if values else []


def _batches_that_fit(schedule: Schedule, width: int) -> tables.Table:
    """With as many machines as there is room for, and only the ends of a long list."""
    names = max((len(order.name) + 2 for order in schedule.instance.orders), default=0)
    widest = max(len(Times(schedule).end(schedule.instance.due_date)) + 1, 10)
    room = max((width - 20 - names) // (widest + 2) - 1, 1)
    batches = tables.batches_table(schedule, room)
    if schedule.batches > MOST_ROWS:
        ends = [(heading, [*cells[:20], "…", *cells[-20:]]) for heading, cells in batches.columns]
        batches = replace(batches, columns=ends)
    if schedule.batches > MOST_ROWS or room < len(schedule.start):
        note = f"{batches.note} A .csv, .xlsx or .html report has every operation."
        batches = replace(batches, note=note)
    return batches


def _print_table(console: Console, cells: tables.Table) -> None:
    console.print()
    console.print(_drawn(cells.headings, cells.rows, cells.words))
    if cells.note:
        console.print(Text(printable(cells.note), "dim"))
