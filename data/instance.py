"""A shop and its order: the parameters of Model 1, validated."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from .calendar import Calendar
from .dates import WEEK, parse_holidays, parse_start, parse_workdays, with_settled_dates
from .errors import InputError
from .fields import Count, DueDate, FormulationName, Number, Record, TimeUnit
from .machine import Machine
from .plausibility import calendar_doubts, due_date_doubts
from .settling import CALENDAR_KEYS, in_one_unit, on_the_calendar, selected, with_unit
from .shifts import parse_breaks, parse_shifts
from .validation import Location, validated

__all__ = ["Instance", "Machine"]

MAX_MACHINES = 200
MAX_PARTS = 1_000_000
MAX_OPERATIONS = 200_000  # machines × batches in one model: a few GB
MAX_HORIZON = 1e12  # due date ÷ unit time: beyond it a float cannot hold a start time
SUSPECT_LEARNING = 0.6  # a 66% curve; a gradient this steep is more likely a mistaken rate


@dataclass(frozen=True)
class _Origin:
    """How an instance was given. It outlasts `replace`, but has no part in equality or a dump."""

    due_date: date | None = field(default=None, compare=False)
    rates: tuple[float, ...] = field(default=(), compare=False)  # gradients given as rates
    warnings: tuple[str, ...] = field(default=(), compare=False)


class Instance(Record):
    """`parts` pass `machines` in routing order, and are all due at `due_date`.

    Times may be given with units, and `due_date` as a date. Here they all become numbers: working
    time in `time_unit`, from `start_date` on.
    """

    SPARSE = ("max_batch", "time_unit", *CALENDAR_KEYS)

    formulation: FormulationName = "published"
    parts: Count = Field(ge=1, le=MAX_PARTS)
    due_date: DueDate
    deterioration: Number = Field(default=0.0, ge=0, le=1000)
    min_batch: Number = Field(default=1.0, ge=1e-9)
    max_batch: Number | None = Field(default=None, gt=0)
    whole_parts: bool = False
    time_unit: TimeUnit | None = None
    start_date: Annotated[datetime, BeforeValidator(parse_start)] | None = None
    shifts: Annotated[tuple[str, ...], BeforeValidator(parse_shifts)] = ()
    breaks: Annotated[tuple[str, ...], BeforeValidator(parse_breaks)] = ()
    workdays: Annotated[tuple[str, ...], BeforeValidator(parse_workdays)] = WEEK
    holidays: Annotated[tuple[date, ...], BeforeValidator(parse_holidays)] = ()
    machines: tuple[Machine, ...] = Field(min_length=1, max_length=MAX_MACHINES)
    _origin: _Origin = PrivateAttr(_Origin())

    @classmethod
    def _prepared(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return with_settled_dates(fields)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if isinstance(self.due_date, date):
            self._origin = replace(self._origin, due_date=self.due_date)
        if rates := [m.learning for m in self.machines if "learning_rate" in m.model_fields_set]:
            self._origin = replace(self._origin, rates=tuple({*self._origin.rates, *rates}))
        for settle in (selected, in_one_unit, on_the_calendar):
            changes = settle(self)
            self.__dict__.update(changes)
            self.model_fields_set.update(changes)
        self._require_room()
        if self.due_date > MAX_HORIZON * max(machine.unit_time for machine in self.machines):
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
        if self.min_batch > self.parts:
            raise ValueError(f"min_batch: {self.min_batch:g} is more than the {self.parts} parts")
        if self.max_batch is None:
            return
        if self.max_batch < self.min_batch:
            raise ValueError(f"max_batch: {self.max_batch:g} is under min_batch {self.min_batch:g}")
        if self.largest_batch < 1 or self.min_batches > self.max_batches:
            raise ValueError(
                f"max_batch: {self.parts} parts cannot be split into "
                f"{'whole ' * self.whole_parts}batches of {self.min_batch:g} to {self.max_batch:g}"
                + ", since there are never more batches than parts"
                * (self.max_batch < 1)
            )
        if self.min_batches > batch_limit(self):
            raise ValueError(
                f"max_batch: {self.max_batch:g} needs {self.min_batches:,} batches, which is over "
                f"the limit of {MAX_OPERATIONS:,} machines × batches"
            )

    def replace(self, **changes: Any) -> "Instance":
        """A copy with other values for some fields, validated again.

        A due date that was given as a date stays on that date when the calendar changes.
        Another `time_unit` gives the same shop in that unit.
        """
        fields = self.model_dump()
        if "formulation" not in self.model_fields_set:
            del fields["formulation"]
        if self._origin.due_date and changes.get("start_date", self.start_date):
            fields["due_date"] = self._origin.due_date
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
    def smallest_batch(self) -> float:
        """`min_batch`, rounded up where parts are whole."""
        return float(math.ceil(self.min_batch)) if self.whole_parts else self.min_batch

    @property
    def largest_batch(self) -> float:
        """`max_batch`, rounded down where parts are whole. Without one it is infinite."""
        if self.max_batch is None:
            return math.inf
        return float(math.floor(self.max_batch)) if self.whole_parts else self.max_batch

    @property
    def min_batches(self) -> int:
        """The least N with room for all parts, in batches of at most `max_batch`."""
        return max(1, math.ceil(self.parts / self.largest_batch - 1e-9))

    @property
    def max_batches(self) -> int:
        """The largest N of (29): no more batches than parts, and none under `min_batch`."""
        return min(self.parts, math.floor(self.parts / self.smallest_batch + 1e-9))


def amended(
    fields: dict[str, Any],
    changes: dict[str, Any],
    warnings: Iterable[str],
    place: Callable[[Location], str] | str = "",
) -> Instance:
    """The instance of `fields` under `changes`, carrying the `warnings` that its reading gave."""
    if fields.get("time_unit") and changes.get("time_unit"):
        fields = with_unit(fields)
    instance = validated(Instance, fields | changes, place)
    instance._origin = replace(instance._origin, warnings=tuple(dict.fromkeys(warnings)))
    return instance


def batch_limit(instance: Instance) -> int:
    """The largest N for which a model is built."""
    return min(instance.max_batches, MAX_OPERATIONS // len(instance.machines))


def require_batches(instance: Instance, batches: int) -> None:
    """Refuse a number of batches that the instance has no room for."""
    if isinstance(batches, bool) or not hasattr(batches, "__index__") or batches < 1:
        raise InputError(f"batches: must be a whole number, 1 or more (got {batches!r})")
    if batches > instance.max_batches:
        raise InputError(
            f"batches: {batches} do not fit: {instance.parts} parts with min_batch "
            f"{instance.min_batch:g} make at most {instance.max_batches}"
        )
    if batches < instance.min_batches:
        raise InputError(
            f"batches: {batches} are too few: {instance.parts} parts with max_batch "
            f"{instance.max_batch:g} make at least {instance.min_batches}"
        )
    if batches > batch_limit(instance):
        raise InputError(f"batches: over the limit of {MAX_OPERATIONS:,} machines × batches")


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
        f"{machine.name}: learning = {machine.learning:g} is read as the gradient ℓ, that of a "
        f"{2**-machine.learning:.0%} curve. If you mean a rate of {machine.learning:.0%}, "
        "give it as learning_rate."
        for machine in instance.machines
        if machine.learning >= SUSPECT_LEARNING and machine.learning not in instance._origin.rates
    ]
    if instance.formulation != "physical" and any(m.forgetting_time for m in instance.machines):
        found.append(
            f"forgetting_time has no effect in the {instance.formulation} formulation; "
            "only the physical one uses it."
        )
    if instance._origin.due_date is None:
        found += due_date_doubts(instance.due_date, instance.start_date)
    if calendar := instance.calendar:
        found += calendar_doubts(calendar)
    return found
