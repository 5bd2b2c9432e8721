"""CasADi's functions for one pattern of terms, with every number left as a parameter.

Building them costs more than a small solve. The same pattern recurs from start to start, from one
set of fixed sizes to the next, and across the rows of a sweep, so each is built once.
"""

import functools
from dataclasses import dataclass

import casadi
import numpy as np
from numpy.typing import NDArray

from ...model.curves import Array
from .expressions import Tape, shape_of

Indices = NDArray[np.int64]
SMALL = 2000  # variables; of larger graphs only the last is kept


@dataclass(frozen=True)
class Pattern:
    """Where a programme's terms stand. Row 0 is the objective, and indices are int64 bytes.

    `linear` holds rows and columns, and each of `groups` a tape with its rows and its columns.
    """

    variables: int
    rows: int
    linear: tuple[bytes, bytes]
    groups: tuple[tuple[Tape, bytes, bytes], ...]


class Graph:
    """The functions of z and p that IPOPT needs. `parameters` makes p.

    A *term* is a linear one or one use of a tape, and a *slope* its derivative by one variable.
    Both are counted linear ones first, then group by group.
    """

    def __init__(self, pattern: Pattern) -> None:
        size, count = pattern.variables, pattern.rows
        rows, columns = (np.frombuffer(part, np.int64) for part in pattern.linear)
        z, sigma, lam = (casadi.MX.sym(*it) for it in (("z", size), ("s", 1), ("l", count - 1)))
        origin, scale = casadi.MX.sym("origin", size), casadi.MX.sym("scale", size)
        x, multipliers = origin + scale * z, casadi.vertcat(sigma, lam)

        values, slopes = [_picked(z, columns[None])], [casadi.MX.ones(len(rows))]
        curvatures: list[casadi.MX] = []
        term_rows, slope_terms, slope_columns = [rows], [np.arange(len(rows))], [columns]
        constants, pairs = [casadi.MX(0, 1)], [np.zeros((3, 0), np.int64)]
        for tape, *places in pattern.groups:
            own_rows, own_columns = (np.frombuffer(part, np.int64) for part in places)
            shape, many = shape_of(tape), len(own_rows)
            slots, terms = own_columns.reshape(many, -1), sum(map(len, term_rows)) + np.arange(many)
            constants.append(casadi.MX.sym("c", tape.count("constant"), many))
            given = [_picked(x, slots), constants[-1]]  # a column for each term
            values += shape.value.map(many).call(given)
            slopes += shape.gradient.map(many).call(given)
            term_rows.append(own_rows)
            slope_terms.append(np.repeat(terms, slots.shape[1]))
            slope_columns.append(own_columns)
            if shape.pairs[0]:
                given.append(_picked(multipliers, own_rows[:, None]))
                curvatures += shape.hessian.map(many).call(given)
                a, b = (slots[:, side].ravel() for side in shape.pairs)
                owners = np.repeat(terms, len(shape.pairs[0]))
                pairs.append(np.array([np.minimum(a, b), np.maximum(a, b), owners]))
        self.term_rows, self.slope_terms = np.concatenate(term_rows), np.concatenate(slope_terms)
        self.slope_rows = self.term_rows[self.slope_terms]
        self.slope_columns, self._pairs = np.concatenate(slope_columns), np.hstack(pairs)
        self._linear_columns = columns

        weights = casadi.MX.sym("weights", len(self.term_rows))  # of each term in its scaled row
        known = casadi.veccat(origin, scale, *constants)
        self.slopes = casadi.Function("slopes", [z, known], [casadi.veccat(*slopes)])
        factors = casadi.MX.sym("factors", len(self.slope_terms))
        bends = casadi.MX.sym("bends", self._pairs.shape[1])
        p = casadi.vertcat(known, weights, factors, bends)

        # The objective's groups come first, so that its functions can leave out all the others.
        own = 1 + sum(not any(group[1]) for group in pattern.groups)
        zeros, slope_rows = np.zeros_like(self.term_rows), self.slope_rows
        f = _summed(values[:own], weights, self.term_rows, zeros, (1, 1))
        g = _summed(values, weights, self.term_rows - 1, zeros, (count - 1, 1))
        gradient = _summed(slopes[:own], factors, slope_rows, self.slope_columns, (1, size))
        jacobian = _summed(slopes, factors, slope_rows - 1, self.slope_columns, (count - 1, size))
        hessian = _summed(curvatures, bends, self._pairs[0], self._pairs[1], (size, size))
        f, g, gradient = map(casadi.densify, (f, g, gradient.T))
        self.functions = {
            "nlp_f": casadi.Function("nlp_f", [z, p], [f]),
            "nlp_g": casadi.Function("nlp_g", [z, p], [g]),
            "nlp_grad_f": casadi.Function("nlp_grad_f", [z, p], [f, gradient]),
            "nlp_jac_g": casadi.Function("nlp_jac_g", [z, p], [g, jacobian]),
            "nlp_hess_l": casadi.Function("nlp_hess_l", [z, p, sigma, lam], [hessian]),
        }
        self.is_small = size <= SMALL
        self.last_solver: tuple[object, casadi.Function] = (None, None)  # with its options
        self.problem = casadi.Function("nlp", [z, p], [f, g], ["x", "p"], ["f", "g"])

    def parameters(self, origin: Array, scale: Array, constants: Array, weights: Array) -> Array:
        """p, where x = origin + scale·z, and `weights` multiply the terms."""
        a, b, owners = self._pairs
        of_z = weights.copy()  # a linear term's value is its z, for the origin is in the bounds
        of_z[: len(self._linear_columns)] *= scale[self._linear_columns]
        factors = weights[self.slope_terms] * scale[self.slope_columns]
        bends = weights[owners] * scale[a] * scale[b]
        return np.concatenate([origin, scale, constants, of_z, factors, bends])


_small, _large = functools.lru_cache(128)(Graph), functools.lru_cache(1)(Graph)


def graph_of(pattern: Pattern) -> Graph:
    return (_small if pattern.variables <= SMALL else _large)(pattern)


def _picked(vector: casadi.MX, indices: Indices) -> casadi.MX:
    """The entries of `vector` at the transpose of `indices`, by the call that costs the least."""
    picked = vector.get_nz(False, indices.ravel().tolist())
    return (
        picked
        if len(indices) == 1
        else casadi.MX(casadi.Sparsity.dense(indices.shape[::-1]), picked)
    )


def _summed(
    parts: list[casadi.MX], factors: casadi.MX, rows: Indices, columns: Indices,
    shape: tuple[int, int],
) -> casadi.MX:  # fmt: skip
    """The sparse matrix to which entry i of `parts` adds factors[i] times itself, at its place.

    Entries whose row lies outside `shape` are left out.
    """
    kept = np.flatnonzero((rows >= 0) & (rows < shape[0]))
    if not len(kept):
        return casadi.MX(*shape)
    vector = casadi.veccat(*parts)
    keys, places = np.unique(columns[kept] * shape[0] + rows[kept], return_inverse=True)
    starts = np.searchsorted(keys // shape[0], np.arange(shape[1] + 1))
    matrix = casadi.Sparsity(*shape, starts.tolist(), (keys % shape[0]).tolist())
    starts = np.searchsorted(kept, np.arange(vector.numel() + 1))
    spread = casadi.Sparsity(len(keys), vector.numel(), starts.tolist(), places.tolist())
    weights = casadi.MX(spread, _picked(factors, kept[None]))
    return casadi.MX(matrix, casadi.mtimes(weights, vector))
