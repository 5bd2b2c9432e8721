"""Pyomo's two kinds of piecewise-linear function, and how far a point is from each."""

from functools import partial

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.piecewise import Bound, PiecewiseData
from pyomo.core.expr.numeric_expr import NumericExpression

from ....data import InputError
from ...equations.declare import Model
from ..residuals import typical_size
from .validation import is_piecewise_call, outline_of
from .written import Rule, Source, Written

_STEP_WIDTH = 1e-7  # of the size of x: this near to a step, the height on either side will do


def record_curve(written: Written, curve: PiecewiseData) -> None:
    """A `Piecewise` has made its own rows. It is only to be checked against its points."""
    if curve.component("BIGM_constraint1") is not None:
        raise InputError(
            f"{curve.name}: Pyomo's BIGM forms of a Piecewise can cut the curve off; "
            'write pw_repn="INC", or leave it out'
        )
    written.rules.append(Rule(curve, partial(_distance_from_curve, written.m, curve)))


def rewrite_calls(written: Written, source: Source) -> None:
    """Each call of a `PiecewiseLinearFunction` in `source` becomes a variable and a disjunction."""
    for node in outline_of(source.expr).nodes:
        if isinstance(node, ExpressionData) and is_piecewise_call(node.expr):
            written.rules.append(Rule(source, partial(_distance_from_call, node, node.expr)))
    transformation = pyo.TransformationFactory("contrib.piecewise.inner_repn_gdp")
    with written.transforming(source):
        transformation.apply_to(written.m, targets=[source], descend_into_expressions=True)


def _distance_from_call(stand_in: ExpressionData, call: NumericExpression) -> float:
    point = [pyo.value(argument) for argument in call.args]
    try:
        exact = pyo.value(call.pw_linear_function(*point))
    except ValueError:  # a hair outside the domain, to which the disjunction's rows hold it
        return 0.0
    return abs(pyo.value(stand_in) - exact) / max(abs(exact), 1)


def _distance_from_curve(m: Model, curve: PiecewiseData) -> float:
    x, y = curve.referenced_variables()
    xs, ys = curve._domain_pts, curve._range_pts
    width = _STEP_WIDTH * typical_size(m, x)
    if not xs[0] - width <= x.value <= xs[-1] + width:
        return 0.0  # only its convex form lets x leave the points, and extends the end pieces
    heights = np.interp([x.value - width, x.value, x.value + width], xs, ys)
    above = 0 if curve._bound_type is Bound.Lower else y.value - heights.max()
    below = 0 if curve._bound_type is Bound.Upper else heights.min() - y.value
    return float(max(above, below) / (max(map(abs, ys)) or 1))
