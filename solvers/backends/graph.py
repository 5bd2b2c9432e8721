"""CasADi's functions for one pattern of terms, with every number left as a parameter.

Building them costs more than a small solve. The same pattern recurs from start to start, from one
set of fixed sizes to the next, and across the rows of a sweep, so each is built once.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import casadi
import numpy as np
from numpy.typing import NDArray

from ...model.curves import Array
from .tapes import CONSTANT, Tape, differentiated

Indices = NDArray[np.int64]
SMALL = 2000  # variables; of larger graphs only the last is kept


class Places(NamedTuple):
    """The row of each term of a group, and the columns in its slots, as hashable bytes."""

    rows: bytes
    columns: bytes

    @classmethod
    def of(cls, rows: Indices | list[int], columns: Indices | list[int]) -> "Places":
        return cls(np.asarray(rows, np.int64).tobytes(), np.asarray(columns, np.int64).tobytes())

    def unpacked(self) -> tuple[Indices, Indices]:
        return np.frombuffer(self.rows, np.int64), np.frombuffer(self.columns, np.int64)


@dataclass(frozen=True)
class Pattern:
    """Where a programme's terms stand. Row 0 is the objective, and its groups come first."""

    variables: int
    rows: int
    linear: Places
    groups: tuple[tuple[Tape, Places], ...]


class _Block(NamedTuple):
    """The terms of one group, or all the linear ones, with their partial derivatives.

    Attributes:
        rows: The row of each term.
        columns: The columns of the variables in each term's slots, by [term, slot].
        first: The first derivatives, in the order of `columns`.
        second: The second derivatives that are not zero, times the multiplier of their row.
        pairs: The two columns of each of those, and its term within the block, by [3, derivative].
    """

    rows: Indices
    columns: Indices
    constants: casadi.MX
    values: casadi.MX
    first: casadi.MX
    second: casadi.MX
    pairs: Indices


class Graph:
    """The functions of z and p that IPOPT needs, where x = origin + scale·z. `parameters` makes p.

    Each row is a weighted sum of terms. So an entry of the Jacobian or the Hessian is a weighted
    sum of the terms' partial derivatives, which are counted block by block, the linear one first.

    Attributes:
        term_rows: The row of each term.
        partial_terms: For each first partial derivative, its term.
        partial_rows: Its row.
        partial_columns: Its column.
        partials: The function of z and (origin, scale, constants) that gives them all, by x.
    """

    def __init__(self, pattern: Pattern) -> None:
        z, origin, scale = (casadi.MX.sym(n, pattern.variables) for n in ("z", "origin", "scale"))
        sigma = casadi.MX.sym("sigma")  # the multiplier of the objective
        lam = casadi.MX.sym("lam", pattern.rows - 1)  # those of the constraints
        x, multipliers = origin + scale * z, casadi.vertcat(sigma, lam)
        blocks = [_linear_block(pattern.linear, z)]
        blocks += [_tape_block(tape, places, x, multipliers) for tape, places in pattern.groups]
        self._number_terms(blocks)

        known = casadi.veccat(origin, scale, *(block.constants for block in blocks))
        weights = casadi.MX.sym("weights", len(self.term_rows))
        first_weights = casadi.MX.sym("first_weights", len(self.partial_terms))
        second_weights = casadi.MX.sym("second_weights", self._pairs.shape[1])
        p = casadi.vertcat(known, weights, first_weights, second_weights)

        values = [block.values for block in blocks]
        first = [block.first for block in blocks]
        second = [block.second for block in blocks]
        in_f = 1 + sum(not block.rows.any() for block in blocks[1:])  # f needs no later block
        m, n = pattern.rows - 1, pattern.variables
        rows, columns, zeros = self.partial_rows, self.partial_columns, 0 * self.term_rows
        f = _summed(values[:in_f], weights, self.term_rows, zeros, (1, 1))
        g = _summed(values, weights, self.term_rows - 1, zeros, (m, 1))
        gradient = _summed(first[:in_f], first_weights, rows, columns, (1, n))
        jacobian = _summed(first, first_weights, rows - 1, columns, (m, n))
        hessian = _summed(second, second_weights, self._pairs[0], self._pairs[1], (n, n))
        f, g, gradient = map(casadi.densify, (f, g, gradient.T))

        self.partials = casadi.Function("partials", [z, known], [casadi.veccat(*first)])
        self.problem = casadi.Function("nlp", [z, p], [f, g], ["x", "p"], ["f", "g"])
        self.functions = {
            "nlp_f": casadi.Function("nlp_f", [z, p], [f]),
            "nlp_g": casadi.Function("nlp_g", [z, p], [g]),
            "nlp_grad_f": casadi.Function("nlp_grad_f", [z, p], [f, gradient]),
            "nlp_jac_g": casadi.Function("nlp_jac_g", [z, p], [g, jacobian]),
            "nlp_hess_l": casadi.Function("nlp_hess_l", [z, p, sigma, lam], [hessian]),
        }
        self.is_small = n <= SMALL
        self.last_solver: tuple[object, casadi.Function] = (None, None)  # with its options

    def _number_terms(self, blocks: list[_Block]) -> None:
        partial_terms, pairs, earlier = [], [], 0
        for block in blocks:
            count, slots = block.columns.shape
            partial_terms.append(np.repeat(earlier + np.arange(count), slots))
            pairs.append(block.pairs + np.array([[0], [0], [earlier]]))
            earlier += count
        self.term_rows = np.concatenate([block.rows for block in blocks])
        self.partial_terms = np.concatenate(partial_terms)
        self.partial_rows = self.term_rows[self.partial_terms]
        self.partial_columns = np.concatenate([block.columns.ravel() for block in blocks])
        self._pairs = np.hstack(pairs)
        self._linear_columns = blocks[0].columns.ravel()

    def parameters(self, origin: Array, scale: Array, constants: Array, weights: Array) -> Array:
        """p, where `weights` multiply the terms. By the chain rule, a derivative takes a scale."""
        value_weights = weights.copy()
        value_weights[: len(self._linear_columns)] *= scale[self._linear_columns]
        first_weights = weights[self.partial_terms] * scale[self.partial_columns]
        one, other, terms = self._pairs
        second_weights = weights[terms] * scale[one] * scale[other]
        return np.concatenate(
            [origin, scale, constants, value_weights, first_weights, second_weights]
        )


