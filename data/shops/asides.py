"""Rows and columns, such as "Start date" or "Experience", that may only be there for people.

Unless it is spelt as its key, such a label neither changes a shop's formulation nor has it refused
for lack of another key. It is left out with a warning that says how to have it applied.
"""

from collections.abc import Mapping
from typing import Any

from ..dates import looks_like_date, parse_start
from ..machine import Machine
from ..orders import stated
from ..settling import CALENDAR_KEYS
from ..tables import IGNORE
from ..tables.cells import Cell, has_figure
from ..tables.choices import flag
from ..tables.ledger import Ledger
from ..tables.table import Table
from ..tables.values import value_of
from ..tables.vocabulary import Heading, Rank, key
from ..units import MILLISECONDS, TIME_UNITS, unit_named, unit_of
from .settings import ALWAYS_MEANT

MOST_YEARS = 50  # an experience up to this could be in years as well as in parts
LARGEST_CREW = 50  # a greater number under Operators is more likely on somebody's badge
_OF_PHYSICAL = ("experience", "operators", "transfer_time", "bundle", "forget_when_closed")
_NOT_PHYSICAL = 'it needs formulation = "physical" (--formulation physical)'


def without_unreadable_asides(table: Table) -> Table:
    """A column such as Operators may hold names, or a manning of 0.5. It is then left out."""
    for column in table.columns:
        heading = column.heading
        if heading is None or not column.is_aside or heading.chosen:
            continue
        cells = column.cells(table.lines)
        fault = next(filter(None, (_fault(cell, heading) for cell in cells)), "")
        if fault and not (heading.literal and has_figure(cells)):
            table = table.without([column], f"As {column.name}, {fault}.")
    return table


def _fault(cell: Cell, heading: Heading) -> str:
    try:
        value = value_of(cell, heading, ".", [])
    except ValueError as error:
        return f"{cell.address}: {error}"
    if heading.column.name == "operators" and value not in range(1, LARGEST_CREW + 1):
        return f"{cell.address}: must be a whole number from 1 to {LARGEST_CREW} (got {value:g})"
    return ""


def refuse_as_a_column(ledger: Ledger, heading: Heading) -> None:
    """For a setting that heads a column of the machines, unless its label may be an aside."""
    if heading.rank <= Rank.KEY and heading.column.name in ALWAYS_MEANT:
        raise ledger.error(
            f"column {heading.text!r}: it holds for the whole shop, so give it as a flag, or in "
            f"a row of its own. To leave the column out, give {flag(IGNORE, heading.cell)}"
        )


def leave_out_asides(
    ledger: Ledger,
    fields: dict[str, Any],
    labels: Mapping[str, Heading],
    overrides: Mapping[str, Any],
) -> None:
    """Take from `fields` what cannot be applied, and was perhaps never meant to be."""
    machines = fields["machines"]
    loose = {name for name, label in labels.items() if not label.literal}
    loose -= overrides.keys() - Machine.model_fields.keys()

    def given(name: str) -> Any:
        return overrides.get(name, fields.get(name))

    def leave_out(name: str, cause: str) -> None:
        taken = [record.pop(name, None) for record in (fields, *machines)]
        if any(taken):
            ledger.warn(f"{labels[name].text!r} is left out, since {cause}.")

    meant = (labels.keys() - loose) | overrides.keys()
    due_dates = [given("due_date"), *stated(given("orders"), "due_date")]
    dated = any(map(looks_like_date, due_dates)) or bool(meant.intersection(CALENDAR_KEYS))
    needs_physical = meant.intersection(_OF_PHYSICAL) or "fastest_time" in labels
    selected = dated or bool(needs_physical) or given("orders") is not None
    physical = key(str(given("formulation"))) == "physical" if given("formulation") else selected
    if "time_unit" in loose and unit_named(fields["time_unit"]) not in TIME_UNITS:
        leave_out("time_unit", "it is not s, min or h")
    if "start_date" in loose and not dated:
        cause = _why_no_calendar(fields, given("time_unit")) if physical else _NOT_PHYSICAL
        if cause:
            leave_out("start_date", cause)
    for name in (*CALENDAR_KEYS[1:], "days_off"):
        if name in loose and not given("start_date"):
            leave_out(name, "there is no start_date")
    for name in _OF_PHYSICAL:
        is_aside = name in loose or (name in labels and labels[name].column.aside)
        if is_aside and not physical:
            leave_out(name, _NOT_PHYSICAL)
    _remark_on_counts(ledger, machines, {name: labels[name] for name in loose})


def _why_no_calendar(fields: dict[str, Any], time_unit: str | None) -> str:
    units = {unit_of(value) for machine in fields["machines"] for value in machine.values()}
    if not (time_unit or units.intersection(MILLISECONDS)):
        return "a calendar needs time_unit: s, min or h"
    try:
        parse_start(fields["start_date"])
    except ValueError as error:
        return str(error)
    return ""


def _remark_on_counts(
    ledger: Ledger, machines: list[dict[str, Any]], loose: Mapping[str, Heading]
) -> None:
    """Say what the numbers under a `loose` heading are taken to count."""
    most = max((machine.get("experience", 0) for machine in machines), default=0)
    if "experience" in loose and 0 < most <= MOST_YEARS and not loose["experience"].measure.pieces:
        ledger.warn(
            f"{loose['experience'].text!r} is read as the parts that each operator has "
            "made. If it is in years, call it 'Experience (years)'."
        )
    if "operators" in loose and any(machine.get("operators", 1) > 1 for machine in machines):
        heading = loose["operators"]
        ledger.warn(
            f"{heading.text!r} is read as operators: a crew of so many shares each batch, and "
            "unit_time is the time of one of them. If the times are the whole station's, give "
            f"{flag(IGNORE, heading.cell)}."
        )
