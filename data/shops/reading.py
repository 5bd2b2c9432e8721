"""From a file of tables and settings to the fields of an instance."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..by_item import ALL
from ..dates import with_settled_dates
from ..errors import InputError
from ..orders import stated
from ..origins import Origin, Origins
from ..settling import BY_ITEM_KEYS
from ..tables import Choices
from ..tables.cells import Line, Sheet, area
from ..tables.choices import require_known_keys
from ..tables.sheets import open_ledger
from ..tables.table import Entries
from ..tables.vocabulary import Heading
from .asides import leave_out_asides, refuse_as_a_column
from .common_unit import apply_note_on_units, share_the_unit
from .items import (
    MachineRows,
    is_by_item,
    item_settings,
    joined,
    refuse_a_column_for_an_item,
    refuse_items_among,
    refuse_unknown_item_columns,
    rows_by_machine,
    with_item_settings,
    with_items_spelt_as,
)
from .leftovers import explain, name_settings_elsewhere
from .machines import read_machines, remark_on_names, remark_on_steps, remark_on_trained_times
from .orders import Book, find_book, has_only_orders, read_orders
from .setting_values import by_name, read_settings, settle_workdays
from .settings import SETTINGS, find_settings, fits
from .vocabularies import MACHINES, ORDERS


@dataclass(frozen=True)
class ShopTable:
    """An instance's fields, and the cells that gave them."""

    fields: dict[str, Any]
    origins: Origins
    machines: Entries
    rows: list[MachineRows]  # of each machine
    settings: dict[str, Line]  # the cells of each one's value
    ignored: tuple[str, ...]  # the cells of comments, and of what --column says to ignore


def read_shop(
    path: Path,
    encoding: str | None,
    choices: Choices | None,
    overrides: Mapping[str, Any],
    optional: Collection[str] = (),
) -> ShopTable:
    """`overrides` are not applied here, but they tell what the file's own cells can be used for.

    `optional` is as for `open_ledger`.
    """
    require_known_keys(choices, MACHINES, SETTINGS, ORDERS)
    ledger = open_ledger(path, MACHINES, encoding, choices, optional)
    try:
        machines = read_machines(ledger)
    except InputError:
        if choices or not has_only_orders(path, encoding):
            raise
        cause = f"holds orders and no machines; name the shop's file, with --orders {path}"
        raise ledger.error(cause) from None
    sheet = machines.table.layout.sheet
    given = {*overrides, *_names_of_settings(ledger.unread(sheet))}
    book = _read_own_book(machines, given)
    ordered = list(dict.fromkeys(stated(overrides.get("orders", book and book.orders), "item")))
    machines = with_items_spelt_as(machines, ordered)
    by_item = is_by_item(machines, ordered, has_one_order="parts" in given)
    refuse_a_column_for_an_item(machines, ordered)
    if not by_item:
        refuse_unknown_item_columns(machines, ordered)
    machines = _without_idle_columns(machines, by_item, bool(book) or "orders" in overrides)

    fields, labels, cells = _read_own_settings(machines, ordered)
    # Until they are joined, each row stands for a machine, and takes any change to its values.
    fields["machines"] = [row.values for row in machines.rows]
    fields |= {"orders": book.orders} if book else {}
    leave_out_asides(ledger, fields, machines.headings | labels, overrides)
    settle_workdays(ledger, fields, overrides)
    if "time_unit" not in {*fields, *overrides}:
        share_the_unit(ledger, machines, fields)

    rows = rows_by_machine(machines) if by_item else [{ALL: row} for row in machines.rows]
    fields["machines"], origins = joined(machines, rows, ordered)
    for name, line in cells.items():
        origins[name,] = Origin(f"{path}: row {line[0].row}", area(line))
    in_columns = [*item_settings(machines), *(book.settings if book else ())]
    listed = [item for own in rows for item in own]
    fields, of_items = with_item_settings(fields, in_columns, [*listed, *ordered])
    origins |= of_items | (book.origins if book else {})

    first_rows = [next(iter(own.values())) for own in rows]
    remark_on_names(machines, first_rows)
    remark_on_steps(machines, first_rows)
    remark_on_trained_times(machines)
    name_settings_elsewhere(ledger, sheet)
    ledger.close(partial(explain, ledger, {*fields, *overrides}, ordered))
    fields = with_settled_dates(fields)
    return ShopTable(fields, origins, machines, rows, cells, ledger.ignored)


def _read_own_book(machines: Entries, given: Collection[str]) -> Book | None:
    table = find_book(machines.ledger, given)
    numeric = [column for column in machines.table.columns if column.is_numeric]
    numbers = [row.line[column.place] for row in machines.rows for column in numeric]
    return read_orders(table, numbers) if table else None


def _read_own_settings(
    machines: Entries, ordered: list[str]
) -> tuple[dict[str, Any], dict[str, Heading], dict[str, Line]]:
    """The value, the label and the cells of each setting on the sheet of the machines."""
    ledger = machines.ledger
    found = find_settings(ledger.unread(machines.table.layout.sheet).rows)
    for setting in found:
        if setting.name in BY_ITEM_KEYS:  # a row holds for every item
            refuse_items_among(ledger, setting.with_label, ordered)
    settings = by_name(ledger, found)
    labels = {name: group[0].heading for name, group in settings.items()}
    fields = read_settings(ledger, settings, machines.mark)
    cells = {name: [c for each in group for c in each.cells] for name, group in settings.items()}
    cells |= apply_note_on_units(machines.table, fields)
    if "days_off" in fields:
        cells["workdays"] = cells.get("workdays", []) + cells["days_off"]
    return fields, labels, cells


def _names_of_settings(sheet: Sheet) -> list[str]:
    """Of those that have a value, which the headings of a table of orders have not."""
    settings = find_settings(sheet.rows)
    return [
        each.name for each in settings if each.cells and fits(each.heading.column, each.cells[0])
    ]


def _without_idle_columns(machines: Entries, by_item: bool, has_orders: bool) -> Entries:
    """Without the columns that mean something only beside items or orders, where there are none."""
    ledger, causes = machines.ledger, {}
    if not by_item:
        causes["item"] = "no order names an item"
    for key in BY_ITEM_KEYS if not (by_item or has_orders) else ():
        values = {row.values[key] for row in machines.rows if key in row.values}
        if key != "bundle" or len(values) > 1:
            causes[key] = "it holds for the whole shop; give it as a flag, or in a row of its own"
    for key, heading in machines.headings.items():
        if key in causes:
            refuse_as_a_column(ledger, heading)
            ledger.warn(f"the column {heading.text!r} is left out, since {causes[key]}.")
    headings = {key: heading for key, heading in machines.headings.items() if key not in causes}
    rows = [
        replace(row, values={key: row.values[key] for key in headings if key in row.values})
        for row in machines.rows
    ]
    return replace(machines, headings=headings, rows=rows)
