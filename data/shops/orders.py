"""An order book as a table: beside the machines, in a file of its own, or in a DataFrame."""

import re
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import Any

from ..dates import with_settled_dates
from ..errors import InputError, warn
from ..files import DOCUMENT_ENDINGS, TABLE_ENDINGS
from ..orders import ORDER_DATES, ORDER_KEYS, require_few_orders, stated
from ..origins import Origin, Origins
from ..readings import plain_item
from ..settling import items_of, with_unit
from ..tables import IGNORE, Choices
from ..tables.cells import Cell, Line, Sheet, filled, has_figure
from ..tables.choices import flag, require_known_keys, with_choices
from ..tables.layout import best_header
from ..tables.ledger import Ledger
from ..tables.sheets import best_reading, open_ledger, sheet_of_columns
from ..tables.table import Entries, Table, find_table, read_entries
from ..tables.values import magnitude, time_of_day
from ..tables.vocabulary import key as plain_key
from ..text import read_document
from ..words import listed, several
from . import hours
from .asides import without_unreadable_asides
from .items import (
    ItemSetting,
    item_settings,
    origin_in,
    refuse_items_among,
    with_item_settings,
    with_items_spelt_as,
)
from .leftovers import rows_of_settings
from .settings import SETTINGS
from .vocabularies import MACHINES, ORDERS

_KEYS = {"order": "name"} | {key: key for key in ("item", "parts", *ORDER_DATES, "weight")}
_WEEK = r"(20\d\d)?(0?[1-9]|[1-4]\d|5[0-3])"  # 11, or 202711
_CANCELLED = r"cancell?ed|void|storniert"  # in any column
_NOT_OPEN = rf"{_CANCELLED}|closed|completed?|done|finished|shipped|delivered|(on )?hold"
_OPEN_QUANTITY = r"(qty|quantity)?(open|remaining|outstanding|balance)(qty|quantity)?"


@dataclass(frozen=True)
class Book:
    """Orders that have been read, and not yet validated."""

    orders: Any
    origins: Origins
    is_a_table: bool = False  # in which the case and spacing of an item do not matter
    settings: tuple[ItemSetting, ...] = ()
    chosen: frozenset[str] = frozenset()  # the keys of the columns that --column has named

    def put_into(self, fields: dict[str, Any]) -> tuple[dict[str, Any], Origins]:
        """The `fields` of a shop with these orders, and where what is new in them stands."""
        items = items_of(fields)
        spellings = {plain_item(str(item)): item for item in items}

        def spelt(item: str) -> str:
            return item if item in items else spellings.get(plain_item(item), item)

        orders = self.orders
        if self.is_a_table:
            orders = [o | {"item": spelt(o["item"])} if "item" in o else o for o in orders]
        settings = [replace(setting, item=spelt(setting.item)) for setting in self.settings]
        fields, origins = with_item_settings(fields, settings, stated(orders, "item"))
        return fields | {"orders": orders}, self.origins | origins


def read_book(
    source: Any,
    encoding: str | None = None,
    choices: Choices | None = None,
    optional: Collection[str] = (),
) -> Book:
    """The orders in a file or a DataFrame. `optional` is as for `open_ledger`."""
    if hasattr(source, "columns"):
        ledger = _ledger_of_frame(source, choices, optional)
    elif Path(source).suffix.lower() in TABLE_ENDINGS:
        ledger = open_ledger(Path(source), ORDERS, encoding, choices, optional)
    else:
        return _read_document(Path(source), encoding)
    book = read_orders(find_book(ledger, given=()) or find_table(ledger, ORDERS))
    ledger.close(partial(_explain, ledger, stated(book.orders, "item")))
    return book


def has_only_orders(path: Path, encoding: str | None) -> bool:
    """Whether a table is an order book, with no sign of machines beside it."""
    with warnings.catch_warnings(action="ignore"):  # they are heard when the file is read
        ledger = open_ledger(path, ORDERS, encoding)
    cells = (cell for sheet in ledger.sheets for row in sheet.rows for cell in filled(row))
    has_times = any(column.required for column in MACHINES.columns_in(cells))
    return not has_times and find_book(ledger, given=["parts"]) is not None


def divide_choices(choices: Choices) -> tuple[Choices, Choices]:
    """Those for a table of orders, and those for its shop. What suits both goes with both."""
    require_known_keys(choices, ORDERS, MACHINES, SETTINGS)
    own = {key for key in choices if ORDERS.is_key(key)}
    return (
        {key: choices[key] for key in choices if key in own or key == IGNORE},
        {key: choices[key] for key in choices if key not in own or MACHINES.parse(key)},
    )


