"""One operator's work on several items. Experience is by item, so the others are a break."""

from dataclasses import replace
from itertools import pairwise, takewhile

from ..by_item import ALL
from ..readings import plain_item
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.table import Row, Table
from ..words import several
from .cycles import PREFIX
from .elements import summed_by_cycle
from .numbering import is_a_break


def without_serial_numbers(table: Table) -> Table:
    """A column headed Item may only tell one part, or one row, from the next."""
    has_cycles = any(column.name.startswith(PREFIX) for column in table.columns)
    for column in table.named("item"):
        cells = column.cells(table.lines)
        count = len({cell.text for cell in cells})
        if has_cycles:
            are_serial = count > 1 and count == len(cells) and all(c.is_figure for c in cells)
        else:
            are_serial = count > max(len(table.lines) / 2, 1)
        if are_serial and not column.is_chosen:
            cause = f"It differs from row to row. To fit by it, give {flag('item', column.cell)}."
            table = table.without([column], cause)
    return table


def with_every_item_named(ledger: Ledger, rows: list[Row]) -> list[Row]:
    """One operator's rows, in which an empty item is the one above it, if any row names one."""
    items = [row.values["item"] for row in rows if "item" in row.values]
    if not items:
        return rows
    unnamed = [row.place for row in rows if "item" not in row.values and not is_a_break(row)]
    if unnamed and len(set(map(plain_item, items))) > 1:
        ledger.warn(f"{several(unnamed)}: item: is empty, and is taken from the row above.")
    spellings: dict[str, str] = {}
    item, named = items[0], []
    for row in rows:
        item = row.values.get("item", item)
        item = spellings.setdefault(plain_item(item), item)
        named.append(replace(row, values=row.values | {"item": item}))
    return named


def summed_within_items(ledger: Ledger, rows: list[Row]) -> list[Row]:
    """The elements of each item's cycles added up. Each cycle stands where it began."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(_item(row), []).append(row)
    places = {row.place: place for place, row in enumerate(rows)}
    cycles = [cycle for own in groups.values() for cycle in summed_by_cycle(ledger, own)]
    return sorted(cycles, key=lambda cycle: places[cycle.place])


def by_item(ledger: Ledger, rows: list[Row]) -> dict[str, list[Row]]:
    """Each item's rows, with all that came between two of them as a break before the later.

    A break after the last part holds for every item.
    """
    if len(set(map(_item, rows))) < 2:
        return {_item(rows[0]) if rows else ALL: rows}
    last_breaks = list(takewhile(is_a_break, reversed(rows)))[::-1]
    groups: dict[str, list[Row]] = {}
    last_ends: dict[str, float] = {}
    clock = 0.0
    for row in rows:
        clock += row.values.get("break_before", 0)
        if is_a_break(row):
            continue
        item = _item(row)
        if item in groups:
            row = replace(row, values=row.values | {"break_before": clock - last_ends[item]})
        groups.setdefault(item, []).append(row)
        clock += row.values.get("time", 0) * row.values.get("quantity", 1)
        last_ends[item] = clock
    _remark_on_changes(ledger, [row for row in rows if not is_a_break(row)])
    return {item: own + last_breaks for item, own in groups.items()}


def _remark_on_changes(ledger: Ledger, rows: list[Row]) -> None:
    """On the rows at which the operator takes up another item."""
    seen, returns, counts_on = set(), [], []
    for before, row in pairwise(rows):
        seen.add(_item(before))
        if _item(row) == _item(before):
            continue
        if _item(row) in seen:
            returns.append(row.place)
        elif "part" in before.values and row.values.get("part") == before.values["part"] + 1:
            counts_on.append(row.place)
    if returns:
        ledger.warn(
            f"{several(returns)}: returns to an item. The rows are taken to be in the order made, "
            "and the time on other items is added to the break before it."
        )
    if counts_on:
        ledger.warn(
            f"{several(counts_on)}: part: counts on from another item, and is read as the count "
            "of this item alone. If it counts all items together, leave its column out."
        )


def _item(row: Row) -> str:
    return str(row.values.get("item", ALL))
