"""The kinds of value that an instance holds, and what its records have in common."""

import re
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    WrapValidator,
    model_serializer,
    model_validator,
)

from .dates import looks_like_date, parse_date
from .units import Time, parse_time, unit_named

MAX_TIME = 1e15
MIN_TIME = 1e-12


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
    return parse_date(given) if looks_like_date(given) else _keeping_unit(given, as_number)


Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Count = Annotated[int, BeforeValidator(_refuse_boolean)]
_WITH_UNIT = (
    BeforeValidator(_refuse_boolean),
    WrapValidator(_keeping_unit),
    PlainSerializer(lambda time: str(time) if isinstance(time, Time) else time),
)
Duration = Annotated[float, Field(ge=0, le=MAX_TIME), *_WITH_UNIT]
PositiveDuration = Annotated[float, Field(ge=MIN_TIME, le=MAX_TIME), *_WITH_UNIT]
DueDate = Annotated[
    float, Field(gt=0, le=MAX_TIME), BeforeValidator(_refuse_boolean), WrapValidator(_date_or_time)
]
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

    @model_serializer(mode="wrap")
    def _without_defaults(self, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        fields = type(self).model_fields
        unused = [name for name in self.SPARSE if getattr(self, name) == fields[name].default]
        return {name: value for name, value in dump(self).items() if name not in unused}
