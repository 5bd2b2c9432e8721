"""A row that times a lot of several parts."""

import re
from dataclasses import replace
from itertools import pairwise

from ..readings import Readings
from ..tables import IGNORE
from ..tables.choices import flag
from ..tables.columns import TableColumn
from ..tables.measures import folded
from ..tables.table import Entries, Row, Table
from ..tables.values import magnitude
from ..tables.vocabulary import Heading
from .columns import mostly_rises

_PER_PART = ("parttime", "unittime", "piecetime")  # headings, as `Heading.word` has them
_PER_PART_OR_LOT = ("cycletime", "ct")
_A_PART = ("part", "piece", "unit", "teil")
_MEAN = r"\b(average|avg|mean)\b"
_OF_PARTS = r"\b(qty|quantity|pcs|pieces|parts|units|output|count|made|produced)\b"


def without_other_counts(table: Table) -> Table:
    """Leave out a column of quantities that does not give each row's lot, or may not."""
    for column in table.unknown_numbers() if not table.named("quantity") else []:
        if re.search(_OF_PARTS, folded(column.text)):
            table = _without(table, column)
    for column in table.named("quantity"):
        is_chosen = column.heading is not None and column.heading.literal
        is_sparse = len(column.cells(table.lines)) < len(table.lines) / 2
        if not is_chosen and (is_sparse or _rows_are_parts(table)):
            table = _without(table, column)
    return table


def with_times_per_part(entries: Entries, rows: list[Row]) -> list[Row]:
    """`rows` with the mean time of each lot's parts."""
    if not _times_are_of_lots(entries):
        return rows
    return [_for_one_part(entries, row) if "time" in row.values else row for row in rows]


def check_lots(entries: Entries, readings: Readings) -> None:
    """Refuse lots that overlap, and warn of quantities that may be a running count."""
    if "quantity" not in entries.headings:
        return
    ledger, lot = entries.ledger, entries.headings["quantity"]
    steps = [later - earlier for earlier, later in pairwise(readings.parts)]
    for row, step, quantity in zip(readings.rows[1:], steps, readings.quantities, strict=False):
        if "part" in entries.headings and quantity > max(step, 1):
            part = entries.headings["part"]
            raise ledger.error(
                f"row {row}: {part.text!r} goes up by less than {lot.text!r}. If each row is a "
                f"lot, give {flag(IGNORE, part.cell)}; if it is one part, {flag(IGNORE, lot.cell)}"
            )
    if mostly_rises(list(readings.quantities)):
        ledger.warn(
            f"{readings.name}: the quantities rise from row to row, and are read as the size of "
            f"each lot. If they are a running count, give {flag('part', lot.cell)}."
        )


def _without(table: Table, column: TableColumn) -> Table:
    cause = f"Each row is read as one part; for lots, give {flag('quantity', column.cell)}."
    return table.without([column], cause)


def _rows_are_parts(table: Table) -> bool:
    """Whether a column such as "Part no" mostly goes up by one."""
    for column in table.named("part"):
        numbers = [magnitude(cell, "") or 0 for cell in column.cells(table.lines)]
        ones = sum(later - earlier == 1 for earlier, later in pairwise(numbers))
        if column.heading and column.heading.word in _A_PART and ones > len(numbers) / 2:
            return True
    return False


def _times_are_of_lots(entries: Entries) -> bool:
    """Whether a lot's time is the sum for its parts, and not their mean."""
    time = next(h for h in entries.headings.values() if h.column.required or h.column.instead_of)
    ledger, lot = entries.ledger, entries.headings.get("quantity")
    if lot is None:
        if time.measure.batch:
            raise ledger.error(
                f"{time.text!r} does not say for how many parts it is. Add a column quantity, or "
                f"say so as in {_flag(time, 'per 10 parts')}"
            )
        return False
    is_per_part = time.measure.per or time.measure.rate or time.word in _PER_PART
    if time.measure.batch:
        return True
    if is_per_part or all(row.values.get("quantity", 1) == 1 for row in entries.rows):
        return False
    if time.word in _PER_PART_OR_LOT or re.search(_MEAN, folded(time.text)):
        raise ledger.error(
            f"{time.text!r} could be for one part, or for all of {lot.text!r}. Give "
            f"{_flag(time, 'per part')} or {_flag(time, 'per lot')}; or, if each row is one part, "
            f"{flag(IGNORE, lot.cell)}"
        )
    return True


def _flag(time: Heading, per: str) -> str:
    return flag("time", time.cell, f"{time.measure.clock or time.measure.unit or ''} {per}".strip())


def _for_one_part(entries: Entries, row: Row) -> Row:
    if "quantity" not in row.values:
        ignoring = flag(IGNORE, entries.headings["quantity"].cell)
        raise entries.ledger.error(
            f"{row.place}: quantity: is missing. If each row is one part, give {ignoring}"
        )
    return replace(row, values=row.values | {"time": row.values["time"] / row.values["quantity"]})
