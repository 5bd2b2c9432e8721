"""Rewrite a model into what every solver and file format takes: plain rows, and integers."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.piecewise import Bound, PiecewiseData
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity
from pyomo.network import Arc

from ....data import InputError
from ...equations.declare import Model
from ...values import every
from ..kinds import PLAIN, REWRITTEN, active, in_disjunct, kinds_in
from ..residuals import typical_size
from . import choices
from .terms import Terms, has_variable_limit, nodes_of, split_range
from .written import Written


def rewrite(
    m: Model, trusted: frozenset[int] | set[int] = frozenset(), near: ComponentMap | None = None,
    *, smooth: bool = True,
) -> Written:  # fmt: skip
    """Rewrite `m` in place, or refuse by name what cannot be.

    `trusted` are the ids of rows and variables that need no look. `near` is for `ranges_of`.
    Unless `smooth`, functions such as abs are left for the solver to cope with.
    """
    written, kinds, near = Written(m), kinds_in(m), near or ComponentMap()

    def own(*wanted: Any) -> list[Any]:
        return [entry for entry in active(m, wanted) if id(entry) not in trusted]

    choices.switch_off_unused(m)
    _tie_booleans(written)
    for variable in (v for v in every(m) if id(v) not in trusted):
        _require_numbers(variable)
        if choices.is_stepped(variable.domain):
            choices.rewrite_domain(written, variable)
    for block in own(pyo.Block):
        if isinstance(block, PiecewiseData):
            if block.component("BIGM_constraint1") is not None:
                raise InputError(
                    f"{block.name}: Pyomo's BIGM forms of a Piecewise can cut the curve off; "
                    'write pw_repn="INC", or leave it out'
                )
            written.rules.append((block, partial(_off_the_curve, m, block)))
    for kind, name in ((Arc, "network.expand_arcs"), (Complementarity, "mpec.simple_disjunction")):
        if kind.__name__ in kinds and (entries := own(kind)):
            with written.transforming(entries[0].parent_component()):
                pyo.TransformationFactory(name).apply_to(m)

    for objective in own(pyo.Objective):
        if in_disjunct(objective):
            raise InputError(f"{objective.name}: is in a disjunct; set a cost variable there")
    rows = [half for row in own(pyo.Constraint) for half in split_range(written, row)]
    for source in rows + own(pyo.Objective):
        try:
            (terms := Terms(written, source, smooth)).run()
        except RecursionError:
            raise InputError(
                f"{source.name}: is nested too deeply; name its parts by Var"
            ) from None
        if terms.has_pieces:
            _rewrite_pieces(written, source)
    if "LogicalConstraint" in kinds:
        _rewrite_logic(written)
    if "SOSConstraint" in kinds:
        choices.rewrite_ordered_sets(written, own(pyo.Constraint), near)
    if "Disjunct" in kinds or own(Disjunction):
        choices.rewrite_disjunctions(written, own(pyo.Constraint), near)
    if kinds & REWRITTEN:
        for function in list(m.component_objects(active=True)):
            if function.ctype.__name__ == "PiecewiseLinearFunction":
                function.deactivate()
        kinds_in(m, PLAIN)
    return written


class PlainCopy:
    """Any Pyomo model for a solver: `m` is a rewritten copy, or the model itself if it is plain."""

    def __init__(self, model: Model) -> None:
        plain = (
            not kinds_in(model) & REWRITTEN
            and not any(choices.is_stepped(variable.domain) for variable in every(model))
            and not any(map(has_variable_limit, active(model, pyo.Constraint)))
        )
        self.m = model if plain else model.clone()
        self._originals = {
            kind: list(zip(every(self.m, kind), every(model, kind), strict=True))
            for kind in (pyo.Constraint, pyo.Var, pyo.BooleanVar)
        }
        self.written = rewrite(self.m, smooth=False)

    def hand_back(self, kind: Any) -> None:
        """Give the model's variables of this kind the values of the copy's."""
        for twin, variable in self._originals[kind]:
            variable.set_value(twin.value, skip_validation=True)

    def duals(self, duals: Mapping[Any, float]) -> dict[Any, float]:
        """The copy's duals, by the model's own rows."""
        return {row: duals[twin] for twin, row in self._originals[pyo.Constraint] if twin in duals}


def _require_numbers(variable: Any) -> None:
    try:
        ends = [end for end in variable.bounds if end is not None]
    except ValueError:  # Pyomo refuses a NaN only now, as it does a Param with no value
        ends = [math.nan]
    if not all(map(math.isfinite, ends)):
        raise InputError(f"{variable.name}: a bound is NaN or has no value; give a number, or None")
    if variable.value is None:
        if variable.fixed:
            raise InputError(f"{variable.name}: is fixed, but has no value; give it one")
    elif not math.isfinite(variable.value):
        raise InputError(f"{variable.name}: its value is {variable.value}; give a number")
    elif variable.fixed and variable.is_integer() and variable.value % 1:
        raise InputError(f"{variable.name}: is fixed at {variable.value}, but must be whole")


def _tie_booleans(written: Written) -> None:
    written.booleans = [
        boolean
        for boolean in every(written.m, pyo.BooleanVar)
        if boolean.parent_block().ctype is not Disjunct or boolean.local_name != "indicator_var"
    ]
    for boolean in written.booleans:
        if boolean.fixed and boolean.value is None:
            raise InputError(f"{boolean.name}: is fixed, but has no value; give it one")
        if boolean.fixed and (binary := boolean.get_associated_binary()) is not None:
            binary.fix(int(boolean.value))


def _rewrite_logic(written: Written) -> None:
    transformation = pyo.TransformationFactory("contrib.logical_to_disjunctive")
    for rule in active(written.m, pyo.LogicalConstraint):
        with written.transforming(rule):
            transformation.apply_to(written.m, targets=[rule])
        written.rules.append((rule, partial(_is_false, rule)))


def _is_false(rule: Any) -> float:
    return float(not pyo.value(rule.expr))


def _rewrite_pieces(written: Written, source: Any) -> None:
    """Each call of a PiecewiseLinearFunction in `source` becomes a variable, and a disjunction."""
    calls = [
        (node, node.expr)
        for node in nodes_of(source.expr)
        if node.is_named_expression_type() and hasattr(node.expr, "pw_linear_function")
    ]
    with written.transforming(source):
        pyo.TransformationFactory("contrib.piecewise.inner_repn_gdp").apply_to(
            written.m, targets=[source], descend_into_expressions=True
        )
    written.rules += [(source, partial(_off_the_pieces, *call)) for call in calls]


def _off_the_pieces(stand_in: Any, call: Any) -> float:
    point = [pyo.value(argument) for argument in call.args]
    try:
        exact = pyo.value(call.pw_linear_function(*point))
    except ValueError:  # a hair outside the domain, to which the disjunction's rows hold it
        return 0.0
    return abs(pyo.value(stand_in) - exact) / max(abs(exact), 1)


def _off_the_curve(m: Model, curve: Any) -> float:
    """How far a Piecewise's y is from its points. At a step, either side will do."""
    (x, y), xs, ys = curve.referenced_variables(), curve._domain_pts, curve._range_pts
    give = 1e-7 * typical_size(m, x)
    if not xs[0] - give <= x.value <= xs[-1] + give:
        return 0.0  # only its convex form lets x leave the points, and extends the end pieces
    heights = np.interp([x.value - give, x.value, x.value + give], xs, ys)
    over = 0 if curve._bound_type is Bound.Lower else y.value - heights.max()
    under = 0 if curve._bound_type is Bound.Upper else heights.min() - y.value
    return float(max(over, under) / (max(map(abs, ys)) or 1))
