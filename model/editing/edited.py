"""The model of one batch sequence with the user's edit applied, and what its values amount to."""

import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from pyomo.core.base.var import VarData

from ..build import model_around
from ..check import Violation, check_schedule
from ..closures import Placement, placements
from ..curves import Array
from ..equations.declare import Model
from ..equations.maximum import Forgetting
from ..schedule import Schedule
from ..starts import SizeLimits
from ..values import every, holding, load_schedule, read_schedule
from .edits import Extend, active_objective, apply_edit, size_limits, unchecked
from .residuals import check_model, value_of

FAR_OFF = 1e-3  # a point further off than this is wrong, not imprecise


class EditedModel:
    """The model for the instance, the sequence and the closed hours of `start`.

    Attributes:
        pyomo: The Pyomo model.
        edit: What `extend` did to it.
        stalls: Whether a solver has stalled in the bend of the smooth max of (23).
        checks_fully: Whether a point is held to the Pyomo model, beside the independent check.
    """

    def __init__(
        self,
        start: Schedule,
        forgetting: Forgetting,
        extend: Extend | None,
        closures: Iterable[Placement] | None = None,
    ) -> None:
        self.instance = start.instance
        self.sequence = start.sequence
        self.batches = start.batches
        self.pyomo = model_around(start, forgetting, closures)
        self.edit = apply_edit(self.pyomo, extend)
        self.edited = extend is not None
        self.objective = active_objective(self.pyomo)
        self.stalls = False
        self.checks_fully = True
        # A model is full of cycles, which the garbage collector would take a tenth of a search to
        # find. So one that no edit or result can hold on to is taken apart when it is dropped.
        self._take_apart = weakref.finalize(self, self.pyomo.clear)
        self._take_apart.atexit = False
        if self.edited:
            self.hand_out()
        # The variables hold this until the first solve, so that the first load can be spared.
        self._fresh_start = None if self.edited else start

    def hand_out(self) -> Model:
        """The Pyomo model, for use after this object is gone."""
        self._take_apart.detach()
        return self.pyomo

    def suits(self, start: Schedule) -> bool:
        """Whether this is also the model of `start`."""
        has_its_sequence = np.array_equal(start.sequence, self.sequence)
        return has_its_sequence and placements(start) == tuple(self.pyomo._placements.values())

    def load(self, start: Schedule, own_values: Mapping[str, float | None] | None = None) -> None:
        """Set the variables to `start`, and those of the edit to `own_values`, by name."""
        is_loaded = self._fresh_start is not None and _is_same(start, self._fresh_start)
        if not is_loaded:
            load_schedule(self.pyomo, start)
        self._fresh_start = None
        for name, variable in self._own_variables.items():
            if own_values and name in own_values and not variable.fixed:
                variable.set_value(own_values[name], skip_validation=True)
        if self.edit.written:
            self.edit.written.restart()

    def own_values(self) -> dict[str, float | None]:
        """The values of the variables that the edit and its rewriting have added, by name."""
        return {name: variable.value for name, variable in self._own_variables.items()}

    @cached_property
    def _own_variables(self) -> dict[str, VarData]:
        return {variable.name: variable for variable in self.edit.variables}

    @contextmanager
    def holding_sizes(self, sizes: Array) -> Iterator[None]:
        """For a while, fix the sizes that are not NaN, and whatever follows from them alone."""
        m, written = self.pyomo, self.edit.written
        held = {i: size for i, size in enumerate(sizes, 1) if not np.isnan(size)}
        values = [(m.Q[i], size) for i, size in held.items()]
        for i, count in self._bundles.items():
            if i in held:
                values.append((count, round(held[i] / m.bundle_of[m.order_of[i]])))
        with holding(values), holding(written.determined() if written else ()):
            yield

    def has_fixed_sizes(self) -> bool:
        return all(size.fixed for size in self.pyomo.Q.values())

    def schedule(self) -> Schedule:
        return read_schedule(self.pyomo, self.instance)

    def cost(self) -> float:
        """The objective, with the sign of a minimisation. It is infinite if it has no value."""
        value = value_of(self.objective)
        if value is None:
            return np.inf
        return value if self.objective.is_minimizing() else -value

    def integers(self) -> list[VarData]:
        """The integer variables that are free."""
        return [variable for variable in self._integers if not variable.fixed]

    def has_choices(self) -> bool:
        """Whether any free integer is something other than a size."""
        sizes = {id(size) for size in (*self.pyomo.Q.values(), *self._bundles.values())}
        return any(id(variable) not in sizes for variable in self.integers())

    @cached_property
    def _integers(self) -> list[VarData]:
        m = self.pyomo
        has_big_m = m.component("remembers") is not None
        if not (self.edited or self.instance.whole_parts or has_big_m):
            return []
        return [variable for variable in every(m) if variable.is_integer()]

    @cached_property
    def _bundles(self) -> dict[int, VarData]:
        has_bundles = self.instance.bundle and self.pyomo.component("bundles") is not None
        return dict(self.pyomo.bundles.items()) if has_bundles else {}

    def size_limits(self) -> SizeLimits:
        if self.edited:
            return size_limits(self.pyomo, self.edit)
        return SizeLimits.of(self.instance, self.sequence)

    def worst_violation(self, tolerance: float) -> Violation | None:
        """What the present values break the most, or None if they pass.

        The independent check comes first, then the edit as it was written. Unless these find the
        point far off, the rows of the Pyomo model are checked too.
        """
        skip = unchecked(self.edit.replaced)
        found = check_schedule(self.schedule(), skip=skip, tolerance=tolerance)
        if written := self.edit.written:
            written.settle()
            found += written.violations(tolerance)
        is_far_off = any(violation.amount > FAR_OFF for violation in found)
        if self.checks_fully and not is_far_off:
            found += check_model(self.pyomo, tolerance, self.edit.rows)
        return max(found, key=lambda violation: violation.amount, default=None)


def _is_same(one: Schedule, other: Schedule) -> bool:
    return np.array_equal(one.sizes, other.sizes) and np.array_equal(one.start, other.start)
