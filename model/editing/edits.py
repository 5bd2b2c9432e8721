"""Apply a user's `extend(model)`, and find out what it changed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.component import Component, ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunction
from pyomo.repn import generate_standard_repn

from ...data import InputError
from ..equations.declare import Model
from ..starts import SizeLimits
from ..values import every, within
from .extension import Extend
from .kinds import enclosing
from .original import Original, unread_suffixes
from .residuals import errors_unlogged, value_of
from .rewriting import rewrite
from .rewriting.ranges import Range, as_range
from .rewriting.written import Written

SYMBOLS = ("Q", "B", "T", "alpha", "beta", "f", "I", "J")
SIZE_LIMITS = ("all_parts", "minimum_batch", "maximum_batch", "whole_bundles")
EARLIEST_STARTS = ("time_zero", "release_dates")
REACH = 300  # in lead times: an M beyond this would drown in a solver's tolerance
ON_A_BOUND = 1e-5  # relative to the bound
# The independent check folds some equations into others, and so cannot outlive their replacement.
_FOLDED_INTO = {
    "forgetting_gradient": "retained_experience",
    "interruption": "retained_experience",
    "max_split": "retained_experience",
    "max_above": "retained_experience",
    "max_below": "retained_experience",
    "forgetting_in_closure": "retained_experience",
    "work_until_closure": "retained_experience",
    "waiting": "deterioration",
}


class AsBuilt(NamedTuple):
    """A built-in variable with the bounds that it had before the edit."""

    variable: VarData
    bounds: Range


class Moved(NamedTuple):
    """A built-in variable that was free, and that the edit has bounded or fixed."""

    variable: VarData
    built_bounds: Range
    is_fixed: bool


@dataclass(frozen=True)
class Edit:
    """What an edit did to one model.

    Attributes:
        replaced: The names of the built-in families that it changed.
        uses_gradient: Whether f matters to it, so that no break may be lengthened for a solve.
        free: The built-in variables that it left free.
        moved: Those that it bounded or fixed.
        own: The user's variables and named expressions.
        variables: All variables that are not built in, those of the rewriting too.
        rows: The active rows that are not built in, once it is rewritten.
        written: The record of its rewriting; None if there is no edit.
    """

    replaced: frozenset[str] = frozenset()
    uses_gradient: bool = False
    changed_anything: bool = False
    free: tuple[AsBuilt, ...] = ()
    moved: tuple[Moved, ...] = ()
    own: tuple[ComponentData, ...] = ()
    variables: tuple[VarData, ...] = ()
    rows: tuple[ConstraintData, ...] = ()
    written: Written | None = None
    warnings: tuple[str, ...] = ()

    @property
    def rests_on_assumed_bounds(self) -> bool:
        """If so, a solver's proof holds only within them."""
        return bool(self.written and self.written.assumptions)

    @property
    def lifts_earliest_starts(self) -> bool:
        return not self.replaced.isdisjoint(EARLIEST_STARTS)

    def values(self) -> dict[str, float | None]:
        """The user's variables and named expressions by name, with None for no value."""
        return {entry.name: value_of(entry) for entry in self.own}

    def pressed_bounds(self) -> list[str]:
        """Built-in variables that now sit on a bound which was only meant to be out of the way."""
        pressed = {}
        for variable, (lower, upper) in self.free:
            symbol = variable.parent_component().name
            lower_is_natural = symbol in ("T", "beta") or not variable.is_continuous()
            on_lower = variable.lb == lower and _is_on(variable, lower) and not lower_is_natural
            on_upper = variable.ub == upper and _is_on(variable, upper)
            if on_lower or on_upper:
                pressed[symbol] = variable.name
        return list(pressed.values())


def _is_on(variable: VarData, bound: float) -> bool:
    return abs(variable.value - bound) <= ON_A_BOUND * abs(bound)


def unchecked(replaced: Iterable[str]) -> set[str]:
    """The families that the independent check must pass over once `replaced` have been edited."""
    return {_FOLDED_INTO.get(name, name) for name in replaced}


