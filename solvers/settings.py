"""How a solve is to be run, and by when it must end."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..data import InputError, Instance
from ..data.instance import BY_NAME
from ..data.sources import Source, load_for_any_date, load_instance
from ..model.editing.extension import Extension, bind
from ..model.editing.parameters import Values
from ..model.equations.maximum import Forgetting
from .backends.base import Backend, Options
from .backends.registry import find_backend
from .result import Attempt


@dataclass(frozen=True)
class Settings:
    """The keywords of `solve`, which explains them. `extend` becomes an `Extension`."""

    batches: int | None = None
    search: str = "auto"
    starts: int = 1
    seed: int = 0
    solver: str | None = None
    executable: str | Path | None = None
    options: Options | None = None
    forgetting: Forgetting = "smooth"
    extend: Any = None
    time_limit: float | None = None
    bound: bool = False
    verbose: bool = False
    progress: Callable[[Attempt], object] | None = None
    parameters: Values | None = None
    sequence: Sequence[str] | None = None
    earliest: bool = False  # whether the due date is to be the earliest that can be met

    def __post_init__(self) -> None:
        for name, least, most in (("starts", 1, 10_000), ("seed", 0, 2**63)):
            if not (isinstance(given := getattr(self, name), int) and least <= given <= most):
                raise InputError(f"{name}: must be a whole number, {least} to {most} (got {given})")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(
                f"time limit: must be a number of seconds over 0 (got {self.time_limit})"
            )
        if isinstance(self.sequence, list | tuple) and self.batches is None:
            object.__setattr__(self, "batches", len(self.sequence))
        object.__setattr__(self, "extend", bind(self.extend, self.parameters))
        object.__setattr__(self, "parameters", None)  # the edit holds them now

    @property
    def parameters_in_force(self) -> dict[str, Any]:
        """The edit's parameters, defaults included, as a file holds them."""
        return self.extend.parameters if isinstance(self.extend, Extension) else {}

    @cached_property
    def backend(self) -> Backend:
        return find_backend(self.solver, self.executable, self.options)

    @property
    def edited(self) -> bool:
        return self.extend is not None

    def with_default_solver(self) -> "Settings":
        """These settings for the search that finds a branch-and-bound solver its start."""
        forgetting = self.forgetting if self.edited else "smooth"  # an edit may use the binaries
        return replace(self, solver=None, executable=None, options=None, forgetting=forgetting)

    @property
    def solver_was_chosen(self) -> bool:
        return self.solver is not None or self.executable is not None


def configured(source: Source, keywords: dict[str, Any]) -> tuple[Instance, Settings]:
    """The instance and the settings that the keywords of `solve` stand for."""
    names = {setting.name for setting in fields(Settings)} - {"earliest"}
    shop = {name: value for name, value in keywords.items() if name not in names}
    if unknown := sorted(shop.keys() - {"encoding", "column", *BY_NAME, *Instance.model_fields}):
        raise InputError(f"{unknown[0]}: is neither a keyword of solve nor a field of the shop")
    earliest = str(shop.get("due_date")).strip().lower() == "earliest"
    if earliest:
        shop["due_date"] = None
    if not isinstance(source, Instance):
        source = load_for_any_date(source, **shop) if earliest else load_instance(source, **shop)
    elif changes := {name: v for name, v in shop.items() if v is not None and name != "encoding"}:
        source = source.replace(**changes)
    if earliest and len(source.book) > 1:
        raise InputError(
            "due_date: earliest is for one order; a book that is late is told its dates"
        )
    given = {name: keywords[name] for name in keywords.keys() & names}
    return source, Settings(earliest=earliest, **given)


@dataclass(frozen=True)
class Deadline:
    """When a solve must end, if ever. `solve` sets it, and all else only reads it.

    `shares` is how many branch-and-bound solves are to share the time that is left.
    """

    ends: float | None = None
    shares: int = 1

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls(None if seconds is None else time.monotonic() + seconds)

    @property
    def remaining(self) -> float | None:
        return None if self.ends is None else max(self.ends - time.monotonic(), 0.0)

    @property
    def next_share(self) -> float | None:
        """The seconds for the next branch-and-bound solve."""
        return None if self.remaining is None else self.remaining / self.shares

    def part(self, fraction: float) -> "Deadline":
        """The deadline of a step that may take this fraction of the time that is left."""
        return Deadline.after(None if self.remaining is None else fraction * self.remaining)

    @property
    def passed(self) -> bool:
        return self.remaining == 0
