"""The constraints and bounds without slack, under the names that their authors gave them."""

from collections.abc import Iterator, Mapping

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables

from ..model.editing.edited import EditedModel
from ..model.editing.edits import Edit
from ..model.editing.residuals import (
    DIFFERENTIATION_ERRORS,
    equation_of,
    gradient,
    row_scale,
    slack,
    typical_size,
)
from ..model.editing.rewriting.ranges import Bounds
from ..model.editing.rewriting.written import Written
from ..model.equations.declare import Model
from ..model.values import holding, restore
from .result import Binding
from .settings import Deadline
from .single.descent import polish
from .single.solution import Solution

Duals = Mapping[ConstraintData, float]
_DEFINITIONS = {f"({number})" for number in range(22, 28)}  # they always bind, and limit nothing
_TIGHT = 1e-5  # a smaller slack, on the scale of its row or variable, is a solver's noise
_SAME_COST = 1e-6  # relative; with a larger change, IPOPT's duals would be those of another point


def duals_of(best: Solution, deadline: Deadline, sizes_held: bool) -> Duals:
    """The solver's duals. Branching gives none, so IPOPT adds them, with the integers held."""
    model = best.model
    if best.duals or model is None or best.interrupted or deadline.passed:
        return best.duals
    if not (model.edited and model.has_choices()):
        return best.duals
    sizes = model.pyomo.Q.values() if sizes_held else ()
    with holding((size, size.value) for size in sizes):
        output = polish(model, deadline)
    has_stayed = abs(model.cost() - best.cost) <= _SAME_COST * abs(best.cost)
    restore(best.point)
    return output.duals if has_stayed else {}


def binding(model: EditedModel, duals: Duals, sizes_held: bool) -> tuple[Binding, ...]:
    """What binds at the model's present values, the largest dual first."""
    found = [*_binding_rows(model, duals), *_binding_bounds(model, duals, sizes_held)]
    return tuple(sorted(found, key=lambda row: -abs(row.dual or 0)))


def _binding_rows(model: EditedModel, duals: Duals) -> Iterator[Binding]:
    m = model.pyomo
    written = model.edit.written or Written(m)

    def is_tight(row: ConstraintData) -> bool:
        return row.equality or slack(row) <= _TIGHT * scale_of(row)

    def scale_of(row: ConstraintData) -> float:
        if model.edited or model.has_choices():
            return row_scale(m, row)
        # The built-in inequalities only add and subtract variables, so no derivative is needed.
        return max(typical_size(m, variable) for variable in identify_variables(row.expr))

    for family in m.component_objects(pyo.Constraint, active=True):
        equation, _ = equation_of(family)
        is_helper = written.origin(family) is not family
        if equation in _DEFINITIONS or is_helper:
            continue
        for row in family.values():
            if row.active and is_tight(row):
                yield Binding(row.name, equation, duals.get(row))
    for row, stand_ins in written.limits:
        if written.in_force(row) and is_tight(row):
            known = [duals[stand_in] for stand_in in stand_ins if stand_in in duals]
            yield Binding(written.origin(row).name, "", sum(known) if known else None)


def _binding_bounds(model: EditedModel, duals: Duals, sizes_held: bool) -> Iterator[Binding]:
    """The bounds that the edit set, on built-in variables or on its own continuous ones."""
    m = model.pyomo
    sides = ComponentMap()
    for variable, built_bounds, is_fixed in model.edit.moved:
        if side := "fixed" if is_fixed else _binding_side(m, variable, built_bounds):
            sides[variable] = side
    for variable in _own_continuous(model.edit):
        if side := _binding_side(m, variable, (None, None)):
            sides[variable] = side
    costs = _reduced_costs(model, duals, list(sides)) if duals and sides else ComponentMap()
    for variable, side in sides.items():
        is_held_size = sizes_held and variable.parent_component() is m.Q
        is_held = is_held_size or not variable.is_continuous()
        yield Binding(f"{variable.name}.{side}", "bound", 0.0 if is_held else costs.get(variable))


def _binding_side(m: Model, variable: VarData, built_bounds: Bounds) -> str | None:
    """The side, "ub" or "lb", on which `variable` sits on a bound that is not built in."""
    if variable.value is None:
        return None
    built_lower, built_upper = built_bounds
    for side, bound, built in (("ub", variable.ub, built_upper), ("lb", variable.lb, built_lower)):
        is_the_edits = bound not in (None, built)
        if is_the_edits and abs(variable.value - bound) <= _TIGHT * typical_size(m, variable):
            return side
    return None


def _own_continuous(edit: Edit) -> Iterator[VarData]:
    """The edit's free continuous variables, but for those that an SOS holds at zero."""
    in_an_sos = ComponentSet()
    for rule in edit.written.rules if edit.written else ():
        if rule.source.ctype is pyo.SOSConstraint:
            in_an_sos.update(rule.source.get_variables())
    for entry in edit.own:
        if entry.ctype is pyo.Var and entry.is_continuous() and not entry.fixed:
            is_held_at_zero = entry in in_an_sos and abs(entry.value or 0) <= _TIGHT
            if not is_held_at_zero:
                yield entry


def _reduced_costs(model: EditedModel, duals: Duals, variables: list[VarData]) -> ComponentMap:
    """The derivative of the Lagrangian by each variable that has one: the dual of its bound."""
    costs = ComponentMap((variable, 0.0) for variable in variables)
    terms = [(model.objective.expr, 1.0), *((row.body, -dual) for row, dual in duals.items())]
    for expression, weight in terms:
        used = [variable for variable in identify_variables(expression) if variable in costs]
        if not used:
            continue
        try:
            derivatives = ComponentMap(gradient(expression))
        except DIFFERENTIATION_ERRORS:
            derivatives = ComponentMap()
        for variable in used:
            if variable in derivatives:
                costs[variable] += weight * derivatives[variable]
            else:
                del costs[variable]
    return costs
