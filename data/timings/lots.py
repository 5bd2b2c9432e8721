"""A row that times a lot of several parts."""

import re
from dataclasses import replace
from itertools import pairwise

from ..readings import Readings
from ..tables import IGNORE
from ..tables.choices import flag
from ..tables.measures import folded
from ..tables.table import Entries, Row, Table
from ..tables.vocabulary import Heading
from .columns import mostly_rises

_PER_PART = ("parttime", "unittime", "piecetime")  # headings, as `Heading.word` has them
_PER_PART_OR_LOT = ("cycletime", "ct")
_MEAN = r"\b(average|avg|mean)\b"
_OF_PARTS = r"\b(qty|quantity|pcs|pieces|parts|units|output|count|size|made|produced)\b"


def with_advice_on_lots(table: Table) -> Table:
    """An unknown column that seems to count parts is left out, with the flag to read it by."""
    for column in [] if table.named("quantity") else table.unknown_numbers():
        if re.search(_OF_PARTS, folded(column.text)):
            cause = f"Each row is read as one part; for lots, give {flag('quantity', column.cell)}."
            table = table.without([column], cause)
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
    ledger, lot = entries.table.ledger, entries.headings["quantity"]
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


def _times_are_of_lots(entries: Entries) -> bool:
    """Whether a lot's time is the sum for its parts, and not their mean."""
    time = next(h for h in entries.headings.values() if h.column.required or h.column.instead_of)
    ledger, lot = entries.table.ledger, entries.headings.get("quantity")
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
        raise entries.table.ledger.error(
            f"{row.place}: quantity: is missing. If each row is one part, give {ignoring}"
        )
    return replace(row, values=row.values | {"time": row.values["time"] / row.values["quantity"]})
