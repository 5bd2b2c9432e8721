"""Any Pyomo model as a scaled nonlinear programme for CasADi, with exact derivatives.

The solver sees z, where x = origin + scale·z. If the model has a `scaling_factor` suffix, that
gives the scales, and each row and the objective is divided by its largest derivative at the start.
"""

from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from ...data import InputError
from ...model.curves import Array
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .expressions import Terms, shape_of

Indices = NDArray[np.int64]


class Nlp:
    """`constraints` and `variables` are the model's, in the order of the programme's rows."""

    def __init__(self, model: Model, *, relax: bool = False) -> None:
        objective = active_objective(model)
        self.sense = 1.0 if objective is None or objective.is_minimizing() else -1.0
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        terms, limits = Terms(), []
        terms.add_row(0 if objective is None else objective.expr, self.sense)
        for row in self.constraints:
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            terms.add_row(body)
            limits.append((lower, upper))
        self.variables = terms.variables
        self.discrete = [not relax and not entry.is_continuous() for entry in self.variables]

        lower_x, upper_x = _limits([entry.bounds for entry in self.variables])
        start = np.array([entry.value or 0.0 for entry in self.variables], dtype=float)
        start = np.clip(start, lower_x, upper_x)
        linear = np.array(terms.linear, dtype=float).reshape(-1, 3)
        self._linear = (linear[:, 0].astype(int), linear[:, 1].astype(int), linear[:, 2])
        self._blocks = [_Block(shape_of(tape), group) for tape, group in terms.groups.items()]
        self._rows = np.concatenate([self._linear[0], *(b.entry_rows for b in self._blocks)])
        self._columns = np.concatenate(
            [self._linear[1], *(b.columns.ravel() for b in self._blocks)]
        )
        self.scale, self.row_scale = np.ones(len(start)), np.ones(len(terms.constant))
        if model.component("scaling_factor") is not None:
            self.scale, self.row_scale = self._scales(model.scaling_factor, start)

        self.origin = np.where(self.discrete, 0.0, start)
        self.start, self.lower, self.upper = (
            (x - self.origin) / self.scale for x in (start, lower_x, upper_x)
        )
        rows, columns, weights = self._linear
        self._constant = np.array(terms.constant, dtype=float)
        np.add.at(self._constant, rows, weights * self.origin[columns])
        # Constants go to the bounds before scaling, so that a far due date costs no precision.
        self.lower_g, self.upper_g = (
            (limit - self._constant[1:]) / self.row_scale[1:] for limit in _limits(limits)
        )
        # A row without a free variable is settled here: IPOPT would count it as an equation.
        self._empty = np.bincount(self._rows, minlength=len(self._constant))[1:] == 0
        slack = 1e-9 * np.maximum(np.abs(self._constant[1:]), 1)
        broken = self._empty & ((self.lower_g > slack) | (self.upper_g < -slack))
        self.contradictory = bool(broken.any() or np.any(self.lower > self.upper))
        self.lower_g[self._empty], self.upper_g[self._empty] = -np.inf, np.inf

    def _scales(self, factors: Any, start: Array) -> tuple[Array, Array]:
        count = len(self.row_scale)
        slopes = np.concatenate([self._linear[2], *(b.slopes(start) for b in self._blocks)])
        slopes = np.nan_to_num(np.abs(slopes), posinf=0)
        given = [factors.get(v) or factors.get(v.parent_component()) for v in self.variables]
        scale = np.where(self.discrete, 1.0, 1 / np.array(given, dtype=float))

        def largest(values: Array, places: Indices, size: int) -> Array:
            result = np.zeros(size)
            np.fmax.at(result, places, values)
            return result

        if np.isnan(scale).any():  # a variable with no factor is sized by its neighbours in a row
            others = largest(slopes * scale[self._columns], self._rows, count)[self._rows]
            implied = largest(others / np.where(slopes, slopes, np.inf), self._columns, len(scale))
            scale = np.where(np.isnan(scale), np.where(implied > 0, implied, 1.0), scale)
        steepest = largest(slopes * scale[self._columns], self._rows, count)
        return scale, np.where(steepest > 0, steepest, 1.0)

    def functions(self) -> tuple[dict[str, Any], dict[str, casadi.Function]]:
        """The problem for `casadi.nlpsol`, and its derivatives as options."""
        size, count = len(self.variables), len(self.row_scale)
        z, none = casadi.MX.sym("z", size), casadi.MX.sym("p", 0)
        sigma, lam = casadi.MX.sym("sigma"), casadi.MX.sym("lam", count - 1)
        x = casadi.DM(self.origin) + casadi.DM(self.scale) * z
        multipliers = casadi.vertcat(sigma, lam)
        scale, row_scale = self.scale, self.row_scale

        values, slopes = [z], [casadi.MX.ones(len(self._linear[0]))]
        curvatures, pairs = [casadi.MX(0, 1)], [np.zeros((3, 0))]
        for block in self._blocks:
            count_of, shape = len(block.rows), block.shape
            arguments = (x[block.columns.ravel().tolist()].reshape((-1, count_of)), block.constants)
            values.append(shape.value.map(count_of)(*arguments).T)
            slopes.append(casadi.vec(shape.gradient.map(count_of)(*arguments)))
            if shape.pairs[0]:
                weight = multipliers[block.rows.tolist()].reshape((1, count_of))
                curvatures.append(casadi.vec(shape.hessian.map(count_of)(*arguments, weight)))
                a, b = (block.columns[:, side] for side in shape.pairs)
                factor = (block.weights / row_scale[block.rows])[:, None] * scale[a] * scale[b]
                pairs.append(np.array([np.minimum(a, b), np.maximum(a, b), factor]).reshape(3, -1))

        rows, columns, weights = self._linear
        term_rows = np.concatenate([rows, *(block.rows for block in self._blocks)])
        places = np.concatenate([columns, size + np.arange(len(term_rows) - len(rows))])
        factors = np.concatenate([weights * scale[columns], *(b.weights for b in self._blocks)])
        body = _combine(term_rows, places, factors / row_scale[term_rows], count, values)
        f, g = body[0], body[1:] if count > 1 else casadi.MX(0, 1)

        factors = np.concatenate([weights, *(block.entry_weights for block in self._blocks)])
        factors = factors * scale[self._columns] / row_scale[self._rows]
        first, everywhere = self._rows == 0, np.arange(len(factors))
        gradient = _combine(self._columns[first], everywhere[first], factors[first], size, slopes)
        jacobian = _assemble(
            self._rows[~first] - 1, self._columns[~first], everywhere[~first], factors[~first],
            (count - 1, size), slopes,
        )  # fmt: skip
        a, b, factors = np.hstack(pairs)
        hessian = _assemble(
            a.astype(int), b.astype(int), np.arange(len(a)), factors, (size, size), curvatures
        )
        return {"x": z, "f": f, "g": g}, {
            "grad_f": casadi.Function("grad_f", [z, none], [f, gradient]),
            "jac_g": casadi.Function("jac_g", [z, none], [g, jacobian]),
            "hess_lag": casadi.Function("hess_lag", [z, none, sigma, lam], [hessian]),
        }

    def values(self, z: Array) -> Array:
        """The variables' values at the solver's point `z`."""
        return self.origin + self.scale * z

    def duals(self, multipliers: Array) -> Array:
        """CasADi's `lam_g` in Pyomo's convention: d(objective) / d(the row's bound)."""
        return -self.sense * multipliers * self.row_scale[0] / self.row_scale[1:]


