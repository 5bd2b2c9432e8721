"""Apply a user's `extend(model)`, and find out what it changed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.piecewise import PiecewiseData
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
from .rewriting.written import Written

SYMBOLS = ("Q", "B", "T", "alpha", "beta", "f", "I", "J")
SIZE_LIMITS = ("all_parts", "minimum_batch", "maximum_batch", "whole_bundles")
EARLIEST_STARTS = ("time_zero", "release_dates")
REACH = 300  # in lead times: an M beyond this would drown in a solver's tolerance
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


@dataclass(frozen=True)
class Edit:
    """What an edit did to one model. `replaced` names the built-in components that it changed."""

    replaced: frozenset[str] = frozenset()
    uses_gradient: bool = False
    bounds: list[tuple[Any, tuple[float, float]]] = field(default_factory=list)  # as built
    changed_anything: bool = False
    own: tuple[Any, ...] = ()  # the user's variables and named expressions
    variables: tuple[Any, ...] = ()  # all that are not built in, those of the rewriting too
    rows: tuple[Any, ...] = ()  # the active rows that are not built in, once it is rewritten
    # Each built-in variable that it changed, with its bounds as built and whether it is now fixed.
    moved: tuple[tuple[Any, tuple[float, float], bool], ...] = ()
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
        for variable, (lower, upper) in self.bounds:
            family = variable.parent_component().name
            natural = family in ("T", "beta") or not variable.is_continuous()
            for bound, now in zip((lower, upper), variable.bounds, strict=True):
                near = abs(variable.value - bound) <= 1e-5 * abs(bound)
                if near and bound == now and not (natural and bound == lower):
                    pressed[family] = variable.name
        return list(pressed.values())


def unchecked(replaced: frozenset[str] | tuple[str, ...]) -> set[str]:
    """The families that the independent check must pass over once `replaced` have been edited."""
    return {_FOLDED_INTO.get(name, name) for name in replaced}


def apply_edit(m: Model, extend: Extend | None) -> Edit:
    """Call `extend(m)`, see what it changed, and rewrite that into plain rows or refuse it."""
    if extend is None:
        return Edit()
    original, near = Original(m), _near(m)
    bounds = [(entry, entry.bounds) for name in SYMBOLS for entry in m.component(name).values()]
    were_free = {id(entry) for entry, _ in bounds if not entry.fixed}
    extend(m)
    original.require_intact()
    replaced, same, changed = original.compare()
    added, warnings = original.added(), unread_suffixes(m)
    own = _own_entries(added)
    with errors_unlogged():
        written = rewrite(m, same, near)
    if (objective := active_objective(m)) is None:
        raise InputError("extend: the model is left with no active objective")
    if m.component("break_offset") is not None and not _is_active(m, "forgetting_gradient"):
        m.break_offset.store_values(0.0)  # it served (24) alone, and would now bend (23)

    rows = [r for r in m.component_data_objects(pyo.Constraint, active=True) if id(r) not in same]
    moved = [(v, was, v.fixed) for v, was in bounds if id(v) in were_free and id(v) not in same]
    used = [v for part in (*rows, objective) for v in identify_variables(part.expr)]
    for variable in used:
        if variable.value is None:
            variable.set_value(within(variable, 0), skip_validation=True)
    written.restart()
    uses_gradient = (
        "retained_experience" in unchecked(tuple(replaced))
        or any(variable.parent_component() is m.f for variable, _ in changed)
        or any(variable.parent_component() is m.f for variable in used)
    )
    acted = added or replaced or changed or not objective.is_minimizing() or original.is_retuned()
    if "batch_time" in replaced and m._placements:
        warnings.append(
            "The edit replaced (22), but the parts made before the shop closes still follow the "
            "built-in curve. Replace work_until_closure too."
        )
    built_in = {id(variable) for variable, _ in original.variables}
    return Edit(
        replaced=frozenset(replaced),
        uses_gradient=uses_gradient,
        bounds=[(variable, ends) for variable, ends in bounds if not variable.fixed],
        changed_anything=bool(acted),
        own=own,
        variables=tuple(variable for variable in every(m) if id(variable) not in built_in),
        rows=tuple(rows),
        moved=tuple(moved),
        written=written,
        warnings=(*warnings, *written.assumptions),
    )


def _near(m: Model) -> ComponentMap:
    """Narrower ranges for the times, where a far due date has made their bounds too wide."""
    due = max(m.d_of.values())
    reach = REACH * (due - min(start.value for start in m.B.values()))
    if reach >= m.T[1, 1].ub:
        return ComponentMap()
    near = ComponentMap((v, (-reach, reach)) for times in (m.T, m.I, m.J) for v in times.values())
    near.update((start, (due - reach, due)) for start in m.B.values())
    return near


def _own_entries(added: list[Any]) -> tuple[Any, ...]:
    """The variables and named expressions that the user declared, and Pyomo did not."""
    made = {id(getattr(c, "_autodisjuncts", None)) for c in added if c.ctype is Disjunction}
    return tuple(
        entry
        for component in added
        if component.ctype in (pyo.Var, pyo.BooleanVar, pyo.Expression)
        and not (component.is_reference() or component.local_name == "binary_indicator_var")
        and not any(
            isinstance(block, PiecewiseData)
            or id(block.parent_component()) in made
            or block.local_name.startswith("_")
            for block in enclosing(component)
        )
        for entry in component.values()
    )


def _is_active(m: Model, name: str) -> bool:
    return any(row.active for row in getattr(m, name, {}).values())


def active_objective(m: Model) -> Any:
    """The one active objective, or None."""
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        names = " and ".join(objective.name for objective in objectives[:3])
        raise InputError(f"{names} are both active objectives: deactivate() all but one")
    return objectives[0] if objectives else None


def has_integers(m: Model) -> bool:
    return any(not (v.fixed or v.is_continuous()) for v in every(m))


def size_limits(m: Model, edit: Edit) -> SizeLimits:
    """The least and most of each Q, by its bounds and by constraints on that Q alone."""
    limits = np.array([q.bounds for q in m.Q.values()], float)
    limits = np.where(np.isnan(limits), [0, np.inf], limits)
    for limit, q in zip(limits, m.Q.values(), strict=True):
        if q.fixed:
            limit[:] = max(limit[0], q.value), min(limit[1], q.value)
    for row in (*rows_of(m, SIZE_LIMITS), *edit.rows):
        if pyo.polynomial_degree(row.body) != 1:
            continue
        form = generate_standard_repn(row.body, quadratic=False)
        if len(form.linear_vars) == 1 and form.linear_vars[0].parent_component() is m.Q:
            ends = np.array([row.lb, row.ub], float)
            ends = np.where(np.isnan(ends), [-np.inf, np.inf], ends)
            low, high = sorted((ends - form.constant) / form.linear_coefs[0])
            limit = limits[form.linear_vars[0].index() - 1]
            limit[:] = max(limit[0], low), min(limit[1], high)
    return SizeLimits(limits[:, 0], limits[:, 1])


def rows_of(m: Model, names: tuple[str, ...]) -> list[Any]:
    """The active rows of those of these families that the model still has."""
    families = (family for family in m.component_objects(pyo.Constraint) if family.name in names)
    return [row for family in families for row in family.values() if row.active]
