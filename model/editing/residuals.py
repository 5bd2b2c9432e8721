"""Hold the values in a Pyomo model to that model, whatever it has been edited into."""

import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.core.expr.calculus.diff_with_pyomo import DifferentiationException
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.visitor import identify_variables, replace_expressions

from ..check import TOLERANCE, Violation
from ..equations.declare import Model, Term
from ..equations.maximum import smoothed_by
from ..values import every

# What Pyomo raises for a quotient by zero, a variable with no value, or the root of a negative.
EVALUATION_ERRORS = (ArithmeticError, TypeError, ValueError)
# It also has no derivative of some functions, such as Expr_if.
DIFFERENTIATION_ERRORS = (DifferentiationException, *EVALUATION_ERRORS)
# A scale is at least this many units in the last place, so that the tolerance exceeds rounding.
_RESOLUTION = 1e8

Node: TypeAlias = NumericValue  # of an expression, whose leaves may also be plain numbers
SizeOf = Callable[[VarData], float]


class _Sensitivities(NamedTuple):
    """How far a row's body moves when each of its variables moves by its size."""

    free: list[float]
    exact: list[float]  # of the fixed and the integer variables, sizes apart


@contextmanager
def errors_unlogged() -> Iterator[None]:
    """Pyomo logs, at length, each error that it also raises."""

    def below_error(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    loggers = [logging.getLogger(name) for name in ("pyomo.core", "pyomo.common.numeric_types")]
    for logger in loggers:
        logger.addFilter(below_error)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(below_error)


def check_model(
    m: Model, tolerance: float = TOLERANCE, own_rows: Iterable[ConstraintData] = ()
) -> list[Violation]:
    """The active constraints, bounds and integer domains that the present values break.

    Each row is measured on its own scale. That takes long to find, so it is spared for a built-in
    row whose excess is negligible on any scale that such rows have. `own_rows` are the edit's.
    """
    found = [*_broken_domains(m, tolerance), *_broken_rows(m, tolerance, own_rows)]
    for objective in m.component_data_objects(pyo.Objective, active=True):
        if value_of(objective) is None:
            name = objective.name
            found.append(Violation(name, f"{name} cannot be evaluated", math.inf))
    return found


def _broken_domains(m: Model, tolerance: float) -> Iterator[Violation]:
    for variable in every(m):
        value = variable.value
        if value is None:  # it is in no active constraint, or else that constraint is broken
            continue
        lower, upper = variable.bounds
        outside = -_slack(value, lower, upper)
        if outside > 0 and (amount := outside / typical_size(m, variable)) > tolerance:
            message = f"{variable.name} = {value:.6g} is outside its bounds {lower}, {upper}"
            yield Violation(variable.parent_component().name, message, amount)
        elif variable.is_integer() and (amount := abs(value - round(value))) > tolerance:
            message = f"{variable.name} = {value:.6g} is not a whole number"
            yield Violation(variable.parent_component().name, message, amount)


def _broken_rows(
    m: Model, tolerance: float, own_rows: Iterable[ConstraintData]
) -> Iterator[Violation]:
    negligible = 0.1 * tolerance * min(1, typical_size(m, m.T[1, 1]))
    own = set(map(id, own_rows))
    with smoothed_by(m, 0):
        rows = m.component_data_objects(pyo.Constraint, active=True)
        excesses = [(row, -slack(row)) for row in rows]
    for row, excess in excesses:
        if excess <= (0 if id(row) in own else negligible):
            continue
        if (amount := excess / row_scale(m, row)) > tolerance:
            fault = f"is broken by {excess:.3g}" if excess < math.inf else "cannot be evaluated"
            yield Violation(row.parent_component().name, f"{row.name} {fault}", amount)


def slack(row: ConstraintData) -> float:
    """How far inside its limits a constraint is: negative if broken, −∞ if it has no value."""
    try:
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    except EVALUATION_ERRORS:
        return -math.inf
    value = value_of(body)
    return -math.inf if value is None else _slack(value, lower, upper)


def value_of(expression: Term) -> float | None:
    """The present value, or None if there is no finite one."""
    try:
        value = float(pyo.value(expression, exception=False))
    except EVALUATION_ERRORS:
        return None
    return value if math.isfinite(value) else None


def row_scale(m: Model, row: ConstraintData, size: SizeOf | None = None) -> float:
    """The most that a constraint's body moves when one variable moves by its typical size.

    An integer or a fixed variable is exact and excuses little, or a big M would excuse anything.
    """
    free, exact = _sensitivities(m, row, size)
    if not free and not exact:  # it is flat here, so that only its own values give it a scale
        largest = max(abs(value or 0) for value in (value_of(row.body), row.lb, row.ub))
        return min(largest, 1.0) or 1.0
    largest_exact = max(exact, default=0.0)
    scale = max(free) if free else min(largest_exact, 1.0)
    return scale + _RESOLUTION * math.ulp(largest_exact)


def is_near(m: Model, tolerance: float) -> bool:
    """Whether every row holds as a solver sees it, whose tolerance a big M does magnify."""
    for row in m.component_data_objects(pyo.Constraint, active=True):
        excess = -slack(row)
        if excess > tolerance:
            free, exact = _sensitivities(m, row)
            if excess > tolerance * sum(free + exact):
                return False
    return True


def _sensitivities(m: Model, row: ConstraintData, size: SizeOf | None = None) -> _Sensitivities:
    try:
        derivatives = gradient(row.body)
    except DIFFERENTIATION_ERRORS:
        derivatives = [(variable, 1.0) for variable in identify_variables(row.body)]
    found = _Sensitivities([], [])
    for variable, derivative in derivatives:
        move = abs(derivative) * (size(variable) if size else typical_size(m, variable))
        if not 0 < move < math.inf:
            continue
        is_size = variable.parent_component().name == "Q"
        if (variable.fixed or variable.is_integer()) and not is_size:
            found.exact.append(move)
        else:
            found.free.append(move)
    return found


def gradient(expression: Term) -> list[tuple[VarData, float]]:
    """Each variable with the derivative at its present value. One fixed at 0 may have none."""
    variables = list(identify_variables(expression))
    if zeros := {id(v): 0.0 for v in variables if v.fixed and v.value == 0}:
        expression = replace_expressions(expression, zeros)
        variables = list(identify_variables(expression))
    derivatives = differentiate(expression, wrt_list=variables, mode="reverse_numeric")
    return list(zip(variables, derivatives, strict=True))


def equation_of(component: Component) -> tuple[str, str]:
    """A component's equation number, such as "(20)", and the first line of its meaning."""
    rule = getattr(component, "rule", None)
    doc = component.doc or getattr(getattr(rule, "_fcn", None), "__doc__", None) or ""
    match = re.match(r"\s*(\(\d+\))?\s*(.*)", doc)
    return (match[1] or "", match[2]) if match else ("", "")


def _slack(value: float, lower: float | None, upper: float | None) -> float:
    if not math.isfinite(value):
        return -math.inf
    above = math.inf if lower is None else value - lower
    return above if upper is None else min(above, upper - value)


def _least_size(variable: VarData) -> float:
    """For a variable with no scale of its own, lest a solver's noise around zero be its size."""
    lower, upper = variable.bounds
    return 1.0 if lower is None or upper is None else min(upper - lower, 1.0) or 1.0


def typical_size(m: Model, variable: VarData) -> float:
    """A variable's typical size, and no finer than a float can resolve its value."""
    size = abs(variable.value or 0)
    if not math.isfinite(size):
        return 1.0
    if factor := getattr(m, "scaling_factor", {}).get(variable):
        return 1 / factor + _RESOLUTION * math.ulp(size)
    return max(size, _least_size(variable))
