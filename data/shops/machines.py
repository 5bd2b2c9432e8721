"""The table of a shop's machines, and the doubts that its rows may raise."""

import re
from collections import Counter
from pathlib import Path

from ..tables.cells import quoted
from ..tables.choices import flag
from ..tables.layout import best_header
from ..tables.ledger import Ledger
from ..tables.measures import folded, mentions_measure
from ..tables.sheets import open_ledger
from ..tables.table import Entries, Row, find_table, read_entries
from ..tables.vocabulary import key
from .asides import refuse_as_a_column, without_unreadable_asides
from .leftovers import rows_of_settings
from .settings import ALWAYS_MEANT, SETTINGS, find_settings
from .vocabularies import MACHINES

_TRAINED = r"\b(smv|sam|standard|std)\b"  # in the heading of a trained operator's time
_STEPS = "(op|operation|step|routing)?(seq|sequence|step|op|operation)(no|nr|number)?"


def looks_like_a_shop(path: Path, encoding: str | None) -> bool:
    """Whether a table has a column of set-ups or a due date, which no time study needs."""
    for sheet in open_ledger(path, MACHINES, encoding).sheets:
        header = best_header(sheet, MACHINES)
        lines = list(zip(*sheet.rows, strict=True)) if header.transposed else sheet.rows
        columns = MACHINES.columns_in(lines[header.number]) if lines else []
        names = [column.name for column in columns] + [s.name for s in find_settings(sheet.rows)]
        if "setup" in names or "due_date" in names:
            return True
    return False


def read_machines(ledger: Ledger) -> Entries:
    table = find_table(ledger, MACHINES, rows_of_settings)
    for column in table.columns:
        if not column.heading and (setting := SETTINGS.heading(column.cell)):
            refuse_as_a_column(ledger, setting)
        if column.heading and column.name == "learning" and column.heading.measure.share:
            raise ledger.error(
                f"column {column.text!r}: a percentage is a rate: call it learning_rate, "
                f"or give {flag('learning_rate', column.cell)}"
            )
    settings = find_settings(table.layout.sheet.rows)
    numbers = [cell for each in settings if each.heading.column.numeric for cell in each.cells]
    return read_entries(without_unreadable_asides(table.without_notes()), numbers)


def remark_on_names(machines: Entries, rows: list[Row]) -> None:
    """`rows` are the first of each machine."""
    ledger = machines.ledger
    names = [row.values["name"] for row in rows if "name" in row.values]
    for row in rows:
        where = f"{row.place} ({quoted(row.line)})"
        if "name" not in row.values and len(names) >= len(rows) / 2:
            ledger.warn(f"{where} has no name, and is read as a machine of its own.")
        if row.values.get("name") in ALWAYS_MEANT:
            ledger.warn(f"{where} is read as a machine, since a setting has only one number.")
        if mentions_measure(row.values.get("name", "")):
            ledger.warn(f"{where}: what its name says of units is not applied.")
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        ledger.warn(f"{twice[0]!r} stands more than once; each is read as a machine of its own.")


def remark_on_steps(machines: Entries, rows: list[Row]) -> None:
    """Numbers such as 30, 10, 20, as names or under Seq, suggest another routing."""
    for column in machines.table.columns:
        is_of_names = column.name == "name" and machines.headings["name"].word != "name"
        is_of_steps = re.fullmatch(_STEPS, key(column.text)) and not column.cell.alias
        steps = [cell.text for cell in column.cells([row.line for row in rows])]
        are_steps = (is_of_names or is_of_steps) and all(map(str.isdecimal, steps))
        if are_steps and steps != sorted(steps, key=float):
            machines.ledger.warn(
                "parts visit the machines in the order of the table, not of their numbers in "
                f"{column.label}. If those give the routing, sort the rows by them."
            )


def remark_on_trained_times(machines: Entries) -> None:
    ledger, heading = machines.ledger, machines.headings["unit_time"]
    learners = [
        row.values.get("name", row.place)
        for row in machines.rows
        if row.values.get("learning")
        or row.values.get("learning_rate") not in (None, 1, 100, "100.0%")
    ]
    if learners and not heading.chosen and re.search(_TRAINED, folded(heading.text)):
        ledger.warn(
            f"{heading.text!r} is read as unit_time, a novice's time for the first part, which "
            f"the learning curve of {', '.join(dict.fromkeys(learners)):.80} then cuts. If it is a "
            "trained operator's time, as an SMV is, the plan is too quick: leave the curve out, or "
            "give a novice's time as unit_time and this one as fastest_time."
        )
