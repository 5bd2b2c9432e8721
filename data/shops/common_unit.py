"""The unit of a table's bare numbers, where a note or the other headings give one."""

import re
from typing import Any

from ..machine import TIMES
from ..orders import ORDER_DATES
from ..tables.cells import Cell, Line, filled, quoted
from ..tables.ledger import Ledger
from ..tables.measures import folded
from ..tables.table import Entries, Table
from ..units import CLOCK, MILLISECONDS, TIME_UNITS, Time, convert, unit_named, unit_of

_ALL_TIMES = r"(?:^|[#.,;:(–-] ?|\ball )times? (?:are |is |given )*in (\w+)\W*(?:$|[.,;)])"


def apply_note_on_units(table: Table, fields: dict[str, Any]) -> dict[str, Line]:
    """A note such as "All times in minutes" gives `time_unit`. Return its cell."""
    ledger = table.ledger
    unread = [cell for row in ledger.unread(table.layout.sheet).rows for cell in row]
    source: dict[str, Line] = {}
    for cell in dict.fromkeys(filled([*table.layout.above, *unread])):
        found = re.search(_ALL_TIMES, folded(cell.text))
        unit = unit_named(found[1]) if found and not (cell.struck or cell.alias) else None
        if unit not in TIME_UNITS or unit_named(fields.get("time_unit", unit)) != unit:
            continue
        if "time_unit" not in fields:
            fields["time_unit"], source["time_unit"] = unit, [cell]
        ledger.apply([cell])
        if _has_other_words(cell):
            ledger.warn(f"{cell.address} ({quoted([cell])}) is taken to hold for all times.")
    return source


def _has_other_words(note: Cell) -> bool:
    return not note.is_comment and bool(re.search(r"\w", re.sub(_ALL_TIMES, "", folded(note.text))))


def share_the_unit(ledger: Ledger, machines: Entries, fields: dict[str, Any]) -> None:
    """Where headings and formats state just one unit, the bare numbers are in it too."""
    places = [(machine, name) for machine in fields["machines"] for name in TIMES]
    places += [
        (order, name) for order in (fields, *fields.get("orders", ())) for name in ORDER_DATES
    ]
    places = [(record, name) for record, name in places if isinstance(record.get(name), float)]
    _put_transfers_in_the_unit_of_setups(fields["machines"])
    units = {unit_of(record[name]) for record, name in places} - {None}
    has_typed_units = any(
        unit_of(row.values[name]) and re.search(r"\d ?[^\W\d]", row.cells[name].text)
        for row in machines.rows
        for name in TIMES
        if name in row.values and not machines.headings[name].measure.unit
    )
    if len(units) != 1 or CLOCK in units or has_typed_units:
        return
    unit = str(units.pop())
    bare = [(record, name) for record, name in places if not unit_of(record[name])]
    if names := [name for name in ("setup", "unit_time") if any(name == n for _, n in bare)]:
        ledger.warn(
            f"no unit is stated for {' and '.join(names)}, so that of the other times is "
            f"taken: {unit}. If that is wrong, give time_unit."
        )
    for record, name in bare:
        record[name] = Time(record[name], unit)


def _put_transfers_in_the_unit_of_setups(machines: list[dict[str, Any]]) -> None:
    """So that an aside such as "Move time (s)" does not rob a table of its one unit."""
    for machine in machines:
        own, unit = (unit_of(machine.get(key, 0)) for key in ("transfer_time", "setup"))
        if own in MILLISECONDS and unit in TIME_UNITS:
            machine["transfer_time"] = Time(convert(machine["transfer_time"], unit), unit)
