"""The model of one N with the user's edit applied, and what its present values amount to."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from ..build import model_around
from ..check import Violation, check_schedule
from ..curves import Array
from ..equations.maximum import Forgetting
from ..schedule import Schedule
from ..values import every, holding, load_schedule, read_schedule
from .edits import Extend, active_objective, apply_edit, size_limits, unchecked
from .residuals import check_model, value_of

FAR_OFF = 1e-3  # a point further off than this is wrong, not imprecise


class EditedModel:
    """`pyomo` is the model for the instance and N of `start`, and `edit` what was done to it."""

    def __init__(self, start: Schedule, forgetting: Forgetting, extend: Extend | None) -> None:
        self.instance, self.batches = start.instance, start.batches
        self.pyomo = model_around(start, forgetting)
        self.edit, self.edited = apply_edit(self.pyomo, extend), extend is not None
        self.objective = active_objective(self.pyomo)
        self.stalls = False  # whether a solver has stalled in the bend of its max
        self.thorough = True  # a search may put off the Pyomo part of the check until it is over
        self._fresh = None if self.edited else start  # what the variables hold until a first load

    def load(self, start: Schedule) -> None:
        if start is not self._fresh:
            load_schedule(self.pyomo, start)
        self._fresh = None
        if self.edit.written:
            self.edit.written.restart()

    @contextmanager
    def holding_sizes(self, sizes: Array) -> Iterator[None]:
        """Fix the sizes for a while, and the helper variables that follow from them alone."""
        written = self.edit.written
        with (
            holding(zip(self.pyomo.Q.values(), sizes, strict=True)),
            holding(written.determined() if written else ()),
        ):
            yield

    def schedule(self) -> Schedule:
        return read_schedule(self.pyomo, self.instance)

    def cost(self) -> float:
        """The objective, with the sign of a minimisation."""
        value = value_of(self.objective)
        return np.inf if value is None else value * (1 if self.objective.is_minimizing() else -1)

    @cached_property
    def _discrete(self) -> list[Any]:
        return [v for v in every(self.pyomo) if v.is_integer()]

    def integers(self) -> list[Any]:
        return [variable for variable in self._discrete if not variable.fixed]

    def size_limits(self) -> tuple[Array, Array]:
        """The least and the most that each size may be."""
        if self.edited:
            return size_limits(self.pyomo, self.edit)
        return self.instance.smallest_batch * (
            ones := np.ones(self.batches)
        ), self.instance.largest_batch * ones

    def worst_violation(self, tolerance: float) -> Violation | None:
        """By the plain check and, unless that finds it far off, by the Pyomo model too.

        An edit is checked as it was written, and as it was rewritten.
        """
        skip = unchecked(self.edit.replaced)
        found = check_schedule(self.schedule(), skip=skip, tolerance=tolerance)
        if written := self.edit.written:
            written.settle()
            found += written.violations(tolerance)
        if self.thorough and not any(violation.amount > FAR_OFF for violation in found):
            found += check_model(self.pyomo, tolerance)
        return max(found, key=lambda violation: violation.amount, default=None)
