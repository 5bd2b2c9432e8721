"""Any Pyomo model as a scaled nonlinear programme for CasADi, with exact derivatives.

The solver sees z, where x = origin + scale·z. If the model has a `scaling_factor` suffix, that
gives the scales, and each row and the objective is divided by its largest derivative at the start.
"""

import casadi
import numpy as np
import pyomo.environ as pyo

from ...model.curves import Array
from ...model.editing.edits import objective_if_any
from ...model.equations.declare import Model
from .expressions import Terms
from .graph import Indices, Pattern, Places, graph_of

_ROUNDING = 1e-9  # relative; by so much a row of fixed variables may miss its limit


class Nlp:
    """Row 0 is the objective, with the sign of a minimisation. With `relax`, nothing is integer.

    Attributes:
        constraints: The model's, in the order of the other rows.
        variables: The model's free variables, in the order of z.
        start: z at the model's present values.
        lower: The lower bounds on z, as `upper` has the upper ones.
        lower_g: The lower limits of the scaled constraints, as `upper_g` has the upper ones.
        parameters: The p that the functions of `graph` take.
        contradictory: Whether the bounds, or the rows of fixed variables, already cannot hold.
    """

    def __init__(self, model: Model, *, relax: bool = False) -> None:
        objective = objective_if_any(model)
        self.sense = 1.0 if objective is None or objective.is_minimizing() else -1.0
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        terms = Terms()
        terms.add_row(0 if objective is None else objective.expr, self.sense)
        lower_limits, upper_limits = _as_arrays([terms.add_constraint(c) for c in self.constraints])
        self.variables = terms.variables
        self.discrete = [not relax and not entry.is_continuous() for entry in self.variables]
        lower_x, upper_x = _as_arrays([entry.bounds for entry in self.variables])
        x = np.array([entry.value or 0.0 for entry in self.variables], dtype=float)
        x = np.clip(x, lower_x, upper_x)

        linear = np.array(terms.linear, dtype=float).reshape(-1, 3)
        rows, columns = linear[:, :2].T.astype(np.int64)
        coefficients = linear[:, 2]
        groups = terms.groups.values()
        constants = np.array([c for group in groups for c in group.constants], dtype=float)
        weights = np.concatenate([coefficients, *(group.weights for group in groups)])
        self.graph = graph_of(_pattern_of(terms, Places.of(rows, columns)))

        self.scale, self.row_scale = np.ones(len(x)), np.ones(len(terms.constant))
        if model.component("scaling_factor") is not None and self.variables:
            partials = _evaluated(self.graph.partials, 0 * x, np.r_[x, self.scale, constants])
            self._choose_scales(model.scaling_factor, partials * weights[self.graph.partial_terms])
        self.origin = np.where(self.discrete, 0.0, x)
        self.start = (x - self.origin) / self.scale
        self.lower = (lower_x - self.origin) / self.scale
        self.upper = (upper_x - self.origin) / self.scale
        weights = weights / self.row_scale[self.graph.term_rows]
        self.parameters = self.graph.parameters(self.origin, self.scale, constants, weights)

        # Constants go to the limits before scaling, so that a far due date costs no precision.
        self._constant = np.array(terms.constant, dtype=float)
        np.add.at(self._constant, rows, coefficients * self.origin[columns])
        self.lower_g = (lower_limits - self._constant[1:]) / self.row_scale[1:]
        self.upper_g = (upper_limits - self._constant[1:]) / self.row_scale[1:]
        empty_rows_hold = self._lift_empty_rows()
        is_defined = not np.isnan(self._constant).any()
        bounds_cross = np.any(self.lower > self.upper)
        self.contradictory = bool(bounds_cross or not is_defined or not empty_rows_hold)

    def _choose_scales(self, factors: pyo.Suffix, partials: Array) -> None:
        """Scale the variables by `factors`, and each row by its steepest partial derivative."""
        rows, columns = self.graph.partial_rows, self.graph.partial_columns
        row_count = len(self.row_scale)
        steepness = np.nan_to_num(np.abs(partials), posinf=0)
        given = [factors.get(v) or factors.get(v.parent_component()) for v in self.variables]
        scale = np.where(self.discrete, 1.0, 1 / np.array(given, dtype=float))
        if np.isnan(scale).any():  # a variable with no factor is sized by its neighbours in a row
            neighbours = _largest_by(rows, steepness * scale[columns], row_count)[rows]
            to_balance = neighbours / np.where(steepness, steepness, np.inf)
            implied = _largest_by(columns, to_balance, len(scale))
            scale = np.where(np.isnan(scale), np.where(implied > 0, implied, 1.0), scale)
        steepest = _largest_by(rows, steepness * scale[columns], row_count)
        self.scale, self.row_scale = scale, np.where(steepest > 0, steepest, 1.0)

    def _lift_empty_rows(self) -> bool:
        """Free the rows that have no free variable, and return whether they all hold.

        IPOPT would count such a row as an equation.
        """
        is_empty = np.bincount(self.graph.partial_rows, minlength=len(self.row_scale))[1:] == 0
        margin = _ROUNDING * np.maximum(np.abs(self._constant[1:]), 1)
        is_broken = (self.lower_g > margin) | (self.upper_g < -margin)
        self.lower_g[is_empty], self.upper_g[is_empty] = -np.inf, np.inf
        return not np.any(is_empty & is_broken)

    def values(self, z: Array) -> Array:
        """The variables' values at the solver's point `z`."""
        return self.origin + self.scale * z

    def scaled_cost(self, cost: float) -> float:
        """What the solver sees of this objective, taken with the sign of a minimisation."""
        return float((cost - self._constant[0]) / self.row_scale[0])

    def duals(self, multipliers: Array) -> Array:
        """CasADi's `lam_g` in Pyomo's convention: d(objective) / d(the row's bound)."""
        return -self.sense * multipliers * self.row_scale[0] / self.row_scale[1:]


def _pattern_of(terms: Terms, linear: Places) -> Pattern:
    groups = tuple(
        (tape, Places.of(group.rows, group.columns)) for (_, tape), group in terms.groups.items()
    )
    return Pattern(len(terms.variables), len(terms.constant), linear, groups)


def _largest_by(places: Indices, values: Array, size: int) -> Array:
    """For each place, the largest of its values that is not NaN, or 0."""
    largest = np.zeros(size)
    np.fmax.at(largest, places, values)
    return largest


def _evaluated(function: casadi.Function, *arguments: Array) -> Array:
    """The one result of `function`. A plain call would spend longer converting the arrays."""
    result, (buffer, call) = np.empty(function.nnz_out(0)), function.buffer()
    for place, argument in enumerate(arguments):
        buffer.set_arg(place, argument.data)
    buffer.set_res(0, result.data)
    call()
    return result


def _as_arrays(pairs: list[tuple[float | None, float | None]]) -> tuple[Array, Array]:
    """The lower and the upper limits, which are infinite where Pyomo has None."""
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
