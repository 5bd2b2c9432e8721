"""Values by item: from a row for each machine and item to machines with tables of numbers."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ..by_item import ALL, one_if_alike
from ..errors import InputError
from ..origins import Origin, Origins
from ..readings import plain_item, plain_name
from ..settling import BY_ITEM_KEYS, UNSTATED
from ..tables import IGNORE
from ..tables.cells import Line, area, has_figure, quoted
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.measures import measure_of
from ..tables.table import Entries, Row
from ..tables.vocabulary import Heading
from ..validation import nearest
from ..words import several
from .vocabularies import MACHINES, TIMES_BY_ITEM

MachineRows = dict[str, Row]  # by item
_WORDS_FOR_ALL = ("all", "all items", "any", "*")
MISSPELT_ITEM = 0.7  # two letters of four that have changed places are this near


@dataclass(frozen=True)
class ItemSetting:
    """What one row, of machines or of orders, says of a setting such as an item's `max_batch`."""

    heading: Heading
    item: str
    value: float
    origin: Origin


def origin_in(entries: Entries, rows: list[Row], key: str) -> Origin:
    """Where these rows give `key`."""
    ledger, cells = entries.ledger, [row.cells[key] for row in rows]
    return Origin(
        f"{ledger.path}: {rows[0].place}", ledger.sheet_prefix(cells[0].sheet) + area(cells)
    )


def with_items_spelt_as(entries: Entries, ordered: Iterable[str] = ()) -> Entries:
    """Items that differ only in case or spacing are one, spelt as it is ordered or first named."""
    spellings = dict.fromkeys(_WORDS_FOR_ALL, ALL) if entries.table.named("setup") else {}
    spellings |= {plain_item(item): item for item in ordered}

    def respelt(row: Row) -> Row:
        values = dict(row.values)
        item = values.pop("item", ALL)
        item = spellings.setdefault(plain_item(item), item)
        return replace(row, values=values | {"item": item} if item else values)

    return replace(entries, rows=list(map(respelt, entries.rows)))


def is_by_item(machines: Entries, ordered: list[str], has_one_order: bool) -> bool:
    """Whether a column of items tells rows apart. It may only number them, or name the product."""
    if "item" not in machines.headings:
        return False
    if ordered or machines.headings["item"].chosen:
        return True
    pairs = [(row.values.get("name"), row.values.get("item")) for row in machines.rows]
    names, items = ({pair[side] for pair in pairs} for side in (0, 1))
    if len(items - {None}) == len(pairs) and len(names) > 1:  # each row has its own
        return False
    if has_one_order:  # whose product may stand in the first row only
        pairs = [(name, item) for name, item in pairs if item]
    return len(set(pairs)) > len({name for name, _ in pairs})


def refuse_items_among(ledger: Ledger, cells: Line, ordered: list[str]) -> None:
    """Cells that name an ordered item are too likely to matter to be left out."""
    items = set(map(plain_item, ordered))
    for cell in cells:
        words = [cell.text.partition("=")[0], *re.findall(r"\((.*?)\)", cell.text)]
        if not cell.is_figure and items.intersection(map(plain_item, words)):
            raise ledger.error(
                f"{ledger.sheet_prefix(cell.sheet)}{area(cells)} ({quoted(cells)}) names an item, "
                "and is not understood. An order is a row of the one table of orders. A value by "
                "item is a column there, or of the machines, beside the column item. To leave "
                f"this out, give {flag(IGNORE, cells[0])}"
            )


def refuse_unknown_item_columns(machines: Entries, ordered: list[str]) -> None:
    """Without its items, each row of such a table would be a machine of its own."""
    table, items = machines.table, set(map(plain_item, ordered))
    for column in table.columns:
        words = {plain_item(cell.text) for cell in column.cells(table.lines) if not cell.is_figure}
        if column.is_unknown and words & items:
            raise table.ledger.error(
                f"{column.label} seems to hold the items. Give {flag('item', column.cell)} or "
                + flag(IGNORE, column.cell)
            )


def refuse_a_column_for_an_item(machines: Entries, ordered: list[str]) -> None:
    """If "Coat" or "Cycle time (coat)" were left out, coats would take another item's times."""
    table, items = machines.table, set(map(plain_item, ordered))
    for column in table.columns:
        if column.heading or column.cell.alias or not has_figure(column.cells(table.lines)):
            continue
        title = plain_item(column.text)
        if any(_is_a_time_of(item, title) for item in items if item in title):
            raise table.ledger.error(
                f"{column.label} seems to hold one item's times. {TIMES_BY_ITEM} To leave it "
                f"out, give {flag(IGNORE, column.cell)}"
            )


def _is_a_time_of(item: str, title: str) -> bool:
    """Whether `title` is the item, with nothing more than a unit or the name of a time."""
    rest, count = re.subn(rf"(?<!\w){re.escape(item)}(?!\w)", "", title)
    heading = MACHINES.parse(rest)
    is_a_time = heading.column.timed if heading else not measure_of(rest).unknown
    return bool(count) and is_a_time