def find_book(ledger: Ledger, given: Collection[str]) -> Table | None:
    """The table of orders among the unread cells, in a shop for which the keys `given` are known.

    Beside a shop that has its own parts and due date, it is one only if it is spelt as its keys.
    """
    for sheet in ledger.unread_sheets():
        header = best_header(sheet, ORDERS)
        if header.transposed or header.merit.headings < len(ORDERS.required):
            continue
        table = _table_at(ledger, sheet, header.number)
        required = [column.heading for column in table.named(*ORDERS.required) if column.heading]
        places = [column.place for column in table.named(*ORDERS.required)]
        whole = [all(line[p].is_figure or line[p].is_date for p in places) for line in table.lines]
        is_a_list = sum(whole) > 1
        if not required or has_figure(table.layout.header):
            continue
        if not header.merit.has_required:  # for reading it to say which column lacks
            needs_orders = not set(given) & {*ORDER_KEYS, "orders"}
            if is_a_list and table.named("order", "item") and needs_orders:
                return table
        elif set(given) >= set(ORDER_KEYS) and not all(each.literal for each in required):
            advice = "It is no order book, since the shop has parts and a due date of its own."
            ledger.advise(filled(table.layout.header), advice)
        elif is_a_list or table.named("order", "item", "release_date"):  # or they are settings
            return table
    return None


def read_orders(table: Table, other_numbers: Iterable[Cell] = ()) -> Book:
    """`other_numbers` are as for `read_entries`."""
    ledger = table.ledger
    try:
        require_few_orders(table.lines)
    except ValueError as error:
        raise ledger.error(f"orders: {error}") from None
    table = _without_masses(_with_times_of_day(without_unreadable_asides(table)))
    entries = with_items_spelt_as(read_entries(table, other_numbers))
    _refuse_what_is_not_open(entries)
    _remark_on_midnights(entries)
    _remark_on_weeks(entries)
    _remark_on_weights(entries)
    _remark_on_empty_items(entries)
    orders, origins = [], Origins({("orders",): Origin(str(ledger.path))})
    for number, row in enumerate(entries.rows):
        keys = [key for key in _KEYS if key in row.values]
        orders.append({_KEYS[key]: row.values[key] for key in keys})
        origins["orders", number] = Origin(f"{ledger.path}: {row.place}")
        origins |= {("orders", number, _KEYS[key]): origin_in(entries, [row], key) for key in keys}
    chosen = {key for key, heading in entries.headings.items() if heading.chosen}
    return Book(orders, origins, True, tuple(item_settings(entries)), frozenset(chosen))


def _explain(ledger: Ledger, ordered: list[str], cells: Line) -> str:
    """For a file of orders. It may be a whole shop's, of which the rest is then only named."""
    if any(cell.is_date for cell in cells):
        refuse_items_among(ledger, cells, ordered)
    return "Only orders are read from this file."


def _table_at(ledger: Ledger, sheet: Sheet, top: int) -> Table:
    header_row = sheet.rows[top][0].row
    table = find_table(ledger, ORDERS, lambda rows: rows_of_settings(rows) - {header_row}, sheet)
    return table.without_notes()


def _with_times_of_day(table: Table) -> Table:
    """Times of day in the column after one of dates belong to those dates."""
    for dates in table.named(*ORDER_DATES):
        for times in table.columns[dates.place + 1 : dates.place + 2]:
            is_free = times.name in ("", dates.name) and not times.cell.alias
            timed = [line for line in table.lines if not line[times.place].blank]
            if is_free and timed and all(_is_day_and_time(line[dates.place :]) for line in timed):
                table.ledger.leave_out(
                    [*times.title, *(line[times.place] for line in table.lines)],
                    f"{times.label} is read as the time of day of {dates.label}. "
                    f"If it is not, give {flag(IGNORE, times.cell)}.",
                )
                lines = [_with_time_joined(line, dates.place) for line in table.lines]
                columns = list(table.columns)
                columns[times.place] = replace(times, heading=None, title=[])
                table = replace(table, lines=lines, columns=columns)
    return table


def _is_day_and_time(cells: Line) -> bool:
    date, clock = cells[:2]
    return date.is_date and ":" not in date.day and time_of_day(clock) is not None


def _with_time_joined(line: Line, place: int) -> Line:
    date, clock = line[place : place + 2]
    both = date if clock.blank else replace(date, value=f"{date.day} {hours.clock_text(clock)}")
    return [*line[:place], both, clock.emptied(), *line[place + 2 :]]


