"""One machine and its operator."""

import math
from collections.abc import Callable
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from .fields import Duration, Number, PositiveDuration, Record
from .units import convert, unit_of

TIMES = ("setup", "unit_time", "fastest_time", "forgetting_time")
MAX_EXPERIENCE = 1e9


class Machine(Record):
    """One machine and its operator.

    `learning` is the gradient ℓ. In its place `learning_rate` may be given, as 0.8 or "80%".
    A time may carry a unit, as in "24 s". In an `Instance`, all are numbers of its `time_unit`.
    """

    OTHER_KEYS: ClassVar[tuple[str, ...]] = ("learning_rate",)
    NULLABLE = ("name", "learning", "learning_rate", "forgetting_time")
    SPARSE = ("fastest_time", "experience")

    name: str = Field(default="", max_length=200, coerce_numbers_to_str=True)
    setup: Duration
    unit_time: PositiveDuration
    learning: Number = Field(default=0.0, ge=0, lt=1)
    forgetting_time: PositiveDuration | None = None
    fastest_time: Duration = 0.0
    experience: Number = Field(default=0.0, ge=0, le=MAX_EXPERIENCE)

    @classmethod
    def _prepared(cls, fields: dict[str, Any]) -> dict[str, Any]:
        learning = fields.get("learning")
        if str(learning).endswith("%") or (
            isinstance(learning, int | float) and 50 < learning <= 100
        ):
            raise ValueError(
                f"learning: must be a gradient under 1, and {learning} looks like a rate; "
                "give a rate as learning_rate"
            )
        if "learning_rate" in fields:
            if "learning" in fields:
                raise ValueError("learning and learning_rate are both given; keep one")
            fields["learning"] = _gradient(fields.pop("learning_rate"))
        return fields

    @model_validator(mode="wrap")
    @classmethod
    def _noting_a_rate(cls, given: Any, build: Callable[[Any], Self]) -> Self:
        machine = build(given)
        if isinstance(given, dict) and given.get("learning_rate") is not None:
            machine.model_fields_set.add("learning_rate")
        return machine

    @model_validator(mode="after")
    def _floor_under_the_curve(self) -> Self:
        unit = unit_of(self.unit_time)
        # Beside a time with a unit, a bare number has no length until the shop gives it one.
        comparable = (unit is None) == (unit_of(self.fastest_time) is None)
        if comparable and convert(self.fastest_time, unit) > self.unit_time * (1 + 1e-12):
            fastest, first = (
                str(t).removesuffix(".0") for t in (self.fastest_time, self.unit_time)
            )
            raise ValueError(f"fastest_time: {fastest} is over the unit_time of {first}")
        return self


def _gradient(given: Any) -> float:
    """ℓ = −log₂(rate), from a rate such as 0.8, 80 or "80%"."""
    try:
        rate = float(str(given).removesuffix("%"))
    except ValueError:
        rate = math.nan
    if str(given).endswith("%") or rate > 50:
        rate /= 100
    if not 0.5 < rate <= 1:
        raise ValueError(f"learning_rate: must be over 50% and at most 100% (got {given!r:.40})")
    return abs(math.log2(rate))
