"""What one key of an instance means in the light of the others.

Each step takes an instance whose fields are valid one by one, and returns those that change.
"""

from contextlib import suppress
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Any

from .by_item import ByItem, entries, for_item, mapped
from .dates import WEEK
from .errors import InputError
from .fields import MAX_TIME
from .machine import TIMES, Machine
from .orders import ORDER_DATES
from .units import TIME_UNITS, Time, common_unit, convert, unit_named, unit_of
from .validation import FieldError, Location, validated

if TYPE_CHECKING:
    from .instance import Instance

CALENDAR_KEYS = ("start_date", "shifts", "breaks", "workdays", "holidays")
PHYSICAL_KEYS = ("start_date", "orders", "bundle", "forget_when_closed")
BY_ITEM_KEYS = ("deterioration", "min_batch", "max_batch", "bundle")
UNSTATED = {  # for an item that has no value, where other items have
    key: field.default for key, field in Machine.model_fields.items() if not field.is_required()
} | {"learning_rate": 1, "deterioration": 0, "min_batch": 1, "max_batch": None, "bundle": None}


def selected(shop: "Instance") -> dict[str, Any]:
    """`physical`, where no formulation is stated and a key needs it.

    A key at 0 selects it too, so that a sweep from 0 upward stays in one formulation.
    """
    given: dict[Location, bool] = {  # and whether it has an effect
        ("machines", number, name): getattr(machine, name) != Machine.model_fields[name].default
        for number, machine in enumerate(shop.machines)
        for name in Machine.SPARSE
        if name in machine.model_fields_set
    }
    given |= {(name,): True for name in PHYSICAL_KEYS if getattr(shop, name)}
    if given and "formulation" not in shop.model_fields_set:
        return {"formulation": "physical"}
    for where, has_effect in given.items():
        if has_effect and shop.formulation != "physical":
            raise FieldError(
                where,
                f"needs the physical formulation, and this is {shop.formulation}; "
                'state formulation = "physical" (--formulation physical), or leave it out',
            )
    return {}


def in_one_unit(shop: "Instance") -> dict[str, Any]:
    """Every time as a bare number, and the unit of them all."""
    times: dict[Location, float] = {
        ("machines", number, name, *item): length
        for number, machine in enumerate(shop.machines)
        for name in TIMES
        for item, length in entries(getattr(machine, name)).items()
        if length is not None
    }
    dates = {where: when for where, when in _dates(shop).items() if not isinstance(when, date)}
    times |= dates
    if not any(map(unit_of, times.values())):
        return {}
    unit = shop.time_unit or common_unit(times)
    for where, length in times.items():
        try:
            times[where] = convert(length, unit)
        except ValueError as error:
            raise FieldError(where, str(error)) from None
        if where in dates and times[where] > MAX_TIME:
            raise FieldError(where, f"must not be over the limit of {MAX_TIME:g} {unit}")
    machines = []
    for number, machine in enumerate(shop.machines):
        given = machine.model_fields_set.intersection(Machine.model_fields)
        fields = {name: getattr(machine, name) for name in given}
        for name in given.intersection(TIMES):
            fields[name] = mapped(lambda t: None if t is None else convert(t, unit), fields[name])
        try:
            machines.append(validated(Machine, fields))
        except InputError as error:
            raise FieldError(("machines", number), str(error)) from None
    return _with_dates(shop, {where: times[where] for where in dates}) | {
        "machines": tuple(machines),
        "time_unit": unit if unit in TIME_UNITS else None,
    }


def on_the_calendar(shop: "Instance") -> dict[str, Any]:
    """Each date on the calendar, as working time."""
    dates = {where: when for where, when in _dates(shop).items() if isinstance(when, date)}
    if shop.start_date is None:
        uses = (shop.shifts, shop.breaks, shop.workdays != WEEK, shop.holidays)
        used = [(name,) for name, used in zip(CALENDAR_KEYS[1:], uses, strict=True) if used]
        if needing := [*dates, *used]:
            raise FieldError(needing[0], "is on the calendar, and so needs a start_date")
        return {}
    calendar = shop.calendar
    if calendar is None:
        raise FieldError(("start_date",), "a calendar needs time_unit: s, min or h")
    if overlap := calendar.overlap():
        cause = "{} and {} overlap; end the one where the other begins".format(*overlap)
        raise FieldError(("shifts",), cause)
    for where, when in _dates(shop).items():
        if where not in dates and when > calendar.capacity:
            raise FieldError(where, "is more working time than all the shifts hold")
    times = {}
    for where, when in dates.items():
        if where[-1] == "release_date" and not isinstance(when, datetime):
            when = datetime.combine(when, time())  # material of that day is there when work begins
        times[where] = calendar.working_time(when)
        if where[-1] == "due_date" and not times[where]:
            raise FieldError(where, f"there is no working time from {shop.start_date} to {when}")
    return _with_dates(shop, times)