def rows_by_machine(machines: Entries) -> list[MachineRows]:
    """The rows of each machine, in routing order. An empty name is the one above it."""
    ledger, rows = machines.ledger, machines.rows
    if rows and "name" not in rows[0].values:
        raise ledger.error(f"{rows[0].place}: name: is missing, and a table by item needs it")
    if unnamed := [row.place for row in rows if "name" not in row.values]:
        ledger.warn(f"{several(unnamed)}: name: is empty, and is taken from the row above.")
    groups: dict[str, MachineRows] = {}
    routes: dict[str, list[tuple[str, Row]]] = {}
    name = ""
    for row in rows:
        name, item = row.values.get("name", name), row.values.get("item", ALL)
        first = groups.setdefault(plain_name(name), {}).setdefault(item, row)
        if first is not row:
            raise ledger.error(
                f"{row.place}: {name} has a row for {item or 'all items'} already, in "
                f"{first.place}. Name the item in each row, and each visit to a machine apart"
            )
        routes.setdefault(item, []).append((plain_name(name), row))
    places = {name: place for place, name in enumerate(groups)}
    for item in routes.keys() - {ALL}:
        for (before, _), (name, row) in pairwise(routes[item]):
            is_exception = ALL in groups[name] or ALL in groups[before]  # it may stand anywhere
            if places[name] < places[before] and not is_exception:
                raise ledger.error(
                    f"{row.place}: {item} visits the machines in another order than the rows "
                    "above do. Every item visits every machine, in the same order"
                )
    return list(groups.values())


def joined(
    machines: Entries, groups: list[MachineRows], ordered: list[str]
) -> tuple[list[dict[str, Any]], Origins]:
    """The fields of each machine. What an item's row leaves empty comes from the row for all."""
    named = [item for rows in groups for item in rows if item != ALL]
    every_item = list(dict.fromkeys([*named, *ordered]))
    records, origins = [], Origins()
    for number, rows in enumerate(groups):
        first = next(iter(rows.values()))
        origins["machines", number] = Origin(f"{machines.ledger.path}: {first.place}")
        items = every_item if ALL in rows else list(rows)
        record = {}
        for key in [key for key in machines.headings if key not in ("item", *BY_ITEM_KEYS)]:
            stating = {item: row for item, row in rows.items() if key in row.values}
            if not stating:
                continue
            values = {item: row.values[key] for item, row in stating.items()}
            # The unit times stay a table, by which an item that has no row is refused.
            is_roll_call = key == "unit_time" and ALL not in rows
            record[key] = first.values[key] if key == "name" else _table(key, values, items)
            if not is_roll_call:
                record[key] = _plain_if_alike(record[key], items)
            origins["machines", number, key] = origin_in(machines, list(stating.values()), key)
            for item in items:
                if row := stating.get(item, stating.get(ALL)):
                    origins["machines", number, key, item] = origin_in(machines, [row], key)
        records.append(record)
    if any(ALL in rows for rows in groups):
        _remark_on_near_misses(machines, set(named) - set(ordered), set(ordered) - set(named))
    return records, origins


def item_settings(entries: Entries) -> Iterator[ItemSetting]:
    for row in entries.rows:
        for key in row.values.keys() & set(BY_ITEM_KEYS):
            item, origin = row.values.get("item", ALL), origin_in(entries, [row], key)
            yield ItemSetting(entries.headings[key], item, row.values[key], origin)


def with_item_settings(
    fields: dict[str, Any], settings: Iterable[ItemSetting], items: list[str]
) -> tuple[dict[str, Any], Origins]:
    """`fields` with these settings, which come before their own. Rows of one item must agree."""
    found: dict[str, dict[str, ItemSetting]] = {}
    for setting in settings:
        key = setting.heading.column.name
        first = found.setdefault(key, {}).setdefault(setting.item, setting)
        if first.value != setting.value:
            raise InputError(
                f"{setting.origin.place}: {key}: {setting.value:g} differs from the "
                f"{first.value:g} in {first.origin.cells}, and {setting.item or 'the shop'} has "
                f"one for the whole line. To leave the column out, give "
                + flag(IGNORE, setting.heading.cell)
            )
    fields, origins = dict(fields), Origins()
    for key, by_item in found.items():
        own = fields.get(key)
        values = dict(own) if isinstance(own, Mapping) else {} if own is None else {ALL: own}
        values |= {item: setting.value for item, setting in by_item.items()}
        every_item = [item for item in dict.fromkeys([*values, *items]) if item != ALL]
        fields[key] = _plain_if_alike(_table(key, values, every_item), every_item)
        origins |= {(key, item): setting.origin for item, setting in by_item.items()}
        if not isinstance(fields[key], dict):
            origins[key,] = next(iter(by_item.values())).origin
    return fields, origins


def _table(key: str, values: dict[str, Any], items: list[str]) -> Any:
    """A value for each item: its own, that for all, or the default. A required one may lack."""
    if values.keys() == {ALL}:
        return values[ALL]
    if key not in UNSTATED and ALL not in values:
        return values
    return {item: values.get(item, values.get(ALL, UNSTATED.get(key))) for item in items}


def _plain_if_alike(value: Any, items: list[str]) -> Any:
    is_whole_table = isinstance(value, dict) and len(value) == len(items)
    return one_if_alike(value) if is_whole_table else value


def _remark_on_near_misses(machines: Entries, unordered: set[str], unlisted: set[str]) -> None:
    spellings = {item.lower(): item for item in unordered}
    for item in sorted(unlisted):
        if guess := nearest(item, spellings, MISSPELT_ITEM):
            machines.ledger.warn(
                f"the item {item!r} has no rows of its own, and takes those for all items. "
                f"Did you mean {spellings[guess]!r}?"
            )