_small, _large = functools.lru_cache(128)(Graph), functools.lru_cache(1)(Graph)
_NO_PAIRS = np.zeros((3, 0), np.int64)
_EMPTY = casadi.MX(0, 1)


def graph_of(pattern: Pattern) -> Graph:
    return (_small if pattern.variables <= SMALL else _large)(pattern)


def _linear_block(places: Places, z: casadi.MX) -> _Block:
    """A linear term's value is its z. What the origin adds is moved into the limits of its row."""
    rows, columns = places.unpacked()
    values, ones = _picked(z, columns[None]), casadi.MX.ones(len(rows))
    return _Block(rows, columns[:, None], _EMPTY, values, ones, _EMPTY, _NO_PAIRS)


def _tape_block(tape: Tape, places: Places, x: casadi.MX, multipliers: casadi.MX) -> _Block:
    rows, columns = places.unpacked()
    count, functions = len(rows), differentiated(tape)
    columns = columns.reshape(count, -1)
    constants = casadi.MX.sym("c", tape.count(CONSTANT), count)
    arguments = [_picked(x, columns), constants]  # each with a column for each term
    (values,) = functions.value.map(count).call(arguments)
    (first,) = functions.gradient.map(count).call(arguments)
    one_slot, other_slot = functions.hessian_slots
    if not one_slot:
        return _Block(rows, columns, constants, values, first, _EMPTY, _NO_PAIRS)
    (second,) = functions.hessian.map(count).call([*arguments, _picked(multipliers, rows[:, None])])
    one, other = columns[:, one_slot].ravel(), columns[:, other_slot].ravel()
    terms = np.repeat(np.arange(count), len(one_slot))
    upper_triangle = np.array([np.minimum(one, other), np.maximum(one, other), terms])
    return _Block(rows, columns, constants, values, first, second, upper_triangle)


def _picked(vector: casadi.MX, indices: Indices) -> casadi.MX:
    """The entries of `vector` at the transpose of `indices`, by the call that costs the least."""
    picked = vector.get_nz(False, indices.ravel().tolist())
    if len(indices) == 1:
        return picked
    return casadi.MX(casadi.Sparsity.dense(indices.shape[::-1]), picked)


def _summed(
    parts: list[casadi.MX],
    weights: casadi.MX,
    rows: Indices,
    columns: Indices,
    shape: tuple[int, int],
) -> casadi.MX:
    """The sparse matrix in which entry i of `parts`, times weights[i], is added at its place.

    Entries whose row lies outside `shape` are left out. The sums are one sparse product.
    """
    height, width = shape
    kept = np.flatnonzero((rows >= 0) & (rows < height))
    if not len(kept):
        return casadi.MX(height, width)
    entries = casadi.veccat(*parts)
    cells, cell_of_entry = np.unique(columns[kept] * height + rows[kept], return_inverse=True)
    result = _sparsity(shape, cells % height, cells // height)
    adding = _sparsity((len(cells), entries.numel()), cell_of_entry, kept)
    sums = casadi.mtimes(casadi.MX(adding, _picked(weights, kept[None])), entries)
    return casadi.MX(result, sums)


def _sparsity(shape: tuple[int, int], rows: Indices, columns: Indices) -> casadi.Sparsity:
    """The pattern of these nonzeros, which are in column-major order."""
    column_starts = np.searchsorted(columns, np.arange(shape[1] + 1))
    return casadi.Sparsity(*shape, column_starts.tolist(), rows.tolist())
