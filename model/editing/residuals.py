"""Hold the values in a Pyomo model to that model, whatever it has been edited into."""

import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.core.expr.visitor import identify_variables, replace_expressions

from ..check import TOLERANCE, Violation
from ..equations.declare import Model
from ..equations.maximum import smoothed_by
from ..values import every
from .evaluation import evaluated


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
    m: Model, tolerance: float = TOLERANCE, own_rows: Iterable[Any] = ()
) -> list[Violation]:
    """The active constraints, bounds and integer domains that the present values break.

    Each row is measured on its own scale. That takes long to find, so it is spared for a built-in
    row whose excess is negligible on any scale that such rows have. `own_rows` are the edit's.
    """
    found = []
    for variable in every(m):
        value, (lower, upper) = variable.value, variable.bounds
        if value is None:  # in no active constraint, or else that constraint fails below
            continue
        outside = -_slack(value, lower, upper)
        if outside > 0 and (amount := outside / typical_size(m, variable)) > tolerance:
            message = f"{variable.name} = {value:.6g} is outside its bounds {lower}, {upper}"
            found.append(Violation(variable.parent_component().name, message, amount))
        elif variable.is_integer() and (amount := abs(value - round(value))) > tolerance:
            message = f"{variable.name} = {value:.6g} is not a whole number"
            found.append(Violation(variable.parent_component().name, message, amount))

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
            message = f"{row.name} {fault}"
            found.append(Violation(row.parent_component().name, message, amount))
    for goal in m.component_data_objects(pyo.Objective, active=True):
        if value_of(goal) is None:
            found.append(Violation(goal.name, f"{goal.name} cannot be evaluated", math.inf))
    return found


def slack(row: Any) -> float:
    """How far inside its limits a constraint is: negative if broken, −∞ if it has no value."""
    try:
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        try:
            value = evaluated(body)
        except RecursionError:
            value = pyo.value(body, exception=False)
        return -math.inf if value is None else _slack(float(value), lower, upper)
    except (ArithmeticError, TypeError, ValueError):
        return -math.inf


def value_of(expression: Any) -> float | None:
    """The present value, or None if there is no finite one."""
    try:
        value = float(pyo.value(expression, exception=False))
    except (ArithmeticError, TypeError, ValueError):
        return None
    return value if math.isfinite(value) else None


def row_scale(m: Model, row: Any, size: Callable[[Any], float] | None = None) -> float:
    """The most that a constraint's body moves when one variable moves by its typical size.

    An integer or a fixed variable is exact and excuses little, or a big M would excuse anything.
    """
    free, exact = _moves(m, row, size)
    if not free and not exact:  # it is flat here, so that only its own values give it a scale
        values = (value_of(row.body), row.lb, row.ub)
        return min(max(abs(value or 0) for value in values), 1.0) or 1.0
    largest_exact = max(exact, default=0.0)
    return max(free, default=min(largest_exact, 1.0)) + 1e8 * math.ulp(largest_exact)


def is_near(m: Model, tolerance: float) -> bool:
    """Whether every row holds as a solver sees it, whose tolerance a big M does magnify."""
    rows = m.component_data_objects(pyo.Constraint, active=True)
    broken = ((row, excess) for row in rows if (excess := -slack(row)) > tolerance)
    return all(excess <= tolerance * sum(chain(*_moves(m, row))) for row, excess in broken)


def _moves(
    m: Model, row: Any, size: Callable[[Any], float] | None = None
) -> tuple[list[float], list[float]]:
    """What a move of each variable does to a row: of those that are free, and that are exact."""
    try:
        slopes = gradient(row.body)
    except Exception:  # Pyomo has no derivative of some functions, such as Expr_if
        slopes = [(variable, 1.0) for variable in identify_variables(row.body)]
    free, exact = list[float](), list[float]()
    for variable, slope in slopes:
        move = abs(slope) * (size(variable) if size else typical_size(m, variable))
        if 0 < move < math.inf:
            is_exact = variable.fixed or variable.is_integer()
            (exact if is_exact and variable.parent_component().name != "Q" else free).append(move)
    return free, exact


def gradient(expression: Any) -> list[tuple[Any, float]]:
    """Each variable with the derivative at its present value. One fixed at 0 may have none."""
    variables = list(identify_variables(expression))
    if zeros := {id(v): 0.0 for v in variables if v.fixed and v.value == 0}:
        expression = replace_expressions(expression, zeros)
        variables = list(identify_variables(expression))
    slopes = differentiate(expression, wrt_list=variables, mode="reverse_numeric")
    return list(zip(variables, slopes, strict=True))


def equation_of(component: Any) -> tuple[str, str]:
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


def _least_size(variable: Any) -> float:
    """For a variable with no scale of its own, lest a solver's noise around zero be its size."""
    lower, upper = variable.bounds
    return 1.0 if lower is None or upper is None else min(upper - lower, 1.0) or 1.0


def typical_size(m: Model, variable: Any) -> float:
    """A variable's typical size, and no finer than a float can resolve its value."""
    factors, size = getattr(m, "scaling_factor", None), abs(variable.value or 0)
    factor = None if factors is None else factors.get(variable)
    if not math.isfinite(size):
        return 1.0
    return 1 / factor + 1e8 * math.ulp(size) if factor else max(size, _least_size(variable))
