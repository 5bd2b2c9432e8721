"""A shop and its orders: the parameters of Model 1, validated."""

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from .by_item import ByItem, entries, for_item
from .calendar import Calendar
from .dates import WEEK, parse_holidays, parse_start, parse_workdays, with_settled_dates
from .errors import InputError, noting_warnings
from .fields import Count, DueDate, FormulationName, Record, TimeUnit, by_item, count, number
from .machine import Machine
from .orders import (
    MAX_PARTS,
    ORDER_DATES,
    ORDER_KEYS,
    BatchLimits,
    Order,
    needs_reading,
    require_few_orders,
)
from .plausibility import calendar_doubts, date_doubts, parallel_doubts
from .settling import (
    CALENDAR_KEYS,
    as_a_book,
    for_every_item,
    in_one_unit,
    on_the_calendar,
    selected,
    with_unit,
)
from .shifts import parse_breaks, parse_shifts
from .validation import FieldError, Location, validated

__all__ = ["Instance", "Machine", "Order"]

MAX_MACHINES = 200
MAX_OPERATIONS = 200_000  # machines × batches in one model: a few GB
MAX_HORIZON = 1e12  # due date ÷ unit time: beyond it a float cannot hold a start time
SUSPECT_LEARNING = 0.6  # a 66% curve; a gradient this steep is more likely a mistaken rate
MOST_DOUBTS = 3  # about the dates of a book, which have all lost their format if one has
BY_NAME = {  # keywords that change one key of some records: the list, the key, the default name
    "due": ("orders", "due_date", "{}"),
    "operators": ("machines", "operators", "M{}"),
    "transfer_time": ("machines", "transfer_time", "M{}"),
}


@dataclass(frozen=True)
class _Origin:
    """How an instance was given. It outlasts `replace`, but has no part in equality or a dump."""

    due_date: date | None = field(default=None, compare=False)
    orders: tuple[Order, ...] = field(default=(), compare=False)  # with their dates as dates
    rates: tuple[float, ...] = field(default=(), compare=False)  # gradients given as rates
    warnings: tuple[str, ...] = field(default=(), compare=False)


