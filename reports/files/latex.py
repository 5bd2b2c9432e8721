"""Tables for a paper, in LaTeX with booktabs."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path

from ...data.files import write_text
from ...model.latex.notation import escaped
from ...solvers import Result
from .. import tables
from ..orders import orders_table
from ..tables import Table
from ..wording import headline, printable

MOST_ROWS = 45  # on one page
HEADING_WIDTH = 12  # characters, about those of a figure under it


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


def write_tables(
    path: Path, found: Iterable[Table], remarks: Iterable[str] = (), stacked: bool = False
) -> None:
    """A file to \\input, with each table under a comment that names it.

    If `stacked`, a long heading takes several lines.
    """
    lines = [_comment(remark) for remark in (*remarks, r"Needs \usepackage{booktabs,longtable}")]
    for table in found:
        if table.rows:
            lines += ["", r"\bigskip", _comment(f"{table.title}. {table.note}")]
            lines += _tabular(table, stacked)
    write_text(path, "\n".join(lines) + "\n")


def _tabular(table: Table, stacked: bool) -> list[str]:
    kind = "longtable" if len(rows := table.rows) > MOST_ROWS else "tabular"
    sides = "".join("l" if place in table.words else "r" for place in range(len(table.columns)))
    headings = map(_stack, table.headings, sides) if stacked else map(_cell, table.headings)
    head = [r"\toprule", _row(headings), r"\midrule", *[r"\endhead"] * (kind == "longtable")]
    body = [*(_row(map(_cell, row)) for row in rows), r"\bottomrule"]
    return [rf"\begin{{{kind}}}{{{sides}}}", *head, *body, rf"\end{{{kind}}}"]


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(text: str) -> str:
    return re.sub(r"^-(?=\d)", "$-$", escaped(printable(text)))


def _stack(heading: str, side: str) -> str:
    words, bracket, unit = heading.partition(" (")
    lines = textwrap.wrap(words, HEADING_WIDTH, break_long_words=False, break_on_hyphens=False)
    lines += [f"({unit}"] if bracket else []
    if len(lines) < 2:
        return _cell(heading)
    stack = r"\\".join(map(_cell, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stack}\end{{tabular}}"


def _comment(text: str) -> str:
    return f"% {printable(text)}".rstrip()
