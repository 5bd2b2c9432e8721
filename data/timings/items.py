"""One operator's work on several items. Experience is by item, so the others are a break."""

from dataclasses import replace

from ..by_item import ALL
from ..readings import plain_name
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.table import Row, Table, several
from ..tables.vocabulary import Rank
from .cycles import PREFIX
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
        if are_serial and column.heading and column.heading.rank != Rank.CHOSEN:
            cause = f"It differs from row to row. To fit by it, give {flag('item', column.cell)}."
            table = table.without([column], cause)
    return table


def by_item(ledger: Ledger, rows: list[Row]) -> dict[str, list[Row]]:
    """Each item's rows, with all that came between two of them as a break before the later.

    An empty item is the one above it. A break after the last part holds for every item.
    """
    items = [row.values["item"] for row in rows if "item" in row.values]
    if len(set(items)) < 2:
        return {items[0] if items else ALL: rows}
    last_part = max((n for n, row in enumerate(rows) if not is_a_break(row)), default=0)
    rows, last_breaks = rows[: last_part + 1], rows[last_part + 1 :]
    if unnamed := [r.place for r in rows if "item" not in r.values and not is_a_break(r)]:
        ledger.warn(f"{several(unnamed)}: item: is empty, and is taken from the row above.")
    spellings: dict[str, str] = {}
    groups: dict[str, list[Row]] = {}
    last_ends: dict[str, float] = {}
    returns = []
    item, clock = items[0], 0.0
    for row in rows:
        clock += row.values.get("break_before", 0)
        if is_a_break(row):
            continue
        before, item = item, row.values.get("item", item)
        item = spellings.setdefault(plain_name(item), item)
        if item in groups and item != before:
            returns.append(row.place)
        if item in groups:
            row = replace(row, values=row.values | {"break_before": clock - last_ends[item]})
        groups.setdefault(item, []).append(row)
        clock += row.values.get("time", 0) * row.values.get("quantity", 1)
        last_ends[item] = clock
    if returns:
        ledger.warn(
            f"{several(returns)}: returns to an item. The rows are taken to be in the order made, "
            "and the time on other items is added to the break before it."
        )
    return {item: own + last_breaks for item, own in groups.items()}
