"""The constraints and bounds without slack, under the names that their authors gave them."""

from collections.abc import Iterator, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.expr.visitor import identify_variables

from ..model.editing.edited import EditedModel
from ..model.editing.residuals import equation_of, gradient, row_scale, slack, typical_size
from ..model.values import holding, restore
from .result import Binding
from .settings import Deadline
from .single.descent import polish
from .single.solution import Solution

Duals = Mapping[Any, float]
_DEFINITIONS = {f"({number})" for number in range(22, 28)}  # they always bind, and limit nothing
_TIGHT = 1e-5


def duals_of(best: Solution, deadline: Deadline, sizes_held: bool) -> Duals:
    """The solver's duals. Branching gives none, so IPOPT adds them, with the integers held."""
    model = best.model
    if best.duals or model is None or best.interrupted or deadline.passed:
        return best.duals
    if not (model.edited and model.has_choices()):
        return best.duals
    with holding((q, q.value) for q in model.pyomo.Q.values() if sizes_held):
        output = polish(model, deadline)
    same = abs(model.cost() - best.cost) <= 1e-6 * abs(best.cost)
    restore(best.point)
    return output.duals if same else {}


def binding(model: EditedModel, duals: Duals, sizes_held: bool) -> tuple[Binding, ...]:
    """What binds at the model's present values, the largest dual first."""
    found = [*_rows(model, duals), *_bounds(model, duals, sizes_held)]
    return tuple(sorted(found, key=lambda row: -abs(row.dual or 0)))


def _rows(model: EditedModel, duals: Duals) -> Iterator[Binding]:
    m, written = model.pyomo, model.edit.written

    def is_tight(row: Any) -> bool:
        return row.equality or slack(row) <= _TIGHT * row_scale(m, row)

    for family in m.component_objects(pyo.Constraint, active=True):
        equation, _ = equation_of(family)
        if equation not in _DEFINITIONS and not (written and written.origin(family) is not family):
            for row in family.values():
                if row.active and is_tight(row):
                    yield Binding(row.name, equation, duals.get(row))
    for row, stand_ins in written.limits if written else ():
        if written and written.in_force(row) and is_tight(row):
            given = [duals[stand_in] for stand_in in stand_ins if stand_in in duals]
            yield Binding(written.origin(row).name, "", sum(given) if given else None)


def _bounds(model: EditedModel, duals: Duals, sizes_held: bool) -> Iterator[Binding]:
    """The bounds that the edit set, on its own continuous variables or on built-in ones."""
    m, edit, pressed = model.pyomo, model.edit, ComponentMap()
    own = [v for v in edit.own if v.ctype is pyo.Var and v.is_continuous() and not v.fixed]
    for source, _ in edit.written.rules if edit.written else ():
        if source.ctype is pyo.SOSConstraint:  # it is the choice that holds a member at zero
            members = ComponentSet(source.get_variables())
            own = [v for v in own if v not in members or abs(v.value or 0) > _TIGHT]
    for variable, built, fixed in (*edit.moved, *((v, (None, None), False) for v in own)):
        near = _TIGHT * typical_size(m, variable)
        for side, bound, was in zip(("lb", "ub"), variable.bounds, built, strict=True):
            known = bound not in (None, was) and variable.value is not None
            if fixed or (known and abs(variable.value - bound) <= near):
                pressed[variable] = "fixed" if fixed else side
    costs = _reduced_costs(model, duals, pressed) if duals and pressed else ComponentMap()
    for variable, side in pressed.items():
        held = not variable.is_continuous() or (sizes_held and variable.parent_component() is m.Q)
        yield Binding(f"{variable.name}.{side}", "bound", 0.0 if held else costs.get(variable))


def _reduced_costs(model: EditedModel, duals: Duals, variables: ComponentMap) -> ComponentMap:
    """The dual of a bound is what the rows' duals leave of the objective's derivative."""
    costs = ComponentMap((variable, 0.0) for variable in variables)
    terms = [(model.objective.expr, 1.0), *((row.body, -dual) for row, dual in duals.items())]
    for expression, weight in terms:
        if used := [variable for variable in identify_variables(expression) if variable in costs]:
            try:
                slopes = ComponentMap(gradient(expression))
            except Exception:  # Pyomo has no derivative of some functions, nor of a root at 0
                slopes = ComponentMap()
            for variable in used:
                if variable in slopes:
                    costs[variable] += weight * slopes[variable]
                else:
                    del costs[variable]
    return costs