def apply_edit(m: Model, extend: Extend | None) -> Edit:
    """Call `extend(m)`, see what it changed, and rewrite that into plain rows or refuse it."""
    if extend is None:
        return Edit()
    original = Original(m)
    near = _near(m)
    as_built = [AsBuilt(v, v.bounds) for symbol in SYMBOLS for v in m.component(symbol).values()]
    were_free = [entry for entry in as_built if not entry.variable.fixed]

    extend(m)
    original.require_intact()
    changes = original.changes()
    added = original.added()
    own = _own_entries(added)
    warnings = unread_suffixes(m) + _warnings_on_closures(m, changes.replaced)
    with errors_unlogged():
        written = rewrite(m, changes.untouched, near)
    objective = active_objective(m)
    if m.component("break_offset") is not None and not rows_of(m, ("forgetting_gradient",)):
        m.break_offset.store_values(0.0)  # it served (24) alone, and would now bend (23)

    active_rows = m.component_data_objects(pyo.Constraint, active=True)
    rows = [row for row in active_rows if id(row) not in changes.untouched]
    used = [v for part in (*rows, objective) for v in identify_variables(part.expr)]
    for variable in used:
        if variable.value is None:
            variable.set_value(within(variable, 0), skip_validation=True)
    written.restart()

    touches_f = any(variable.parent_component() is m.f for variable in changes.variables + used)
    changed_a_component = bool(added or changes.replaced or changes.variables)
    built_in = {id(variable) for variable, _ in original.variables}
    return Edit(
        replaced=frozenset(changes.replaced),
        uses_gradient=touches_f or "retained_experience" in unchecked(changes.replaced),
        changed_anything=(
            changed_a_component or not objective.is_minimizing() or original.is_retuned()
        ),
        free=tuple(entry for entry in as_built if not entry.variable.fixed),
        moved=tuple(
            Moved(variable, bounds, variable.fixed)
            for variable, bounds in were_free
            if id(variable) not in changes.untouched
        ),
        own=own,
        variables=tuple(variable for variable in every(m) if id(variable) not in built_in),
        rows=tuple(rows),
        written=written,
        warnings=(*warnings, *written.assumptions),
    )


def _warnings_on_closures(m: Model, replaced: set[str]) -> list[str]:
    if "batch_time" not in replaced or "work_until_closure" in replaced or not m._placements:
        return []
    return [
        "The edit replaced (22), but the parts made before the shop closes still follow the "
        "built-in curve. Replace work_until_closure too."
    ]


def _near(m: Model) -> ComponentMap:
    """Narrower ranges for the times, where a far due date has made their bounds too wide."""
    due = max(m.d_of.values())
    reach = REACH * (due - min(start.value for start in m.B.values()))
    if reach >= m.T[1, 1].ub:
        return ComponentMap()
    near = ComponentMap((v, (-reach, reach)) for times in (m.T, m.I, m.J) for v in times.values())
    near.update((start, (due - reach, due)) for start in m.B.values())
    return near


def _own_entries(added: list[Component]) -> tuple[ComponentData, ...]:
    """The variables and named expressions that the user declared, and Pyomo did not."""
    disjunctions = (component for component in added if component.ctype is Disjunction)
    automatic = {id(getattr(disjunction, "_autodisjuncts", None)) for disjunction in disjunctions}

    def is_pyomos(component: Component) -> bool:
        if component.is_reference() or component.local_name == "binary_indicator_var":
            return True
        return any(
            isinstance(block, PiecewiseData)
            or id(block.parent_component()) in automatic
            or block.local_name.startswith("_")
            for block in enclosing(component)
        )

    with_values = (c for c in added if c.ctype in (pyo.Var, pyo.BooleanVar, pyo.Expression))
    return tuple(entry for c in with_values if not is_pyomos(c) for entry in c.values())


def active_objective(m: Model) -> ObjectiveData:
    """The one active objective."""
    if (objective := objective_if_any(m)) is None:
        raise InputError("extend: the model is left with no active objective")
    return objective


def objective_if_any(m: Model) -> ObjectiveData | None:
    """The one active objective, or None for a model that only asks to be feasible."""
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        names = " and ".join(objective.name for objective in objectives[:3])
        raise InputError(f"{names} are both active objectives: deactivate() all but one")
    return objectives[0] if objectives else None


def has_integers(m: Model) -> bool:
    return any(not (v.fixed or v.is_continuous()) for v in every(m))


def size_limits(m: Model, edit: Edit) -> SizeLimits:
    """The least and most of each Q, by its bounds and by constraints on that Q alone."""
    lower, upper = np.zeros(len(m.Q)), np.full(len(m.Q), np.inf)

    def tighten(size: VarData, least: float, most: float) -> None:
        place = size.index() - 1
        lower[place] = max(lower[place], least)
        upper[place] = min(upper[place], most)

    for size in m.Q.values():
        tighten(size, *as_range(size.bounds))
        if size.fixed:
            tighten(size, size.value, size.value)
    for row in (*rows_of(m, SIZE_LIMITS), *edit.rows):
        if pyo.polynomial_degree(row.body) != 1:
            continue
        form = generate_standard_repn(row.body, quadratic=False)
        if len(form.linear_vars) == 1 and form.linear_vars[0].parent_component() is m.Q:
            limits = np.array(as_range((row.lb, row.ub)))
            tighten(form.linear_vars[0], *sorted((limits - form.constant) / form.linear_coefs[0]))
    return SizeLimits(lower, upper)


def rows_of(m: Model, names: tuple[str, ...]) -> list[ConstraintData]:
    """The active rows of those of these families that the model still has."""
    families = (family for family in m.component_objects(pyo.Constraint) if family.name in names)
    return [row for family in families for row in family.values() if row.active]
