"""How far an edit's variables can reach, which is what the M of a big-M row must cover."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr, fbbt
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from ..kinds import in_disjunct
from ..residuals import value_of
from .written import Written

Range = tuple[float, float]
MARGIN = 10  # an assumed bound is this many times what the variable's rows suggest


def interval(expression: Any) -> Range:
    """The least and the most that `expression` can be within its variables' bounds."""
    if pyo.is_fixed(expression) and (value := value_of(expression)) is not None:
        return value, value
    with suppress(Exception):  # Pyomo's interval arithmetic has errors of several classes
        return _ends(*compute_bounds_on_expr(expression))
    return -math.inf, math.inf


def is_bounded(variable: Any) -> bool:
    return variable.fixed or None not in variable.bounds


@contextmanager
def bounded(ranges: Iterable[tuple[Any, tuple[float | None, float | None]]]) -> Iterator[None]:
    """Give variables these bounds for a while."""
    before = []
    for variable, ends in ranges:
        before.append((variable, variable.lower, variable.upper))
        variable.bounds = ends
    try:
        yield
    finally:
        for variable, lower, upper in reversed(before):
            variable.lower, variable.upper = lower, upper


def ranges_of(written: Written, needed: ComponentMap, rows: list[Any], near: ComponentMap) -> Any:
    """A finite range for each variable in `needed`, which maps it to a component that needs one.

    It is the variable's bounds, else what `rows` imply, else an assumption, which is recorded.
    So is a cut to the range in `near`, for a bound so far off that it would make M useless.
    """
    ranges = ComponentMap((v, _ends(*v.bounds)) for v in needed if not v.fixed)
    if not all(map(is_bounded, ranges)):
        uses = [(row, list(identify_variables(row.body, include_fixed=False))) for row in rows]
        uses = [(row, found) for row, found in uses if not all(map(is_bounded, found))]
        implied = _implied([use for use in uses if not in_disjunct(use[0])])
        sizes = _sizes(uses)
    told = set()
    for variable, known in ranges.items():
        if is_bounded(variable):
            lower, upper = near.get(variable, known)
            ranges[variable] = max(known[0], lower), min(known[1], upper)
            cause = "is bounded too loosely"
        else:
            known = lower, upper = implied.get(variable, known)
            ends = (abs(end) for end in (*known, variable.value or 0) if math.isfinite(end))
            reach = MARGIN * max([1.0, sizes.get(variable, 0), *ends])
            ranges[variable] = max(lower, -reach), min(upper, reach)
            cause = "lacks a bound"
        if ranges[variable] != known and (family := variable.parent_component().name) not in told:
            told.add(family)
            user = written.origin(needed[variable]).parent_component().name
            written.assumptions.append(
                f"{family} {cause} for the binaries of {user}, so {variable.name} is taken to lie "
                "between {:.6g} and {:.6g}. ".format(*ranges[variable])
                + "A better schedule may lie outside; give it bounds of your own."
            )
    return ranges


def _ends(lower: float | None, upper: float | None) -> Range:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _implied(uses: list[tuple[Any, list[Any]]]) -> ComponentMap:
    """The bounds that these rows imply, by Pyomo's interval propagation."""
    variables = ComponentSet(variable for _, found in uses for variable in found)
    with bounded((variable, variable.bounds) for variable in variables):
        try:
            for row, _ in 3 * uses:
                fbbt(row)
        except Exception:  # the rows conflict, and imply anything
            return ComponentMap()
        return ComponentMap((variable, _ends(*variable.bounds)) for variable in variables)


def _sizes(uses: list[tuple[Any, list[Any]]]) -> ComponentMap:
    """For each unbounded variable, the most that it takes to balance the rest of a row."""
    sizes = ComponentMap((v, 0.0) for _, found in uses for v in found if not is_bounded(v))
    for _ in range(2):  # the second round reaches those that meet only other unbounded ones
        known = ComponentMap(sizes.items())
        for row, found in uses:
            form = generate_standard_repn(row.body, quadratic=False)
            slopes = ComponentMap(zip(form.linear_vars, form.linear_coefs, strict=True))
            loose = [variable for variable in found if variable in known]
            for variable in loose:
                reaches = ((v, 0 if v is variable else known[v]) for v in loose)
                with bounded((v, (-reach, reach)) for v, reach in reaches):
                    ends = (*interval(row.body), row.lb or 0, row.ub or 0)
                most = max(abs(end) for end in ends if math.isfinite(end))
                sizes[variable] = max(sizes[variable], most / abs(slopes.get(variable) or 1))
    return sizes
