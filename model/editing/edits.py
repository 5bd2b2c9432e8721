"""Apply a user's `extend(model)`, and find out what it changed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from ...data import InputError
from ..curves import Array
from ..equations.declare import Model
from .extension import Extend
from .residuals import value_of

SYMBOLS = ("Q", "B", "T", "alpha", "beta", "f", "I", "J")
# The largest families, none of which limits a size alone.
_ON_TIMES = {"batch_time", "retained_experience", "forgetting_gradient", "deterioration"}
# The plain check folds some equations into others, and so cannot outlive their replacement.
_FOLDED_INTO = {
    "forgetting_gradient": "retained_experience",
    "interruption": "retained_experience",
    "max_split": "retained_experience",
    "max_above": "retained_experience",
    "max_below": "retained_experience",
    "waiting": "deterioration",
}


@dataclass(frozen=True)
class Edit:
    """What an edit did to one model. `replaced` names the built-in components that it changed."""

    replaced: frozenset[str] = frozenset()
    uses_gradient: bool = False
    bounds: list[tuple[Any, tuple[float, float]]] = field(default_factory=list)
    changed_anything: bool = False
    own: tuple[Any, ...] = ()  # the user's variables and named expressions

    def values(self) -> dict[str, float | None]:
        """The user's variables and named expressions by name, with None for no value."""
        entries = (entry for component in self.own for entry in component.values())
        return {entry.name: value_of(entry) for entry in entries}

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
    """The families that the plain check must pass over once `replaced` have been edited."""
    return {_FOLDED_INTO.get(name, name) for name in replaced}


def apply_edit(m: Model, extend: Extend | None) -> Edit:
    """Call `extend(m)`, and compare the model with what it was before."""
    if extend is None:
        return Edit()
    before, symbols = _fingerprint(m), [m.component(name) for name in SYMBOLS]
    bounds = [(entry, entry.bounds) for symbol in symbols for entry in symbol.values()]
    outline, known = _outline(m), set(map(id, m.component_objects()))
    extend(m)
    outline_changed = _outline(m) != outline
    for name, symbol in zip(SYMBOLS, symbols, strict=True):
        if m.component(name) is not symbol:
            raise InputError(f"extend: m.{name} must stay; fix it, or replace its equation")
    if active_objective(m) is None:
        raise InputError("extend: the model is left with no active objective")
    after = _fingerprint(m)
    replaced = {
        name
        for name, parts in before.items()
        if len(parts) != len(after.get(name, ()))
        or any(old is not new for old, new in zip(parts, after.get(name, ()), strict=True))
    }
    if m.component("break_offset") is not None and not _active(m.component("forgetting_gradient")):
        m.break_offset.store_values(0.0)  # it served (24) alone, and would now bend (23)
    changed = [
        part for name in after if name in replaced or name not in before for part in after[name]
    ]
    uses_gradient = (
        "retained_experience" in unchecked(tuple(replaced))
        or any(f.fixed or f.bounds != limits for f, limits in bounds if f.parent_component() is m.f)
        or any(v.parent_component() is m.f for part in changed for v in identify_variables(part))
    )
    free = [pair for pair in bounds if not pair[0].fixed]
    own = tuple(c for c in m.component_objects((pyo.Var, pyo.Expression)) if id(c) not in known)
    return Edit(frozenset(replaced), uses_gradient, free, outline_changed or bool(replaced), own)


def _outline(m: Model) -> list[Any]:
    """All that an edit can change besides the built-in equations."""
    parameters = (p for p in m.component_objects(pyo.Param) if p.mutable)
    return [
        [component.name for component in m.component_objects()],
        [
            (v.bounds, v.is_integer(), v.fixed, v.fixed and v.value)
            for v in m.component_data_objects(pyo.Var)
        ],
        [parameter.extract_values() for parameter in parameters],
    ]


def _active(component: Any) -> list[Any]:
    """The active expressions of a constraint or an objective, which may have been deleted."""
    return [] if component is None else [entry.expr for entry in component.values() if entry.active]


def _fingerprint(m: Model) -> dict[str, list[Any]]:
    """Each component's active expressions, and the zero cases that belong to (23) and (25)."""
    found = {
        component.name: _active(component)
        for component in m.component_objects((pyo.Constraint, pyo.Objective), active=True)
    }
    for name, variable in (("retained_experience", m.alpha), ("deterioration", m.beta)):
        found.setdefault(name, []).extend(v.value for v in variable.values() if v.fixed)
    return found


def active_objective(m: Model) -> Any:
    """The one active objective, or None."""
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        names = " and ".join(objective.name for objective in objectives[:3])
        raise InputError(f"{names} are both active objectives: deactivate() all but one")
    return objectives[0] if objectives else None


def has_integers(m: Model) -> bool:
    return any(not (v.fixed or v.is_continuous()) for v in m.component_data_objects(pyo.Var))


def size_limits(m: Model) -> tuple[Array, Array]:
    """The least and most of each Q, by its bounds and by constraints on that Q alone."""
    limits = np.array([(q.value, q.value) if q.fixed else q.bounds for q in m.Q.values()], float)
    limits = np.where(np.isnan(limits), [0, np.inf], limits)
    for family in m.component_objects(pyo.Constraint, active=True):
        if family.name in _ON_TIMES:
            continue
        for row in family.values():
            if not row.active:
                continue
            form = generate_standard_repn(row.body, quadratic=False)
            alone = form.linear_vars[0] if len(form.linear_vars) == 1 else None
            if form.is_linear() and alone is not None and alone.parent_component() is m.Q:
                ends = np.array([row.lb, row.ub], float)
                ends = np.where(np.isnan(ends), [-np.inf, np.inf], ends)
                low, high = sorted((ends - form.constant) / form.linear_coefs[0])
                limit = limits[alone.index() - 1]
                limit[:] = max(limit[0], low), min(limit[1], high)
    return limits[:, 0], limits[:, 1]
