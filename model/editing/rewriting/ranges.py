"""How far an edit's variables can reach, which is what the M of a big-M row must cover."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.errors import PyomoException
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr, fbbt
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from ...equations.declare import Term
from ..kinds import in_disjunct
from ..residuals import EVALUATION_ERRORS, value_of
from .written import Written

Range = tuple[float, float]
Bounds = tuple[float | None, float | None]  # as Pyomo has them, with None for no bound
MARGIN = 10  # an assumed bound is this many times what the variable's rows suggest
PROPAGATION_ROUNDS = 3  # each carries a bound at least one row further
_INTERVAL_ERRORS = (PyomoException, *EVALUATION_ERRORS)


class _OpenRow(NamedTuple):
    """A row with its free variables, of which at least one lacks a bound."""

    row: ConstraintData
    variables: list[VarData]


def interval(expression: Term) -> Range:
    """The least and the most that `expression` can be within its variables' bounds."""
    if pyo.is_fixed(expression) and (value := value_of(expression)) is not None:
        return value, value
    try:
        return as_range(compute_bounds_on_expr(expression))
    except _INTERVAL_ERRORS:  # as for a root of what may be negative
        return -math.inf, math.inf


def as_range(bounds: Bounds) -> Range:
    lower, upper = bounds
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def is_bounded(variable: VarData) -> bool:
    return variable.fixed or None not in variable.bounds


@contextmanager
def bounded(ranges: Iterable[tuple[VarData, Bounds]]) -> Iterator[None]:
    """Give variables these bounds for a while."""
    before = []
    for variable, bounds in ranges:
        before.append((variable, variable.lower, variable.upper))
        variable.bounds = bounds
    try:
        yield
    finally:
        for variable, lower, upper in reversed(before):
            variable.lower, variable.upper = lower, upper


def ranges_of(
    written: Written, needed: ComponentMap, rows: list[ConstraintData], near: ComponentMap
) -> ComponentMap:
    """A finite range for each variable in `needed`, which maps it to a component that needs one.

    It is the variable's bounds, else what `rows` imply, else an assumption, which is recorded.
    So is a cut to the range in `near`, for a bound so far off that it would make M useless.
    """
    variables = [variable for variable in needed if not variable.fixed]
    open_rows = [] if all(map(is_bounded, variables)) else _open_rows(rows)
    implied = _implied_ranges([entry for entry in open_rows if not in_disjunct(entry.row)])
    magnitudes = _magnitudes(open_rows)
    ranges, warned_of = ComponentMap(), set()
    for variable in variables:
        known = as_range(variable.bounds)
        if is_bounded(variable):
            assumed, cause = near.get(variable, known), "is bounded too loosely"
        else:
            known = implied.get(variable, known)
            hints = (1.0, magnitudes.get(variable, 0), variable.value or 0, *known)
            reach = MARGIN * _largest_finite(hints)
            assumed, cause = (-reach, reach), "lacks a bound"
        lower, upper = max(known[0], assumed[0]), min(known[1], assumed[1])
        ranges[variable] = lower, upper
        family = variable.parent_component().name
        if (lower, upper) != known and family not in warned_of:
            warned_of.add(family)
            user = written.origin(needed[variable]).parent_component().name
            written.assumptions.append(
                f"{family} {cause} for the binaries of {user}, so {variable.name} is taken to lie "
                f"between {lower:.6g} and {upper:.6g}. A better schedule may lie outside; give it "
                "bounds of your own."
            )
    return ranges


def _open_rows(rows: list[ConstraintData]) -> list[_OpenRow]:
    found = (_OpenRow(row, list(identify_variables(row.body, include_fixed=False))) for row in rows)
    return [entry for entry in found if not all(map(is_bounded, entry.variables))]


def _implied_ranges(rows: list[_OpenRow]) -> ComponentMap:
    """The bounds that these rows imply, by Pyomo's feasibility-based bound tightening."""
    variables = ComponentSet(variable for entry in rows for variable in entry.variables)
    with bounded((variable, variable.bounds) for variable in variables):  # fbbt changes them
        try:
            for entry in PROPAGATION_ROUNDS * rows:
                fbbt(entry.row)
        except _INTERVAL_ERRORS:  # the rows conflict, and imply anything
            return ComponentMap()
        return ComponentMap((variable, as_range(variable.bounds)) for variable in variables)


def _magnitudes(rows: list[_OpenRow]) -> ComponentMap:
    """For each unbounded variable, the most that it takes to balance the rest of a row."""
    magnitudes = ComponentMap((v, 0.0) for r in rows for v in r.variables if not is_bounded(v))
    for _ in range(2):  # the second round reaches those that meet only other unbounded ones
        known = ComponentMap(magnitudes.items())
        for row, variables in rows:
            form = generate_standard_repn(row.body, quadratic=False)
            coefficients = ComponentMap(zip(form.linear_vars, form.linear_coefs, strict=True))
            unbounded = [variable for variable in variables if variable in known]
            for variable in unbounded:
                others = [(v, (-known[v], known[v])) for v in unbounded if v is not variable]
                with bounded([(variable, (0, 0)), *others]):
                    rest = _largest_finite((*interval(row.body), row.lb or 0, row.ub or 0))
                needed = rest / abs(coefficients.get(variable) or 1)
                magnitudes[variable] = max(magnitudes[variable], needed)
    return magnitudes


def _largest_finite(numbers: Iterable[float]) -> float:
    return max(abs(number) for number in numbers if math.isfinite(number))
