"""A shop and its order: the parameters of Model 1, validated."""

import math
import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from .errors import InputError
from .validation import validated

__all__ = ["Instance", "Machine"]

MAX_MACHINES = 200
MAX_PARTS = 1_000_000
MAX_OPERATIONS = 200_000  # machines × batches in one model: a few GB
MAX_TIME = 1e15
MIN_TIME = 1e-12
MAX_HORIZON = 1e12  # due date ÷ unit time: beyond it a float cannot hold a start time
SUSPECT_LEARNING = 0.6  # a 66% curve; a gradient this steep is more likely a mistaken rate


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _plain_word(value: Any) -> Any:
    """Letter case and spacing aside, so that As Printed is as-printed."""
    return "-".join(re.findall(r"[^\s_-]+", value.lower())) if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Count = Annotated[int, BeforeValidator(_refuse_boolean)]
Formulation = Literal["published", "as-printed", "physical"]
_OPTIONAL = ("name", "learning", "learning_rate", "forgetting_time")
_STRICT = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Machine(BaseModel):
    """One machine and its operator. All times are in the unit of the due date.

    `learning` is the gradient ℓ. In its place `learning_rate` may be given, as 0.8 or "80%".
    """

    model_config = _STRICT
    OTHER_KEYS: ClassVar[tuple[str, ...]] = ("learning_rate",)

    name: str = Field(default="", max_length=200, coerce_numbers_to_str=True)
    setup: Number = Field(ge=0, le=MAX_TIME)
    unit_time: Number = Field(ge=MIN_TIME, le=MAX_TIME)
    learning: Number = Field(default=0.0, ge=0, lt=1)
    forgetting_time: Number | None = Field(default=None, ge=MIN_TIME, le=MAX_TIME)

    @model_validator(mode="before")
    @classmethod
    def _from_rate(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        fields = {
            key: value for key, value in given.items() if value is not None or key not in _OPTIONAL
        }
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


class Instance(BaseModel):
    """`parts` pass `machines` in routing order, and are all due at `due_date`."""

    model_config = _STRICT

    formulation: Annotated[Formulation, BeforeValidator(_plain_word)] = "published"
    parts: Count = Field(ge=1, le=MAX_PARTS)
    due_date: Number = Field(gt=0, le=MAX_TIME)
    deterioration: Number = Field(default=0.0, ge=0, le=1000)
    min_batch: Number = Field(default=1.0, ge=1e-9)
    whole_parts: bool = False
    machines: tuple[Machine, ...] = Field(min_length=1, max_length=MAX_MACHINES)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.min_batch > self.parts:
            raise ValueError(f"min_batch: {self.min_batch:g} is more than the {self.parts} parts")
        if self.due_date > MAX_HORIZON * max(machine.unit_time for machine in self.machines):
            raise ValueError(
                f"due_date: over {MAX_HORIZON:g} unit times away, so that start times would "
                "lose their precision; count time from a later zero"
            )
        named = tuple(
            machine if machine.name else machine.model_copy(update={"name": f"M{number}"})
            for number, machine in enumerate(self.machines, 1)
        )
        object.__setattr__(self, "machines", named)
        return self

    def replace(self, **changes: Any) -> "Instance":
        """A copy with other values for some fields, validated again."""
        return validated(Instance, self.model_dump() | changes)

    @property
    def smallest_batch(self) -> float:
        """`min_batch`, rounded up where parts are whole."""
        return float(math.ceil(self.min_batch)) if self.whole_parts else self.min_batch

    @property
    def max_batches(self) -> int:
        """The largest N of (29): no more batches than parts, and none under `min_batch`."""
        return min(self.parts, math.floor(self.parts / self.smallest_batch + 1e-9))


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
    if batches > batch_limit(instance):
        raise InputError(f"batches: over the limit of {MAX_OPERATIONS:,} machines × batches")


def remarks(instance: Instance) -> list[str]:
    """Warnings about values that are valid but probably not what was meant."""
    found = [
        f"{machine.name}: learning = {machine.learning:g} is read as the gradient ℓ, that of a "
        f"{2**-machine.learning:.0%} curve. If you mean a rate of {machine.learning:.0%}, "
        "give it as learning_rate."
        for machine in instance.machines
        if machine.learning >= SUSPECT_LEARNING
    ]
    if instance.formulation != "physical" and any(m.forgetting_time for m in instance.machines):
        found.append(
            f"forgetting_time has no effect in the {instance.formulation} formulation; "
            "only the physical one uses it."
        )
    return found
