"""Take Pyomo expressions apart into linear terms and a few recurring nonlinear shapes.

The rows of a constraint family differ only in their variables and constants. So a nonlinear
term is recorded as a tape of operations with slots for those, and CasADi differentiates each
distinct tape once in the life of the process, however many rows and models use it.
"""

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import casadi
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr import relational_expr as relations
from pyomo.core.expr.numvalue import native_numeric_types, value

from ...data import InputError

Tape = tuple[Any, ...]  # each step is "variable", "constant", or an operation and earlier places

_OPERATIONS = {
    nodes.SumExpression: "sum",
    nodes.LinearExpression: "sum",
    nodes.ProductExpression: "product",
    nodes.MonomialTermExpression: "product",
    nodes.DivisionExpression: "division",
    nodes.PowExpression: "power",
    nodes.NegationExpression: "negation",
    nodes.MaxExpression: "max",
    nodes.MinExpression: "min",
    nodes.Expr_ifExpression: "if",
    relations.EqualityExpression: "equal",
}
_UNARY = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh ceil floor"
_CASADI: dict[str, Any] = {name: getattr(casadi, name) for name in _UNARY.split()} | {
    "sum": lambda *terms: functools.reduce(operator.add, terms),
    "product": operator.mul,
    "division": operator.truediv,
    "power": operator.pow,
    "square": lambda x: x * x,
    "negation": operator.neg,
    "abs": casadi.fabs,
    "max": lambda *terms: functools.reduce(casadi.fmax, terms),
    "min": lambda *terms: functools.reduce(casadi.fmin, terms),
    "if": casadi.if_else,
    "equal": operator.eq,
    "under": operator.lt,
    "at most": operator.le,
}


_LIMITS_OF_A_DIFFERENCE = {
    relations.EqualityExpression: (0, 0),
    relations.InequalityExpression: (None, 0),
}
_PLAIN = (float, int)
_SIGNS = {nodes.SumExpression: 1, nodes.LinearExpression: 1, nodes.NegationExpression: -1}
_PRODUCTS = (nodes.ProductExpression, nodes.MonomialTermExpression)


@dataclass
class Group:
    """The terms that share one tape: each one's row and weight, and all their slots in a row."""

    rows: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    constants: list[float] = field(default_factory=list)


class Terms:
    """Rows of the form constant + linear terms + nonlinear terms. Fixed variables are constants.

    Each node of a model passes through here, so the commonest kinds are dealt with in place.
    """

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.constant: list[float] = []
        self.linear: list[float] = []  # row, column, weight, and so on
        self.groups: dict[tuple[bool, Tape], Group] = defaultdict(Group)  # True for the first row
        self._columns: dict[int, int] = {}

    def add_row(self, expression: Any, weight: float = 1.0) -> None:
        self.constant.append(0.0)
        self._add((expression,), weight, len(self.constant) - 1)

    def add_constraint(self, row: ConstraintData) -> tuple[float | None, float | None]:
        """Add the body of `row`, and return its limits."""
        relation = row.expr
        if relation.__class__ in _LIMITS_OF_A_DIFFERENCE and all(map(_is_variable, relation.args)):
            self.add_row(relation.args[0])  # Pyomo would first build the difference of the sides
            self._add(relation.args[1:], -1.0, len(self.constant) - 1)
            return _LIMITS_OF_A_DIFFERENCE[relation.__class__]
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        self.add_row(body)
        return lower, upper

    def _column(self, variable: Any) -> int:
        column = self._columns.get(id(variable))
        if column is None:
            column = self._columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return column

    def _add(self, terms: Iterable[Any], weight: float, row: int) -> None:
        for node in terms:
            kind = node.__class__
            if kind is VarData and not node.fixed:
                self.linear += (row, self._column(node), weight)
            elif kind in _SIGNS:
                self._add(node.args, _SIGNS[kind] * weight, row)
            elif kind in _PRODUCTS and (factors := node.args)[0].__class__ in _PLAIN:
                self._add(factors[1:], weight * factors[0], row)
            elif kind in _OPERATIONS:
                self._add_nonlinear(node, weight, row)
            elif _is_constant(node):
                self.constant[row] += weight * value(node)
            elif node.is_variable_type():
                self.linear += (row, self._column(node), weight)
            elif node.is_named_expression_type():
                self._add((node.expr,), weight, row)
            else:
                self._add_nonlinear(node, weight, row)

    def _add_nonlinear(self, root: Any, weight: float, row: int) -> None:
        tape: list[Any] = []
        columns: list[int] = []
        constants: list[float] = []
        self._record((root,), tape, columns, constants, {})
        if not columns:
            self.constant[row] += weight * _value_or_nan(root)
            return
        group = self.groups[row == 0, tuple(tape)]
        group.rows.append(row)
        group.weights.append(weight)
        group.columns += columns
        group.constants += constants

    def _record(
        self, operands: Iterable[Any], tape: list[Any], columns: list[int],
        constants: list[float], places: dict[int, int],
    ) -> list[int]:  # fmt: skip
        """Put `operands` on the tape, and return their places. A node that recurs has one place."""
        found = []
        for node in operands:
            kind, key = node.__class__, id(node)
            if kind is float:
                constants.append(node)
                step: Any = "constant"
            elif key in places:
                found.append(places[key])
                continue
            elif kind is VarData and not node.fixed:
                columns.append(self._column(node))
                step, places[key] = "variable", len(tape)
            elif kind in _OPERATIONS:
                name, arguments = _OPERATIONS[kind], node.args
                if name == "power" and arguments[1].__class__ is int and arguments[1] == 2:
                    name, arguments = "square", arguments[:1]
                step = (name, *self._record(arguments, tape, columns, constants, places))
                places[key] = len(tape)
            elif kind is int or _is_constant(node):
                constants.append(node if kind is int else value(node))
                step = "constant"
            elif node.is_named_expression_type():
                found += self._record((node.expr,), tape, columns, constants, places)
                continue
            elif node.is_variable_type():
                columns.append(self._column(node))
                step, places[key] = "variable", len(tape)
            else:
                name = _rare_operation(node)
                step = (name, *self._record(node.args, tape, columns, constants, places))
                places[key] = len(tape)
            found.append(len(tape))
            tape.append(step)
        return found


