"""Tables for a paper, in LaTeX with booktabs."""

import re
from collections.abc import Iterable
from pathlib import Path

from ...data.files import write_text
from ...solvers import Result
from .. import tables
from ..orders import orders_table
from ..tables import Table
from ..wording import headline, printable

MOST_ROWS = 45  # on one page
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # or \\ would take them as its own
    | {character: f"${character}$" for character in "<>|"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)


def write_latex(result: Result, path: Path) -> None:
    found = [tables.search_table(result), tables.values_table(result)]
    if schedule := result.schedule:
        room = 2 if result.instance.calendar else 5  # starts that fit side by side
        found.insert(0, tables.batches_table(schedule, room))
        if len(schedule.start) > room:
            found.insert(1, tables.operations_table(schedule))
        found.insert(0, orders_table(schedule, narrow=True))
    remarks = [headline(result), *(f"Warning: {warning}" for warning in result.warnings)]
    write_tables(path, found, remarks)


def write_tables(path: Path, found: Iterable[Table], remarks: Iterable[str] = ()) -> None:
    """A file to \\input, with each table under a comment that names it."""
    lines = [_comment(remark) for remark in (*remarks, r"Needs \usepackage{booktabs,longtable}")]
    for table in found:
        if table.rows:
            lines += ["", r"\bigskip", _comment(f"{table.title}. {table.note}"), *_tabular(table)]
    write_text(path, "\n".join(lines) + "\n")


def _tabular(table: Table) -> list[str]:
    kind = "longtable" if len(rows := table.rows) > MOST_ROWS else "tabular"
    sides = "".join("l" if place in table.words else "r" for place in range(len(table.columns)))
    head = [r"\toprule", _row(table.headings), r"\midrule", *[r"\endhead"] * (kind == "longtable")]
    body = [*map(_row, rows), r"\bottomrule"]
    return [rf"\begin{{{kind}}}{{{sides}}}", *head, *body, rf"\end{{{kind}}}"]


def _row(cells: Iterable[str]) -> str:
    escaped = (printable(cell).translate(_ESCAPES) for cell in cells)
    return " & ".join(re.sub(r"^-(?=\d)", "$-$", cell) for cell in escaped) + r" \\"


def _comment(text: str) -> str:
    return f"% {printable(text)}".rstrip()
