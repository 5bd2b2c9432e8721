"""The kinds of value that an instance holds, and what its records have in common."""

import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    ValidationError,
    WrapValidator,
    model_serializer,
    model_validator,
)

from .by_item import ByItem, mapped
from .dates import looks_like_date, parse_date
from .units import Time, parse_time, unit_named
from .validation import FieldError, first_fault

MAX_TIME = 1e15
MIN_TIME = 1e-12
MAX_ITEMS = 1000  # in one table by item: one for each order of the largest book


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _plain_word(value: Any) -> Any:
    """Letter case and spacing aside, so that As Printed is as-printed."""
    return "-".join(re.findall(r"[^\s_-]+", value.lower())) if isinstance(value, str) else value


def _keeping_unit(given: Any, as_number: Callable[[Any], float]) -> float:
    time = parse_time(given)
    return Time(as_number(float(time)), time.unit) if isinstance(time, Time) else as_number(time)


def _date_or_time(given: Any, as_number: Callable[[Any], float]) -> Any:
    if looks_like_date(given):
        return parse_date(given)
    if isinstance(given, str) and not re.search(r"\d", given):
        raise ValueError(f"must be a number, or a date such as 2027-03-05 (got {given!r:.40})")
    return _keeping_unit(given, as_number)


def _as_written(value: Any) -> Any:
    return str(value) if isinstance(value, Time) else value


def _each_item(given: Any, as_number: Callable[[Any], Any]) -> Any:
    if not isinstance(given, Mapping):
        return as_number(given)
    if len(given) > MAX_ITEMS:
        raise ValueError(f"{len(given):,} items are over the limit of {MAX_ITEMS:,}")
    numbers = {}
    for item, number in given.items():
        try:
            numbers[str(item)] = as_number(None if number == "none" else number)  # TOML has no null
        except ValidationError as error:
            raise FieldError((str(item),), first_fault(error, Record)[1]) from None
    return ByItem(numbers)


def by_item(number: Any) -> GetPydanticSchema:
    """The annotation of a field that holds a `number` of this type, or a table of them by item."""
    dump = PlainSerializer(lambda value: mapped(_as_written, value))
    field = Annotated[number, WrapValidator(_each_item), dump]
    return GetPydanticSchema(lambda _, handler: handler.generate_schema(field))


def number(**limits: Any) -> Any:
    """The type of a number within `limits`, which are keywords of pydantic's Field."""
    return Annotated[float, Field(**limits), BeforeValidator(_refuse_boolean)]


def count(**limits: Any) -> Any:
    return Annotated[int, Field(**limits), BeforeValidator(_refuse_boolean)]


def duration(least: float = 0) -> Any:
    """The type of a length of time, which may carry a unit."""
    return Annotated[number(ge=least, le=MAX_TIME), WrapValidator(_keeping_unit)]


Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Count = Annotated[int, BeforeValidator(_refuse_boolean)]
_MOMENT = (
    BeforeValidator(_refuse_boolean),
    WrapValidator(_date_or_time),
    PlainSerializer(_as_written),
)
DueDate = Annotated[float, Field(gt=0, le=MAX_TIME), *_MOMENT]
ReleaseDate = Annotated[float, Field(ge=0, le=MAX_TIME), *_MOMENT]
Formulation = Literal["published", "as-printed", "physical"]
FormulationName = Annotated[Formulation, BeforeValidator(_plain_word)]
TimeUnit = Annotated[
    Literal["s", "min", "h"], BeforeValidator(lambda word: unit_named(str(word)) or word)
]


class Record(BaseModel):
    """Frozen, and closed to unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    NULLABLE: ClassVar[tuple[str, ...]] = ()  # keys for which None is as good as absent
    SPARSE: ClassVar[tuple[str, ...]] = ()  # likewise, and left out of a dump at their default

    @classmethod
    def _prepared(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return fields

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        optional = cls.NULLABLE + cls.SPARSE
        return cls._prepared({k: v for k, v in given.items() if v is not None or k not in optional})

    def _left_out(self) -> list[str]:
        """The keys that a dump does without."""
        fields = type(self).model_fields
        return [name for name in self.SPARSE if getattr(self, name) == fields[name].default]

    @model_serializer(mode="wrap")
    def _dumped(self, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        left_out = self._left_out()
        return {name: value for name, value in dump(self).items() if name not in left_out}
