"""Any Pyomo model as a scaled nonlinear programme for CasADi, with exact derivatives.

The solver sees z, where x = origin + scale·z. If the model has a `scaling_factor` suffix, that
gives the scales, and each row and the objective is divided by its largest derivative at the start.
"""

from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo

from ...data import InputError
from ...model.curves import Array
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .expressions import Terms
from .graph import Indices, Pattern, graph_of


class Nlp:
    """`constraints` and `variables` are the model's, in the order of the programme's rows."""

    def __init__(self, model: Model, *, relax: bool = False) -> None:
        objective = active_objective(model)
        self.sense = 1.0 if objective is None or objective.is_minimizing() else -1.0
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        terms, limits = Terms(), []
        terms.add_row(0 if objective is None else objective.expr, self.sense)
        for row in self.constraints:
            limits.append(terms.add_constraint(row))
        self.variables = terms.variables
        self.discrete = [not relax and not entry.is_continuous() for entry in self.variables]

        lower_x, upper_x = _limits([entry.bounds for entry in self.variables])
        start = np.array([entry.value or 0.0 for entry in self.variables], dtype=float)
        start = np.clip(start, lower_x, upper_x)
        linear = np.array(terms.linear, dtype=float).reshape(-1, 3)
        rows, columns = linear[:, :2].T.astype(np.int64)
        groups = terms.groups.values()
        try:
            constants = np.array([c for group in groups for c in group.constants], dtype=float)
        except TypeError as error:
            raise InputError("the model holds a constant that is not a real number") from error
        weights = np.concatenate([linear[:, 2], *(group.weights for group in groups)])
        places = tuple(
            (tape, _packed(group.rows), _packed(group.columns))
            for (_, tape), group in terms.groups.items()
        )
        size, count = len(start), len(terms.constant)
        self.graph = graph_of(Pattern(size, count, (_packed(rows), _packed(columns)), places))
        self.scale, self.row_scale = np.ones(size), np.ones(count)
        if model.component("scaling_factor") is not None and size:
            slopes = _evaluated(self.graph.slopes, 0 * start, np.r_[start, self.scale, constants])
            slopes *= weights[self.graph.slope_terms]
            self.scale, self.row_scale = self._scales(model.scaling_factor, slopes)

        self.origin = np.where(self.discrete, 0.0, start)
        self.start, self.lower, self.upper = (
            (x - self.origin) / self.scale for x in (start, lower_x, upper_x)
        )
        weights = weights / self.row_scale[self.graph.term_rows]
        self.parameters = self.graph.parameters(self.origin, self.scale, constants, weights)
        self._constant = np.array(terms.constant, dtype=float)
        np.add.at(self._constant, rows, linear[:, 2] * self.origin[columns])
        # Constants go to the bounds before scaling, so that a far due date costs no precision.
        self.lower_g, self.upper_g = (
            (limit - self._constant[1:]) / self.row_scale[1:] for limit in _limits(limits)
        )
        # A row without a free variable is settled here: IPOPT would count it as an equation.
        self._empty = np.bincount(self.graph.slope_rows, minlength=count)[1:] == 0
        slack = 1e-9 * np.maximum(np.abs(self._constant[1:]), 1)
        broken = self._empty & ((self.lower_g > slack) | (self.upper_g < -slack))
        undefined = np.isnan(self._constant).any()
        self.contradictory = bool(undefined or broken.any() or np.any(self.lower > self.upper))
        self.lower_g[self._empty], self.upper_g[self._empty] = -np.inf, np.inf

    def _scales(self, factors: Any, slopes: Array) -> tuple[Array, Array]:
        count, rows, columns = len(self.row_scale), self.graph.slope_rows, self.graph.slope_columns
        slopes = np.nan_to_num(np.abs(slopes), posinf=0)
        given = [factors.get(v) or factors.get(v.parent_component()) for v in self.variables]
        scale = np.where(self.discrete, 1.0, 1 / np.array(given, dtype=float))

        def largest(values: Array, places: Indices, size: int) -> Array:
            result = np.zeros(size)
            np.fmax.at(result, places, values)
            return result

        if np.isnan(scale).any():  # a variable with no factor is sized by its neighbours in a row
            others = largest(slopes * scale[columns], rows, count)[rows]
            implied = largest(others / np.where(slopes, slopes, np.inf), columns, len(scale))
            scale = np.where(np.isnan(scale), np.where(implied > 0, implied, 1.0), scale)
        steepest = largest(slopes * scale[columns], rows, count)
        return scale, np.where(steepest > 0, steepest, 1.0)

    def values(self, z: Array) -> Array:
        """The variables' values at the solver's point `z`."""
        return self.origin + self.scale * z

    def scaled_cost(self, cost: float) -> float:
        """What the solver sees of this objective, taken with the sign of a minimisation."""
        return float((cost - self._constant[0]) / self.row_scale[0])

    def duals(self, multipliers: Array) -> Array:
        """CasADi's `lam_g` in Pyomo's convention: d(objective) / d(the row's bound)."""
        return -self.sense * multipliers * self.row_scale[0] / self.row_scale[1:]


def _packed(indices: Any) -> bytes:
    return np.asarray(indices, dtype=np.int64).tobytes()


def _evaluated(function: casadi.Function, *arguments: Array) -> Array:
    """The one result of `function`. A plain call would spend longer converting the arrays."""
    result, (buffer, call) = np.empty(function.nnz_out(0)), function.buffer()
    for place, argument in enumerate(arguments):
        buffer.set_arg(place, argument.data)
    buffer.set_res(0, result.data)
    call()
    return result


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[Array, Array]:
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