class Instance(Record):
    """`parts` pass `machines` in routing order, and are all due at `due_date`.

    Times may be given with units, and `due_date` as a date. Here they all become numbers: working
    time in `time_unit`, from `start_date` on. With `orders`, `deterioration`, `min_batch`,
    `max_batch` and `bundle` may each be a table by item.

    Args:
        formulation: "published", "as-printed" or "physical".
        parts: n, how many to make. With `orders` it is left out, and becomes their total.
        due_date: d, when all are due. With `orders` it is left out, and becomes the last of theirs.
        deterioration: δ, the deterioration rate.
        min_batch: The smallest batch.
        max_batch: The largest batch.
        whole_parts: Whether sizes are whole numbers.
        bundle: Sizes are multiples of this, but for the last batch made of each order.
        time_unit: "s", "min" or "h": the unit of bare numbers and of results.
        start_date: Time zero on the calendar.
        shifts: The open hours, such as ["06:00-14:00"].
        breaks: Hours that are cut out of the shifts, such as ["10:00-10:30"].
        workdays: The days on which shifts begin, such as ["mon", "tue"].
        holidays: Dates on which no shift begins.
        forget_when_closed: Whether operators forget in closed hours too.
        machines: The machines, in the order in which parts visit them.
        orders: An order book, as a list of `Order` or a DataFrame with a row for each.
    """

    SPARSE = ("max_batch", "bundle", "time_unit", *CALENDAR_KEYS, "forget_when_closed", "orders")

    formulation: FormulationName = "published"
    parts: Count = Field(ge=1, le=MAX_PARTS)
    due_date: DueDate
    deterioration: Annotated[float | ByItem, by_item(number(ge=0, le=1000))] = 0.0
    min_batch: Annotated[float | ByItem, by_item(number(ge=1e-9))] = 1.0
    max_batch: Annotated[float | ByItem | None, by_item(number(gt=0) | None)] = None
    whole_parts: bool = False
    bundle: Annotated[int | ByItem | None, by_item(count(ge=1, le=MAX_PARTS) | None)] = None
    time_unit: TimeUnit | None = None
    start_date: Annotated[datetime, BeforeValidator(parse_start)] | None = None
    shifts: Annotated[tuple[str, ...], BeforeValidator(parse_shifts)] = ()
    breaks: Annotated[tuple[str, ...], BeforeValidator(parse_breaks)] = ()
    workdays: Annotated[tuple[str, ...], BeforeValidator(parse_workdays)] = WEEK
    holidays: Annotated[tuple[date, ...], BeforeValidator(parse_holidays)] = ()
    forget_when_closed: bool = False
    machines: tuple[Machine, ...] = Field(min_length=1, max_length=MAX_MACHINES)
    orders: Annotated[tuple[Order, ...], BeforeValidator(require_few_orders)] = ()
    _origin: _Origin = PrivateAttr(_Origin())

    @classmethod
    def _prepared(cls, fields: dict[str, Any]) -> dict[str, Any]:
        if hasattr(fields.get("orders"), "columns"):
            fields = _with_book(fields, fields["orders"])
        fields = with_settled_dates(fields)
        if "orders" not in fields:
            return fields
        if hasattr(fields["orders"], "__len__") and not len(fields["orders"]):
            raise FieldError(("orders",), "none are given")
        for name in ORDER_KEYS:
            if fields.get(name) is not None:
                raise FieldError((name,), "is given beside orders, each of which has its own")
        return fields | {"parts": 1, "due_date": 1}  # until `as_a_book` puts in those of the book

    def _left_out(self) -> list[str]:
        derived = list(ORDER_KEYS) if self.orders else []
        return super()._left_out() + derived

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if isinstance(self.due_date, date):
            self._origin = replace(self._origin, due_date=self.due_date)
        self._origin = replace(self._origin, orders=self._origin.orders or self.orders)
        by_rate = (m for m in self.machines if "learning_rate" in m.model_fields_set)
        if rates := [rate for m in by_rate for rate in entries(m.learning).values()]:
            self._origin = replace(self._origin, rates=tuple({*self._origin.rates, *rates}))
        for settle in (selected, in_one_unit, on_the_calendar, as_a_book, for_every_item):
            changes = settle(self)
            self.__dict__.update(changes)
            self.model_fields_set.update(changes)
        self._require_room()
        slowest = max(time for m in self.machines for time in entries(m.unit_time).values())
        if self.due_date > MAX_HORIZON * slowest:
            raise ValueError(
                f"due_date: over {MAX_HORIZON:g} unit times away, so that start times would "
                "lose their precision; count time from a later zero"
            )
        self.__dict__["machines"] = tuple(
            machine if machine.name else machine.model_copy(update={"name": f"M{number}"})
            for number, machine in enumerate(self.machines, 1)
        )
        return self

    def _require_room(self) -> None:
        for place, order in enumerate(self.book):
            if cause := self._why_no_room(order):
                raise FieldError(("orders", place), cause) if self.orders else ValueError(cause)
        if self.min_batches > MAX_OPERATIONS // len(self.machines):
            key = "orders: these need" if self.orders else f"max_batch: {self.max_batch:g} needs"
            raise ValueError(
                f"{key} {self.min_batches:,} batches, which is over "
                f"the limit of {MAX_OPERATIONS:,} machines × batches"
            )

    def _why_no_room(self, order: Order) -> str:
        least, most = for_item(self.min_batch, order.item), for_item(self.max_batch, order.item)
        limits = self.limits(order)
        if least > order.parts:
            return f"min_batch: {least:g} is more than the {order.parts} parts"
        if most is not None and most < least:
            return f"max_batch: {most:g} is under min_batch {least:g}"
        if limits.counts:
            return ""
        kind = "whole batches" if self.whole_parts else "batches"
        cause = (
            f"max_batch: {order.parts} parts cannot be split into {kind} of {least:g} to {most:g}"
        )
        if limits.step > 1:
            return f"{cause}, in bundles of {limits.step}"
        return f"{cause}, since there are never more batches than parts" if most < 1 else cause

    def replace(self, **changes: Any) -> "Instance":
        """A copy with other values for some fields, validated again.

        A due date that was given as a date stays on that date when the calendar changes.
        Another `time_unit` gives the same shop in that unit.

        Args:
            changes: Fields of `Instance`, of which `orders` may be a file. Also `due`, which maps
                names of orders to due dates, and `operators` and `transfer_time`, which map
                names of machines to values.
        """
        fields = self.model_dump()
        if "formulation" not in self.model_fields_set:
            del fields["formulation"]
        if changes.get("start_date", self.start_date):
            if self._origin.due_date:
                fields["due_date"] = self._origin.due_date
            for record, given in zip(fields.get("orders", ()), self._origin.orders, strict=True):
                dates = {name: getattr(given, name) for name in ORDER_DATES}
                record |= {name: when for name, when in dates.items() if isinstance(when, date)}
        copy = amended(fields, changes, self._origin.warnings)
        copy._origin = replace(
            copy._origin, rates=tuple({*copy._origin.rates, *self._origin.rates})
        )
        return copy

    @property
    def calendar(self) -> Calendar | None:
        """The map between working time and the clock, if there is a `start_date`."""
        if self.start_date is None or self.time_unit is None:
            return None
        return Calendar(
            self.start_date, self.time_unit, self.shifts, self.workdays, self.holidays, self.breaks
        )

    @property
    def book(self) -> tuple[Order, ...]:
        """The orders. A shop with `parts` and `due_date` has one, which is named 1."""
        if self.orders:
            return self.orders
        return _book_of_one(self.parts, self.due_date)

    def limits(self, order: Order) -> BatchLimits:
        """How `order` may be split into batches.

        Args:
            order: One of `book`.
        """
        least, most, bundle = (
            for_item(value, order.item) for value in (self.min_batch, self.max_batch, self.bundle)
        )
        return BatchLimits.of(order.parts, least, most, step=bundle or int(self.whole_parts))

    @property
    def smallest_batch(self) -> float:
        """The least `min_batch` of any order, rounded up where parts are whole."""
        return min(self.limits(order).smallest for order in self.book)

    @property
    def largest_batch(self) -> float:
        """The greatest `max_batch`, rounded down where parts are whole. It may be infinite."""
        return max(self.limits(order).largest for order in self.book)

    @property
    def min_batches(self) -> int:
        """The least N with room for all parts, in batches of at most `max_batch`."""
        return sum(self.limits(order).counts[0] for order in self.book)

    @property
    def max_batches(self) -> int:
        """The largest N of (29): no more batches than parts, and none under `min_batch`."""
        return sum(self.limits(order).counts[-1] for order in self.book)


