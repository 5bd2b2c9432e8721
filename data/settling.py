"""What one key of an instance means in the light of the others.

Each step takes an instance whose fields are valid one by one, and returns those that change.
"""

from contextlib import suppress
from datetime import date
from typing import TYPE_CHECKING, Any

from .dates import WEEK
from .errors import InputError
from .fields import MAX_TIME
from .machine import TIMES, Machine
from .units import TIME_UNITS, Time, common_unit, convert, unit_named, unit_of
from .validation import FieldError, Location, validated

if TYPE_CHECKING:
    from .instance import Instance

CALENDAR_KEYS = ("start_date", "shifts", "breaks", "workdays", "holidays")


def selected(shop: "Instance") -> dict[str, Any]:
    """`physical`, where no formulation is stated and a key needs it.

    A key at 0 selects it too, so that a sweep from 0 upward stays in one formulation.
    """
    given: dict[Location, Any] = {
        ("machines", number, name): getattr(machine, name)
        for number, machine in enumerate(shop.machines)
        for name in Machine.SPARSE
        if name in machine.model_fields_set
    }
    if shop.start_date:
        given["start_date",] = shop.start_date
    if given and "formulation" not in shop.model_fields_set:
        return {"formulation": "physical"}
    for where, value in given.items():
        if value and shop.formulation != "physical":
            raise FieldError(
                where,
                f"needs the physical formulation, and this is {shop.formulation}; "
                'state formulation = "physical" (--formulation physical), or leave it out',
            )
    return {}


def in_one_unit(shop: "Instance") -> dict[str, Any]:
    """Every time as a bare number, and the unit of them all."""
    times: dict[Location, float] = {
        ("machines", number, name): time
        for number, machine in enumerate(shop.machines)
        for name in TIMES
        if (time := getattr(machine, name)) is not None
    }
    if not isinstance(shop.due_date, date):
        times["due_date",] = shop.due_date
    if not any(map(unit_of, times.values())):
        return {}
    unit = shop.time_unit or common_unit(times)
    for where, time in times.items():
        try:
            times[where] = convert(time, unit)
        except ValueError as error:
            raise FieldError(where, str(error)) from None
    if times.get(("due_date",), 0) > MAX_TIME:
        raise FieldError(("due_date",), f"must not be over the limit of {MAX_TIME:g} {unit}")
    machines = []
    for number, machine in enumerate(shop.machines):
        fields = {
            name: times.get(("machines", number, name), getattr(machine, name))
            for name in machine.model_fields_set.intersection(Machine.model_fields)
        }
        try:
            machines.append(validated(Machine, fields))
        except InputError as error:
            raise FieldError(("machines", number), str(error)) from None
    return {
        "machines": tuple(machines),
        "due_date": times.get(("due_date",), shop.due_date),
        "time_unit": unit if unit in TIME_UNITS else None,
    }


def on_the_calendar(shop: "Instance") -> dict[str, Any]:
    """A due date on the calendar, as working time."""
    dated = isinstance(shop.due_date, date)
    if shop.start_date is None:
        uses = (dated, shop.shifts, shop.breaks, shop.workdays != WEEK, shop.holidays)
        for name, used in zip(("due_date", *CALENDAR_KEYS[1:]), uses, strict=True):
            if used:
                raise FieldError((name,), "is on the calendar, and so needs a start_date")
        return {}
    if shop.calendar is None:
        raise FieldError(("start_date",), "a calendar needs time_unit: s, min or h")
    if overlap := shop.calendar.overlap():
        cause = "{} and {} overlap; end the one where the other begins".format(*overlap)
        raise FieldError(("shifts",), cause)
    if not isinstance(shop.due_date, date):
        if shop.due_date > shop.calendar.capacity:
            raise FieldError(("due_date",), "is more working time than all the shifts hold")
        return {}
    if working_time := shop.calendar.working_time(shop.due_date):
        return {"due_date": working_time}
    raise FieldError(
        ("due_date",), f"there is no working time from {shop.start_date} to {shop.due_date}"
    )


def with_unit(fields: dict[str, Any]) -> dict[str, Any]:
    """Raw `fields` with their `time_unit` on each bare time, to outlast a change of that key."""
    unit = unit_named(str(fields["time_unit"])) or str(fields["time_unit"])

    def marked(record: Any, names: tuple[str, ...]) -> Any:
        if not isinstance(record, dict):
            return record  # for validation to refuse
        record = dict(record)
        for name in names:
            if type(record.get(name)) in (int, float, str):
                with suppress(ValueError, OverflowError):
                    record[name] = Time(float(record[name]), unit)
        return record

    fields = marked(fields, ("due_date",))
    if isinstance(fields.get("machines"), list | tuple):
        fields["machines"] = [marked(machine, TIMES) for machine in fields["machines"]]
    return fields
