"""The .lp format, which stops at quadratics: the exact model if it fits, or else its tangent."""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.objective import ObjectiveData
from pyomo.repn import StandardRepn, generate_standard_repn

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.editing.residuals import gradient
from ...model.equations.declare import Model


def is_quadratic(model: Model) -> bool:
    return all(form.nonlinear_expr is None for _, form in _forms(model))


def fit_for_lp(model: Model) -> str:
    """Linearise `model` in place if it is more than quadratic, and say what it then is."""
    if not is_quadratic(model):
        _linearise(model)
        return (
            "A first-order linearisation about the solved schedule, not the exact model. It is "
            "linear, and so convex; it holds only near that schedule, and bounds nothing."
        )
    if all(_is_convex(part, form) for part, form in _forms(model)):
        return "The exact model, which is at most quadratic, and convex."
    return (
        "The exact model, which is quadratic and nonconvex. It needs a global solver such as "
        "SCIP; HiGHS may call a wrong answer optimal."
    )


def _forms(model: Model) -> list[tuple[ConstraintData | ObjectiveData, StandardRepn]]:
    objective = active_objective(model)
    rows = model.component_data_objects(pyo.Constraint, active=True)
    parts = [(objective, objective.expr), *((row, row.body) for row in rows)]
    return [(part, generate_standard_repn(expression)) for part, expression in parts]


def _linearise(model: Model) -> None:
    for part, form in _forms(model):
        if form.is_linear():
            continue
        is_row = part.ctype is pyo.Constraint
        expression = part.body if is_row else part.expr
        try:
            slopes = [(v, slope) for v, slope in gradient(expression) if not v.fixed]
        except Exception as error:
            raise InputError(f"{part.name} has no derivative to linearise it by") from error
        level = pyo.value(expression) - sum(slope * v.value for v, slope in slopes)
        tangent = level + sum(slope * v for v, slope in slopes)
        if not is_row:
            part.set_value(tangent)
        else:
            part.set_value((tangent, part.ub) if part.equality else (part.lb, tangent, part.ub))


def _is_convex(part: ConstraintData | ObjectiveData, form: StandardRepn) -> bool:
    if not form.quadratic_vars:
        return True
    if part.ctype is pyo.Objective:
        sign = 1 if part.is_minimizing() else -1
    elif part.has_lb() and part.has_ub():
        return False
    else:
        sign = 1 if part.has_ub() else -1
    places = {id(v): None for pair in form.quadratic_vars for v in pair}
    if places.keys() - {id(a) for a, b in form.quadratic_vars if a is b}:
        return False  # a variable in a product, without its own square
    index = {key: place for place, key in enumerate(places)}
    matrix = np.zeros((len(index), len(index)))
    for (a, b), weight in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
        matrix[index[id(a)], index[id(b)]] += sign * weight
    return bool(np.linalg.eigvalsh(matrix + matrix.T).min() >= -1e-12 * np.abs(matrix).max())