@functools.lru_cache(maxsize=8)
def _book_of_one(parts: int, due_date: float) -> tuple[Order, ...]:
    return (Order.model_construct(name="1", parts=parts, due_date=due_date),)


def amended(
    fields: dict[str, Any],
    changes: dict[str, Any],
    warnings: Iterable[str],
    place: Callable[[Location], str] | str = "",
) -> Instance:
    """The instance of `fields` under `changes`, carrying the `warnings` that its reading gave."""
    if fields.get("time_unit") and changes.get("time_unit"):
        fields = with_unit(fields)
    if changes.get("orders") is not None:
        fields = {key: value for key, value in fields.items() if key not in ORDER_KEYS}
    if needs_reading(changes.get("orders")):
        with noting_warnings() as warned:
            fields = _with_book(fields, changes["orders"])
        changes, warnings = changes | {"orders": fields["orders"]}, [*warnings, *warned]
    fields = fields | changes
    for keyword in BY_NAME.keys() & changes.keys():
        fields |= _changed_by_name(fields, keyword, fields.pop(keyword))
    instance = validated(Instance, fields, place)
    if instance.whole_parts and changes.get("whole_parts") is False:
        raise InputError("whole_parts: a bundle implies whole parts; leave it out for fractions")
    instance._origin = replace(instance._origin, warnings=tuple(dict.fromkeys(warnings)))
    return instance


def _with_book(fields: dict[str, Any], source: Any) -> dict[str, Any]:
    """`fields` with the orders of a file or a DataFrame."""
    from .shops.orders import read_book  # only a table needs its readers

    return read_book(source).put_into(fields)[0]