def as_a_book(shop: "Instance") -> dict[str, Any]:
    """Each order with a name of its own, and the parts and the last due date of them all."""
    if not shop.orders:
        return {}
    orders: dict[str, Any] = {}
    for place, order in enumerate(shop.orders):
        name = order.name or str(place + 1)
        if name in orders:
            cause = f"is used twice, by the orders {list(orders).index(name) + 1} and {place + 1}"
            raise FieldError(("orders", place, "name"), f"{cause} in the list; name each apart")
        if order.release_date >= order.due_date:
            raise FieldError(("orders", place, "release_date"), "is not before the due_date")
        orders[name] = order.model_copy(update={"name": name})
    return {
        "orders": tuple(orders.values()),
        "parts": sum(order.parts for order in shop.orders),
        "due_date": max(order.due_date for order in shop.orders),
    }


def for_every_item(shop: "Instance") -> dict[str, Any]:
    """Refuse a table by item that lacks an ordered one. A bundle implies whole parts."""
    values: dict[Location, Any] = {(name,): getattr(shop, name) for name in BY_ITEM_KEYS}
    for number, machine in enumerate(shop.machines):
        values |= {("machines", number, name): value for name, value in machine}
    tables = {where: value for where, value in values.items() if isinstance(value, ByItem)}
    for where, table in tables.items():
        for order in shop.book:
            if not shop.orders:
                raise FieldError(where, "is a table by item, which needs orders that name an item")
            if not order.item:
                raise FieldError(where, f"is a table by item, but order {order.name} has no item")
            if order.item not in table:
                cause = f"has no value for {order.item}, the item of order {order.name}"
                raise FieldError(where, cause)
    has_bundles = any(for_item(shop.bundle, order.item) for order in shop.book)
    return {"whole_parts": True} if has_bundles else {}


def _dates(shop: "Instance") -> dict[Location, Any]:
    """The due dates and the release dates, by where they stand."""
    if not shop.orders:
        return {("due_date",): shop.due_date}
    return {
        ("orders", place, name): getattr(order, name)
        for place, order in enumerate(shop.orders)
        for name in ORDER_DATES
    }


def _with_dates(shop: "Instance", dates: dict[Location, float]) -> dict[str, Any]:
    """The changes that put `dates` where `_dates` found them."""
    if not shop.orders:
        return {"due_date": dates.get(("due_date",), shop.due_date)}
    orders = []
    for place, order in enumerate(shop.orders):
        own = {
            name: dates.get(("orders", place, name), getattr(order, name)) for name in ORDER_DATES
        }
        orders.append(order.model_copy(update=own))
    return {"orders": tuple(orders)}


def items_of(fields: dict[str, Any]) -> list[str]:
    """The items that every table by item has a value for, in raw `fields` of any shape."""
    machines = fields.get("machines")
    listed = machines if isinstance(machines, list | tuple) else ()
    values = [value for each in listed if isinstance(each, dict) for value in each.values()]
    values += map(fields.get, BY_ITEM_KEYS)
    tables = [value for value in values if isinstance(value, dict)]
    return [item for item in tables[0] if all(item in each for each in tables)] if tables else []


def with_unit(fields: dict[str, Any]) -> dict[str, Any]:
    """Raw `fields` with their `time_unit` on each bare time, to outlast a change of that key."""
    unit = unit_named(str(fields["time_unit"])) or str(fields["time_unit"])

    def in_unit(value: Any) -> Any:
        if type(value) in (int, float, str):
            with suppress(ValueError, OverflowError):
                return Time(float(value), unit)
        return value

    def marked(record: Any, names: tuple[str, ...]) -> Any:
        if not isinstance(record, dict):
            return record  # for validation to refuse
        return record | {name: mapped(in_unit, record[name]) for name in names if name in record}

    fields = marked(fields, ("due_date",))
    for key, names in (("machines", TIMES), ("orders", ORDER_DATES)):
        if isinstance(fields.get(key), list | tuple):
            fields[key] = [marked(record, names) for record in fields[key]]
    return fields