def _value_or_nan(term: Any) -> float:
    """A term of fixed variables can lack a real value, as the root of a negative does."""
    try:
        return float(value(term, exception=False))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan


def _is_variable(node: Any) -> bool:
    return node.__class__ not in native_numeric_types and node.is_potentially_variable()


def _is_constant(node: Any) -> bool:
    if node.__class__ in native_numeric_types or not hasattr(node, "is_potentially_variable"):
        return True
    return node.fixed if node.is_variable_type() else not node.is_potentially_variable()


def _rare_operation(node: Any) -> str:
    if isinstance(node, relations.InequalityExpression):
        return "under" if node.strict else "at most"
    if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in _CASADI:
        return node.getname()
    raise InputError(
        f"the bundled solvers cannot evaluate {node.getname()}(…); use a solver executable"
    )


@dataclass(frozen=True)
class Shape:
    """A tape as CasADi functions of (variables, constants), and where its Hessian is not zero."""

    value: casadi.Function
    gradient: casadi.Function
    hessian: casadi.Function  # takes a multiplier too, and gives the upper triangle's entries
    pairs: tuple[list[int], list[int]]


@functools.lru_cache(maxsize=1024)
def shape_of(tape: Tape) -> Shape:
    x = casadi.SX.sym("x", tape.count("variable"))
    c = casadi.SX.sym("c", tape.count("constant"))
    slots = {"variable": iter(x.nonzeros()), "constant": iter(c.nonzeros())}
    steps: list[casadi.SX] = []
    for step in tape:
        if step in slots:
            steps.append(next(slots[step]))
        else:
            steps.append(_CASADI[step[0]](*(steps[place] for place in step[1:])))
    hessian, gradient = casadi.hessian(steps[-1], x)
    upper, multiplier = casadi.triu(hessian), casadi.SX.sym("multiplier")
    entries = multiplier * casadi.vertcat(casadi.SX(0, 1), *upper.nonzeros())
    options = {"cse": True}
    return Shape(
        casadi.Function("value", [x, c], [steps[-1]], options),
        casadi.Function("gradient", [x, c], [casadi.densify(gradient)], options),
        casadi.Function("hessian", [x, c, multiplier], [casadi.densify(entries)], options),
        upper.sparsity().get_triplet(),
    )