def _without_masses(table: Table) -> Table:
    """As "Weight (kg)" is."""
    masses = [
        each for each in table.named("weight") if each.heading and each.heading.measure.unknown
    ]
    return table.without(masses, "The key weight is a cost of holding, and has no unit.")


def _refuse_what_is_not_open(entries: Entries) -> None:
    """For a column that is left out, and says that an order is not to be made, or not in full."""
    parts_are_chosen = entries.headings["parts"].chosen
    for column in entries.table.columns:
        if not column.is_unknown:
            continue
        title = plain_key(column.text)
        words = _NOT_OPEN if title in ("status", "orderstatus") else _CANCELLED
        has_open_quantities = re.fullmatch(_OPEN_QUANTITY, title) and not parts_are_chosen
        for row in entries.rows:
            cell = row.line[column.place]
            still_open = magnitude(cell, entries.mark) if has_open_quantities else None
            if re.fullmatch(words, cell.text.lower()):
                advice = "Delete the row"
            elif still_open is not None and still_open < row.values.get("parts", 0):
                advice = f"To plan only that, give {flag('parts', column.cell)}"
            else:
                continue
            raise entries.ledger.error(
                f"{row.place}: {column.label} says {cell.text!r}, but the whole order would be "
                f"planned. {advice}. To plan it all, give {flag(IGNORE, column.cell)}"
            )


def _remark_on_midnights(entries: Entries) -> None:
    cells = [row.cells["due_date"] for row in entries.rows]
    if cells and all(cell.is_date and cell.day != cell.text for cell in cells):
        entries.ledger.warn(
            "every due date is at 00:00, and so before that day's work. If the orders are due by "
            "the end of their days, give the dates with no time."
        )


def _remark_on_weeks(entries: Entries) -> None:
    for column in entries.table.named(*ORDER_DATES):
        heading = entries.headings[column.name]
        # A time with a unit is a subclass of float.
        bare = [row for row in entries.rows if type(row.values.get(column.name)) is float]
        weeks = [re.fullmatch(_WEEK, row.cells[column.name].text) for row in bare]
        if weeks and all(weeks) and not heading.literal:
            entries.ledger.warn(
                f"the numbers under {heading.text!r} are read as working time from the start. If "
                "they number weeks or days, write dates. If not, give the heading a unit."
            )


def _remark_on_weights(entries: Entries) -> None:
    heading = entries.headings.get("weight")
    if heading and heading.word == "weight" and not heading.literal:
        entries.ledger.warn(
            f"{heading.text!r} is read as the cost of holding a part, against the other orders. "
            f"If it is a mass, give {flag(IGNORE, heading.cell)}."
        )


def _remark_on_empty_items(entries: Entries) -> None:
    empty = [row.place for row in entries.rows if "item" not in row.values]
    if 0 < len(empty) < len(entries.rows):
        entries.ledger.warn(
            f"{several(empty)}: item: is empty, and is not taken from the row above. Orders with "
            "no item share one of their own."
        )


def _ledger_of_frame(frame: Any, choices: Choices | None, optional: Collection[str]) -> Ledger:
    """A DataFrame has no type for days, so a column of midnights is one of days with no time."""
    try:
        require_few_orders(frame)
    except ValueError as error:
        raise InputError(f"orders: {error}") from None
    if any(frame.index.names):
        frame = frame.reset_index()
    sheet = sheet_of_columns(frame)
    for place, cells in enumerate(zip(*sheet.rows, strict=True)):
        moments = {n: c.value for n, c in enumerate(cells) if isinstance(c.value, datetime)}
        if all(moment.time() == time() for moment in moments.values()):
            for n, moment in moments.items():
                sheet.rows[n][place] = replace(cells[n], value=moment.date())
    readings = [with_choices([sheet], choices)]
    return best_reading(Path("orders"), readings, ORDERS, choices, optional)


def _read_document(path: Path, encoding: str | None) -> Book:
    if path.suffix.lower() not in DOCUMENT_ENDINGS:
        raise InputError(f"{path}: orders are a .toml, .json, .csv, .tsv, .txt or .xlsx file")
    content = read_document(path, encoding)
    fields = content if isinstance(content, dict) else {"orders": content}
    if "orders" not in fields:
        raise InputError(f"{path}: orders: is missing")
    if others := [key for key in fields if key not in ("orders", "time_unit")]:
        warn(f"{path}: only its orders are taken, and not {listed(others):.200}.")
    fields = with_settled_dates(with_unit(fields) if fields.get("time_unit") else fields)
    return Book(fields["orders"], {("orders",): Origin(str(path), "stated")})
