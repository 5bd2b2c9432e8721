"""A result as text, in 80 columns."""

from collections.abc import Iterable, Sequence

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..model import Schedule
from ..solvers import Result
from .wording import decimals, facts, headline, printable

__all__ = ["print_report"]

WIDTH = 80
MOST_ROWS = 250


def print_report(result: Result, *, duals: bool = False, console: Console | None = None) -> None:
    """Print the summary, the batches in the order in which they are made, and the warnings."""
    console = console or narrow_console()
    console.print(Text(headline(result), "bold"), end="\n\n")
    print_facts(console, facts(result))
    if result.schedule is not None:
        console.print()
        _print_batches(console, result.schedule)
    if duals and result.schedule is not None:
        rows = [
            (row.constraint, row.equation, "not given" if row.dual is None else f"{row.dual:z.6g}")
            for row in result.binding
        ]
        console.print()
        console.print(table(["Binding constraint", "Equation", "Dual"], rows, left=2))
        if result.instance.whole_parts or result.search_method == "given sizes":
            console.print(Text("Sizes are held fixed, so a limit on them shows no dual.", "dim"))
    print_warnings(console, result.warnings)


def narrow_console(stderr: bool = False) -> Console:
    """A console no wider than 80 columns, which takes all text as it is."""
    width = min(Console(stderr=stderr).width, WIDTH)
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def print_facts(console: Console, lines: Sequence[tuple[str, str]]) -> None:
    indent = max(len(label) for label, _ in lines) + 1
    for label, text in lines:
        for row, line in enumerate(Text(printable(text)).wrap(console, console.width - indent)):
            line.rstrip()
            console.print(Text.assemble((f"{'' if row else label:{indent}}", "dim"), line))


def print_warnings(console: Console, warnings: Iterable[str]) -> None:
    for warning in warnings:
        console.print()
        console.print(Text.assemble(("Warning: ", "yellow"), printable(warning)))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> Table:
    """A plain table whose first `left` columns are text, and the others numbers."""
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, heading in enumerate(headings):
        text = Text(printable(heading))
        drawn.add_column(text, justify="left" if place < left else "right", overflow="fold")
    for row in rows:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    return drawn


def _print_batches(console: Console, schedule: Schedule) -> None:
    machines, count = schedule.instance.machines, schedule.batches
    places = decimals(float(np.median(schedule.duration)), 3)
    widest = max(len(f"{schedule.instance.due_date:,.{places}f}"), 10)
    fit = max((console.width - 24) // (widest + 2) - 1, 1)
    shown = list(range(len(machines))) if len(machines) <= fit else [0, len(machines) - 1][:fit]
    sizes = 0 if schedule.instance.whole_parts else 2
    rows = [
        [
            str(count - i),
            str(i + 1),
            f"{schedule.sizes[i]:,.{sizes}f}",
            *(f"{time:,.{places}f}" for time in (*schedule.start[shown, i], end)),
        ]
        for i, end in reversed(list(enumerate(schedule.end[-1])))
    ]
    if count > MOST_ROWS:
        rows[20:-20] = [["…"] * len(rows[0])]
    names = [f"Start {machines[j].name[:30]}" for j in shown]
    console.print(table(["Order", "Batch", "Size", *names, "Done"], rows))
    note = "Batches are numbered back from the due date. A set-up comes before each start."
    if count > MOST_ROWS or len(shown) < len(machines):
        note += " A .csv, .xlsx or .html report has every operation."
    console.print(Text(note, "dim"))
