"""One machine and its operator."""

import math
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from .by_item import ByItem, entries, for_item, mapped
from .fields import MIN_TIME, Record, by_item, count, duration, number
from .units import convert, unit_of

TIMES = ("setup", "unit_time", "fastest_time", "forgetting_time", "transfer_time")
MAX_EXPERIENCE = 1e9
MAX_OPERATORS = 1000


class Machine(Record):
    """One machine and its operator.

    A time may carry a unit, as in "24 s". In an `Instance`, all are numbers of its `time_unit`.
    With an order book, any number may be a table by item, such as {"shirt": 5, "trousers": 1.6}.

    Args:
        name: Any text. By default M1, M2, …
        setup: s, the set-up before each batch.
        unit_time: t, a novice's time for the first part.
        learning: ℓ, the learning gradient. `learning_rate`, as 0.8 or "80%", may take its place.
        forgetting_time: D, the break after which all experience is lost. Without it, none is.
        fastest_time: t∞, the time of a part that no learning removes.
        experience: The parts that the operator has already made.
        operators: The size of a crew that shares each batch equally, after one set-up.
        transfer_time: The time to bring a batch to the next machine, or to the customer.
    """

    OTHER_KEYS: ClassVar[tuple[str, ...]] = ("learning_rate",)
    NULLABLE = ("name", "learning", "learning_rate", "forgetting_time")
    SPARSE = ("fastest_time", "experience", "operators", "transfer_time")

    name: str = Field(default="", max_length=200, coerce_numbers_to_str=True)
    setup: Annotated[float | ByItem, by_item(duration())]
    unit_time: Annotated[float | ByItem, by_item(duration(MIN_TIME))]
    learning: Annotated[float | ByItem, by_item(number(ge=0, lt=1))] = 0.0
    forgetting_time: Annotated[float | ByItem | None, by_item(duration(MIN_TIME) | None)] = None
    fastest_time: Annotated[float | ByItem, by_item(duration())] = 0.0
    experience: Annotated[float | ByItem, by_item(number(ge=0, le=MAX_EXPERIENCE))] = 0.0
    operators: Annotated[int | ByItem, by_item(count(ge=1, le=MAX_OPERATORS))] = 1
    transfer_time: Annotated[float | ByItem, by_item(duration())] = 0.0

    @classmethod
    def _prepared(cls, fields: dict[str, Any]) -> dict[str, Any]:
        for learning in entries(fields.get("learning")).values():
            is_percentage = isinstance(learning, int | float) and 50 < learning <= 100
            if is_percentage or str(learning).endswith("%"):
                raise ValueError(
                    f"learning: must be a gradient under 1, and {learning} looks like a rate; "
                    "give a rate as learning_rate"
                )
        if "learning_rate" in fields:
            if "learning" in fields:
                raise ValueError("learning and learning_rate are both given; keep one")
            fields["learning"] = mapped(_gradient, fields.pop("learning_rate"))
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
        tables = [set(t) for t in (self.fastest_time, self.unit_time) if isinstance(t, ByItem)]
        for item in sorted(set.intersection(*tables)) if tables else [""]:
            fastest, first = for_item(self.fastest_time, item), for_item(self.unit_time, item)
            unit = unit_of(first)
            # Beside a time with a unit, a bare number has no length until the shop gives it one.
            comparable = (unit is None) == (unit_of(fastest) is None)
            if comparable and convert(fastest, unit) > first * (1 + 1e-12):
                field = f"fastest_time: {item}" if item else "fastest_time"
                fastest, first = (str(time).removesuffix(".0") for time in (fastest, first))
                raise ValueError(f"{field}: {fastest} is over the unit_time of {first}")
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