def _changed_by_name(fields: dict[str, Any], keyword: str, values: Any) -> dict[str, Any]:
    """The raw orders or machines, with the `values` that a keyword gives some of them by name."""
    kind, key, default_name = BY_NAME[keyword]
    given = fields.get(kind)
    if not (isinstance(values, Mapping) and isinstance(given, list | tuple) and given):
        raise InputError(f"{keyword}: gives {kind} another {key} by name, and so needs {kind}")
    records = [each.model_dump() if isinstance(each, Record) else each for each in given]
    values = {str(name): value for name, value in values.items()}
    names = []
    for place, record in enumerate(records):
        if isinstance(record, dict):
            names.append(str(record.get("name") or default_name.format(place + 1)))
            if names[-1] in values:
                records[place] = record | {key: values[names[-1]]}
    for name in values.keys() - names:
        known = ", ".join(names)
        raise InputError(f"{keyword}: there is no {kind[:-1]} named {name!r:.60}; use {known:.200}")
    return {kind: records}


def batch_limit(instance: Instance) -> int:
    """The largest N for which a model is built, whatever the limits on sizes."""
    return MAX_OPERATIONS // len(instance.machines)


def require_batches(instance: Instance, batches: Any, *, edited: bool = False) -> None:
    """Refuse a number of batches that does not fit. An edit may lift the limits on sizes."""
    if isinstance(batches, bool) or not hasattr(batches, "__index__") or batches < 1:
        raise InputError(f"batches: must be a whole number, 1 or more (got {batches!r})")
    if not edited and batches > instance.max_batches:
        raise InputError(
            f"batches: {batches} do not fit: {_parts_with(instance, 'min_batch')} "
            f"make at most {instance.max_batches}"
        )
    if batches < (len(instance.book) if edited else instance.min_batches):
        raise InputError(
            f"batches: {batches} are too few: {_parts_with(instance, 'max_batch')} "
            f"make at least {instance.min_batches}"
        )
    if batches > batch_limit(instance):
        raise InputError(f"batches: over the limit of {MAX_OPERATIONS:,} machines × batches")


def _parts_with(instance: Instance, limit: str) -> str:
    if instance.orders:
        return "these orders"
    bundles = f" in bundles of {instance.bundle}" if instance.bundle else ""
    return f"{instance.parts} parts with {limit} {getattr(instance, limit):g}{bundles}"


def remarks(instance: Instance) -> list[str]:
    """Warnings about how the input was read, and about values that were probably not meant."""
    found = []
    if "formulation" not in instance.model_fields_set:
        found.append(
            "NO FORMULATION IS STATED, so this is the paper's, in which a batch of Q parts takes "
            "about unit_time × Q², not unit_time × Q. For a real shop that gives far too many "
            'batches, or no schedule: state formulation = "physical" (--formulation physical). '
            'To keep the paper\'s, state "published".'
        )
    found += instance._origin.warnings
    found += [
        f"{machine.name}: learning = {learning:g} is read as the gradient ℓ, that of a "
        f"{2**-learning:.0%} curve. If you mean a rate of {learning:.0%}, "
        "give it as learning_rate."
        for machine in instance.machines
        for learning in entries(machine.learning).values()
        if learning >= SUSPECT_LEARNING and learning not in instance._origin.rates
    ]
    if instance.formulation != "physical" and any(m.forgetting_time for m in instance.machines):
        found.append(
            f"forgetting_time has no effect in the {instance.formulation} formulation; "
            "only the physical one uses it."
        )
    if not instance.orders and instance._origin.due_date is None:
        found += date_doubts("due_date", instance.due_date, instance.start_date)
    found += _doubts_on_orders(instance)[:MOST_DOUBTS]
    found += parallel_doubts([machine.name for machine in instance.machines])
    if instance.forget_when_closed and not instance.start_date:
        found.append("forget_when_closed has no effect, since with no start_date nothing closes.")
    if calendar := instance.calendar:
        found += calendar_doubts(calendar)
    return found


def _doubts_on_orders(instance: Instance) -> list[str]:
    return [
        f"order {order.name}: {doubt}"
        for order, given in zip(instance.orders, instance._origin.orders, strict=True)
        for key in ORDER_DATES
        if not isinstance(getattr(given, key), date)
        for doubt in date_doubts(key, getattr(order, key), instance.start_date)
    ]
