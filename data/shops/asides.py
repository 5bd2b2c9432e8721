"""Rows and columns, such as "Start date" or "Experience", that may only be there for people.

Unless it is spelt as its key, such a label neither changes a shop's formulation nor has it refused
for lack of another key. It is left out with a warning that says how to have it applied.
"""

from collections.abc import Mapping
from typing import Any

from ..dates import looks_like_date, parse_start
from ..settling import CALENDAR_KEYS
from ..tables.ledger import Ledger
from ..tables.vocabulary import Heading, key
from ..units import MILLISECONDS, TIME_UNITS, unit_named, unit_of

MOST_YEARS = 50  # an experience up to this could be in years as well as in parts
_NOT_PHYSICAL = 'it needs formulation = "physical" (--formulation physical)'


def leave_out_asides(
    ledger: Ledger,
    fields: dict[str, Any],
    labels: Mapping[str, Heading],
    overrides: Mapping[str, Any],
) -> None:
    """Take from `fields` what cannot be applied, and was perhaps never meant to be."""
    machines = fields["machines"]
    loose = {name for name, label in labels.items() if not label.literal} - set(overrides)

    def given(name: str) -> Any:
        return overrides.get(name, fields.get(name))

    def leave_out(name: str, cause: str) -> None:
        taken = [record.pop(name, None) for record in (fields, *machines)]
        if any(taken):
            ledger.warn(f"{labels[name].text!r} is left out, since {cause}.")

    meant = {*labels, *overrides} - loose
    dated = looks_like_date(given("due_date")) or bool(meant.intersection(CALENDAR_KEYS))
    selected = dated or "experience" in meant or "fastest_time" in labels
    physical = key(str(given("formulation"))) == "physical" if given("formulation") else selected
    if "time_unit" in loose and unit_named(fields["time_unit"]) not in TIME_UNITS:
        leave_out("time_unit", "it is not s, min or h")
    if "start_date" in loose and not dated:
        units = {unit_of(value) for machine in machines for value in machine.values()}
        if not physical:
            leave_out("start_date", _NOT_PHYSICAL)
        elif not (given("time_unit") or units.intersection(MILLISECONDS)):
            leave_out("start_date", "a calendar needs time_unit: s, min or h")
        else:
            try:
                parse_start(fields["start_date"])
            except ValueError as error:
                leave_out("start_date", str(error))
    for name in (*CALENDAR_KEYS[1:], "days_off"):
        if name in loose and not given("start_date"):
            leave_out(name, "there is no start_date")
    if "experience" in loose and not physical:
        leave_out("experience", _NOT_PHYSICAL)
    most = max((machine.get("experience", 0) for machine in machines), default=0)
    if "experience" in loose and 0 < most <= MOST_YEARS and not labels["experience"].measure.pieces:
        ledger.warn(
            f"{labels['experience'].text!r} is read as the parts that each operator has "
            "made. If it is in years, call it 'Experience (years)'."
        )
