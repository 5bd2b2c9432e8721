"""A machine table: its vocabulary, and from its rows and settings to an instance's fields."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..machine import TIMES
from ..tables import IGNORE, Choices
from ..tables.cells import Cell, Line, area, filled, quoted
from ..tables.choices import flag, require_known_keys
from ..tables.layout import best_header, known_columns
from ..tables.ledger import Ledger
from ..tables.measures import folded, mentions_measure
from ..tables.sheets import open_ledger
from ..tables.table import Entries, Table, find_table, read_entries
from ..tables.vocabulary import Column, Rank, Vocabulary
from ..units import CLOCK, TIME_UNITS, Time, unit_named, unit_of
from .asides import leave_out_asides
from .leftovers import explain, name_settings_elsewhere, rows_of_settings
from .setting_values import by_name, read_settings, settle_workdays
from .settings import ALWAYS_MEANT, SETTINGS, find_settings

MACHINES = Vocabulary(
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
_TRAINED = r"\b(smv|sam|standard|std)\b"  # in the heading of a trained operator's time


@dataclass(frozen=True)
class ShopTable:
    """An instance's fields, the table of its machines, and the cells of each setting's value."""

    fields: dict[str, Any]
    machines: Entries
    settings: dict[str, Line]
    ignored: tuple[str, ...]  # the cells of comments, and of what --column says to ignore

    def origin(self, key: str, machine: int | None) -> str:
        """Where the value of a setting or of a machine stands."""
        if machine is None:
            return area(self.settings[key])
        return self.machines.rows[machine].cells[key].address


def read_shop(
    path: Path, encoding: str | None, choices: Choices | None, overrides: Mapping[str, Any]
) -> ShopTable:
    """`overrides` are not applied here, but they tell what the file's own cells can be used for."""
    require_known_keys(choices, MACHINES, SETTINGS)
    ledger = open_ledger(path, MACHINES, encoding, choices)
    machines = _read_machines(ledger)
    sheet = machines.table.layout.sheet
    settings = by_name(ledger, find_settings(ledger.unread(sheet).rows))
    fields = read_settings(ledger, settings, machines.mark)
    fields["machines"] = [dict(row.values) for row in machines.rows]
    cells = {name: [c for each in group for c in each.cells] for name, group in settings.items()}
    cells |= _apply_note_on_units(machines.table, fields)
    labels = machines.headings | {name: group[0].heading for name, group in settings.items()}
    leave_out_asides(ledger, fields, labels, overrides)
    if "days_off" in fields:
        cells["workdays"] = cells.get("workdays", []) + cells["days_off"]
    settle_workdays(ledger, fields, overrides)
    if "time_unit" not in {*fields, *overrides}:
        _share_the_unit(ledger, machines, fields)
    _remark_on_names(ledger, machines)
    _remark_on_trained_times(ledger, machines)
    name_settings_elsewhere(ledger, sheet)
    ledger.close(partial(explain, ledger, sheet, {*fields, *overrides}))
    return ShopTable(fields, machines, cells, ledger.ignored_areas())


def looks_like_a_shop(path: Path, encoding: str | None) -> bool:
    """Whether a table has a column of set-ups or a due date, which no time study needs."""
    for sheet in open_ledger(path, MACHINES, encoding).sheets:
        header = best_header(sheet, MACHINES)
        lines = list(zip(*sheet.rows, strict=True)) if header.transposed else sheet.rows
        columns = known_columns(list(lines[header.number]), MACHINES) if lines else []
        names = [column.name for column in columns] + [s.name for s in find_settings(sheet.rows)]
        if "setup" in names or "due_date" in names:
            return True
    return False


def _read_machines(ledger: Ledger) -> Entries:
    table = find_table(ledger, MACHINES, rows_of_settings)
    for column in table.columns:
        setting = None if column.heading else SETTINGS.heading(column.cell)
        if setting and setting.rank <= Rank.KEY and setting.column.name in ALWAYS_MEANT:
            raise ledger.error(
                f"column {column.text!r}: it holds for the whole shop, so give it as a flag, or in "
                f"a row of its own. To leave the column out, give {flag(IGNORE, column.cell)}"
            )
        if column.heading and column.name == "learning" and column.heading.measure.share:
            raise ledger.error(
                f"column {column.text!r}: a percentage is a rate: call it learning_rate, "
                f"or give {flag('learning_rate', column.cell)}"
            )
    settings = find_settings(table.layout.sheet.rows)
    numbers = [cell for each in settings if each.heading.column.numeric for cell in each.cells]
    lines = [line for line in table.lines if not table.is_note(line)]
    return read_entries(replace(table, lines=lines), numbers)


def _remark_on_names(ledger: Ledger, machines: Entries) -> None:
    names = [row.values["name"] for row in machines.rows if "name" in row.values]
    for row in machines.rows:
        where = f"{row.place} ({quoted(row.line)})"
        if "name" not in row.values and len(names) >= len(machines.rows) / 2:
            ledger.warn(f"{where} has no name, and is read as a machine of its own.")
        if row.values.get("name") in ALWAYS_MEANT:
            ledger.warn(f"{where} is read as a machine, since a setting has only one number.")
        if mentions_measure(row.values.get("name", "")):
            ledger.warn(f"{where}: what its name says of units is not applied.")
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        ledger.warn(f"{twice[0]!r} stands more than once; each is read as a machine of its own.")
    are_steps = (
        names and all(map(str.isdecimal, names)) and machines.headings["name"].word != "name"
    )
    if are_steps and names != sorted(names, key=float):
        ledger.warn("parts visit the machines in the order of the table, not of their numbers.")


def _remark_on_trained_times(ledger: Ledger, machines: Entries) -> None:
    heading = machines.headings["unit_time"]
    learners = [
        row.values.get("name", row.place)
        for row in machines.rows
        if row.values.get("learning")
        or row.values.get("learning_rate") not in (None, 1, 100, "100.0%")
    ]
    if learners and heading.rank != Rank.CHOSEN and re.search(_TRAINED, folded(heading.text)):
        ledger.warn(
            f"{heading.text!r} is read as unit_time, a novice's time for the first part, which "
            f"the learning curve of {', '.join(learners):.80} then cuts. If it is a trained "
            "operator's time, as an SMV is, the plan is too quick: leave the curve out, or give "
            "a novice's time as unit_time and this one as fastest_time."
        )


def _apply_note_on_units(table: Table, fields: dict[str, Any]) -> dict[str, Line]:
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


def _share_the_unit(ledger: Ledger, machines: Entries, fields: dict[str, Any]) -> None:
    """Where headings and formats state just one unit, the bare numbers are in it too."""
    places = [(fields, "due_date")] + [(m, name) for m in fields["machines"] for name in TIMES]
    places = [(record, name) for record, name in places if isinstance(record.get(name), float)]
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