class _Block:
    """The terms of one shape as arrays, one term a row."""

    def __init__(self, shape: Any, group: Any) -> None:
        self.shape = shape
        self.rows, self.columns = np.array(group.rows), np.array(group.columns)
        self.weights = np.array(group.weights, dtype=float)
        try:
            constants = np.array(group.constants, dtype=float).T
        except TypeError as error:
            raise InputError("the model holds a constant that is not a real number") from error
        self.constants = casadi.DM(constants) if constants.size else casadi.DM(*constants.shape)
        self.entry_rows = np.repeat(self.rows, self.columns.shape[1])
        self.entry_weights = np.repeat(self.weights, self.columns.shape[1])

    def slopes(self, x: Array) -> Array:
        gradients = self.shape.gradient.map(len(self.rows))(x[self.columns].T, self.constants)
        return self.entry_weights * np.array(gradients.nonzeros())


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[Array, Array]:
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _pattern(
    rows: Indices, columns: Indices, shape: tuple[int, int]
) -> tuple[casadi.Sparsity, Indices]:
    """The sparsity of these entries, and each one's place among its nonzeros."""
    height = max(shape[0], 1)
    keys, places = np.unique(columns * height + rows, return_inverse=True)
    starts = np.searchsorted(keys // height, np.arange(shape[1] + 1))
    return casadi.Sparsity(*shape, starts.tolist(), (keys % height).tolist()), places


def _combine(
    targets: Indices, sources: Indices, factors: Array, size: int, parts: list[casadi.MX]
) -> casadi.MX:
    """A vector of `size` to whose entry targets[i] is added factors[i]·parts[sources[i]]."""
    vector = casadi.vertcat(*parts)
    pattern, places = _pattern(targets, sources, (size, vector.numel()))
    matrix = casadi.DM(pattern, np.bincount(places, factors, pattern.nnz()).tolist())
    return casadi.densify(casadi.mtimes(matrix, vector))


def _assemble(
    rows: Indices,
    columns: Indices,
    sources: Indices,
    factors: Array,
    shape: tuple[int, int],
    parts: list[casadi.MX],
) -> casadi.MX:
    """As `_combine`, for a sparse matrix."""
    pattern, places = _pattern(rows, columns, shape)
    if not len(rows):
        return casadi.MX(pattern)
    return casadi.sparsity_cast(_combine(places, sources, factors, pattern.nnz(), parts), pattern)
