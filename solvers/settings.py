"""How a solve is to be run, and the clock that it runs against."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from ..data import InputError
from ..model.edits import Extend
from ..model.maximum import Forgetting
from .backend import Options
from .result import Attempt

Search = Literal["auto", "algorithm1", "bracket", "all"]


@dataclass(frozen=True)
class Settings:
    """The keywords of `solve`, which explains them."""

    batches: int | None = None
    search: Search = "auto"
    starts: int = 1
    seed: int = 0
    solver: str | None = None
    executable: str | Path | None = None
    options: Options | None = None
    forgetting: Forgetting = "smooth"
    extend: Extend | None = None
    time_limit: float | None = None
    bound: bool = False
    verbose: bool = False
    progress: Callable[[Attempt], object] | None = None

    def __post_init__(self) -> None:
        for name, kind in (("search", Search), ("forgetting", Forgetting)):
            if (given := getattr(self, name)) not in get_args(kind):
                raise InputError(f"{name}: must be {' or '.join(get_args(kind))} (got {given!r})")
        for name, least, most in (("starts", 1, 10_000), ("seed", 0, 2**63)):
            if not (isinstance(given := getattr(self, name), int) and least <= given <= most):
                raise InputError(f"{name}: must be a whole number, {least} to {most} (got {given})")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(
                f"time limit: must be a number of seconds over 0 (got {self.time_limit})"
            )
        if self.extend is not None and not callable(self.extend):
            raise InputError("extend: must be a function that takes the model")


class OutOfTime(Exception):
    """The time limit or Ctrl-C ends the search."""


class Clock:
    """The time that is left, and whether the user has pressed Ctrl-C."""

    def __init__(self, limit: float | None) -> None:
        self.began = time.monotonic()
        self.limit = limit
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def remaining(self) -> float | None:
        return None if self.limit is None else max(self.limit - self.elapsed, 0.0)

    @property
    def over(self) -> bool:
        return self.interrupted or self.remaining == 0
