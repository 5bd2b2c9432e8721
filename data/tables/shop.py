"""A machine table: its vocabulary, and from its rows and settings to an instance's fields."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, warn
from ..instance import Instance
from ..machine import TIMES
from ..units import CLOCK, TIME_UNITS, Time, unit_named, unit_of
from .asides import leave_out_asides
from .cells import Cell, Sheet, filled, quoted
from .headings import Column, group_measure, heading_of
from .measures import folded, mentions_measure
from .setting_values import setting_value
from .settings import SETTINGS, find_settings, is_setting
from .table import Table, read_table

COLUMNS = (
    Column(
        "name",
        "name",
        "machine|machine name|station|station name|workstation|work centre|work center|operation|"
        "operation name|process|process step|resource|equipment|stage|step|maschine|arbeitsplatz",
    ),
    Column(
        "setup",
        "time",
        "setup time|changeover|changeover time|c/o|c/o time|setting time|make ready|"
        "make ready time|rüstzeit",
        required=True,
    ),
    Column(
        "unit_time",
        "part_time",
        "cycle time|cycle|c/t|run time|run|processing time|process time|processing|operation time|"
        "op time|piece time|part time|time per part|time per piece|time per unit|standard time|"
        "std time|smv|sam|stückzeit|zykluszeit",
        required=True,
    ),
    Column("learning", "number", "learning gradient|learning exponent|learning index"),
    Column("learning_rate", "rate", "learning curve|learning curve rate|learn rate"),
    Column("forgetting_time", "time", "forgetting"),
    Column("fastest_time", "part_time", "fastest|fastest cycle time"),
    Column("experience", "count", "operator experience|prior experience"),
)
_ALL_TIMES = r"(?:^|[#.,;:(–-] ?|\ball )times? (?:are |is |given )*in (\w+)\W*(?:$|[.,;)])"


@dataclass(frozen=True)
class ShopTable:
    """An instance's fields, the table of its machines, and the cell of each setting's value."""

    fields: dict[str, Any]
    table: Table
    settings: dict[str, Cell]


def read_shop(path: Path, sheets: list[Sheet], overrides: Mapping[str, Any]) -> ShopTable:
    """The machines under the header. A row of its own, such as `parts, 60`, gives a setting."""
    table = read_table(path, sheets, COLUMNS, is_setting, _refuse_setting)
    if (learning := table.headings.get("learning")) and learning.measure.share:
        raise InputError(
            f"{path}: column {learning.text!r}: a percentage is a rate: call it learning_rate"
        )
    _remark_on_other_sheets(path, sheets, table)
    settings = find_settings(path, table.around)
    fields: dict[str, Any] = {}
    for name, setting in settings.items():
        where, doubts = f"{path}: row {setting.cells[0].row}: {name}", list[str]()
        try:
            fields[name] = setting_value(setting, table.mark, doubts)
        except ValueError as error:
            raise InputError(f"{where}: {error}") from None
        for doubt in doubts:
            warn(f"{where}: {doubt}.")
    fields["machines"] = [dict(row.values) for row in table.rows]
    _apply_notes(path, table, fields)
    labels = table.headings | {name: given.heading for name, given in settings.items()}
    leave_out_asides(path, fields, labels, overrides)
    if "time_unit" not in {*fields, *overrides}:
        _share_the_unit(path, table, fields)
    _remark_on_names(path, table)
    return ShopTable(fields, table, {name: given.cells[0] for name, given in settings.items()})


def _refuse_setting(heading: str) -> str | None:
    found = heading_of(heading, SETTINGS)
    if found is None or found.rank or found.column.name in Instance.SPARSE:
        return None
    return "it holds for the whole shop, so give it as a flag, or in a row of its own"


def _remark_on_names(path: Path, table: Table) -> None:
    names = [row.values["name"] for row in table.rows if "name" in row.values]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        warn(f"{path}: {twice[0]!r} stands more than once; each is read as a machine of its own.")
    steps = [int(name) for name in names if name.isdecimal() and table.headings["name"].rank]
    if len(steps) == len(names) and steps != sorted(steps):
        warn(f"{path}: parts visit the machines in the order of the table, not of their numbers.")


def _remark_on_other_sheets(path: Path, sheets: list[Sheet], table: Table) -> None:
    for sheet in sheets:
        if sheet.name and sheet is not table.sheet:
            labels = [sheet.name, *(filled(row)[0].text for row in sheet.rows if is_setting(row))]
            found = filter(None, (heading_of(re.split("[:=]", t)[0], SETTINGS) for t in labels))
            if names := ", ".join(dict.fromkeys(heading.column.name for heading in found)):
                warn(
                    f"{path}: {names} on the sheet {sheet.name!r} is left out; "
                    "settings belong on the sheet of the machines."
                )


def _apply_notes(path: Path, table: Table, fields: dict[str, Any]) -> None:
    """A note that all times are in minutes gives `time_unit`. Any other on units is named."""
    stated = {heading.measure.unit for heading in table.headings.values()} - {None}
    for row in table.around:
        for cell in filled(row):
            text = folded(cell.text)
            if is_setting(row) or not mentions_measure(text) or heading_of(text, SETTINGS):
                continue
            found = re.search(_ALL_TIMES, text)
            unit = unit_named(found[1]) if found else None
            if unit in TIME_UNITS and unit_named(fields.setdefault("time_unit", unit)) == unit:
                continue
            if found or group_measure(text).unit not in stated:
                warn(f"{path}: row {cell.row}: what {quoted([cell])} says of units is not applied.")


def _share_the_unit(path: Path, table: Table, fields: dict[str, Any]) -> None:
    """Where headings and formats state just one unit, the bare numbers are in it too."""
    places = [(fields, "due_date")] + [(m, name) for m in fields["machines"] for name in TIMES]
    places = [(record, name) for record, name in places if isinstance(record.get(name), float)]
    units = {unit_of(record[name]) for record, name in places} - {None}
    typed = any(
        unit_of(row.values[name]) and re.search(r"\d ?[^\W\d]", row.cells[name].text)
        for row in table.rows
        for name in TIMES
        if name in row.values and not table.headings[name].measure.unit
    )
    if len(units) != 1 or CLOCK in units or typed:
        return
    unit = str(units.pop())
    bare = [(record, name) for record, name in places if not unit_of(record[name])]
    if names := [name for name in ("setup", "unit_time") if any(name == n for _, n in bare)]:
        warn(
            f"{path}: no unit is stated for {' and '.join(names)}, so that of the other times is "
            f"taken: {unit}. If that is wrong, give time_unit."
        )
    for record, name in bare:
        record[name] = Time(record[name], unit)
