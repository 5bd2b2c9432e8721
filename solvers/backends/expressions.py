"""Take Pyomo expressions apart into a constant, linear terms, and nonlinear terms on tapes.

Every node of every model passes through here before a solve. That is why this is the one walk over
expressions that is written by hand and not with Pyomo's visitor, which costs several calls a node.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr import relational_expr as relations
from pyomo.core.expr.numvalue import native_numeric_types, value

from ...data import InputError
from ...model.editing.residuals import EVALUATION_ERRORS, Node
from .tapes import CONSTANT, OPERATIONS, VARIABLE, Step, Tape

_COMMON_OPERATIONS = {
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
_LIMITS_OF_A_DIFFERENCE = {
    relations.EqualityExpression: (0, 0),
    relations.InequalityExpression: (None, 0),
}
_NUMBERS = (float, int)
_SIGNS = {nodes.SumExpression: 1, nodes.LinearExpression: 1, nodes.NegationExpression: -1}
_PRODUCTS = (nodes.ProductExpression, nodes.MonomialTermExpression)


@dataclass
class Group:
    """The terms that share one tape: each one's row and weight, and their slots, term by term."""

    rows: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    constants: list[float] = field(default_factory=list)


class Terms:
    """Rows of the form constant + linear terms + nonlinear terms. Fixed variables are constants.

    Attributes:
        variables: The free variables, by column.
        constant: That of each row.
        linear: The row, the column and the weight of each linear term, in one flat list.
        groups: The nonlinear terms, by whether they are in row 0, the objective, and by tape.
    """

    def __init__(self) -> None:
        self.variables: list[VarData] = []
        self.constant: list[float] = []
        self.linear: list[float] = []
        self.groups: dict[tuple[bool, Tape], Group] = defaultdict(Group)
        self._columns: dict[int, int] = {}

    def add_row(self, expression: Node, weight: float = 1.0) -> None:
        self.constant.append(0.0)
        self._add((expression,), weight, len(self.constant) - 1)

    def add_constraint(self, row: ConstraintData) -> tuple[float | None, float | None]:
        """Add the body of `row`, and return its limits."""
        relation = row.expr
        if relation.__class__ in _LIMITS_OF_A_DIFFERENCE:
            left, right = relation.args
            if _may_vary(left) and _may_vary(right):  # Pyomo would first build their difference
                self.add_row(left)
                self._add((right,), -1.0, len(self.constant) - 1)
                return _LIMITS_OF_A_DIFFERENCE[relation.__class__]
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        self.add_row(body)
        return lower, upper

    def _column(self, variable: VarData) -> int:
        column = self._columns.get(id(variable))
        if column is None:
            column = self._columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return column

    def _add(self, terms: Iterable[Node], weight: float, row: int) -> None:
        """Add `weight` times each of `terms` to `row`. The commonest kinds are tried first."""
        for node in terms:
            kind = node.__class__
            if kind is VarData and not node.fixed:
                self.linear += (row, self._column(node), weight)
            elif kind in _NUMBERS:
                self.constant[row] += weight * node
            elif kind in _SIGNS:
                self._add(node.args, _SIGNS[kind] * weight, row)
            elif kind in _PRODUCTS and (factors := node.args)[0].__class__ in _NUMBERS:
                self._add(factors[1:], weight * factors[0], row)
            elif kind in _COMMON_OPERATIONS:
                self._add_nonlinear(node, weight, row)
            elif _is_constant(node):
                self.constant[row] += weight * value(node)
            elif node.is_variable_type():
                self.linear += (row, self._column(node), weight)
            elif node.is_named_expression_type():
                self._add((node.expr,), weight, row)
            else:
                self._add_nonlinear(node, weight, row)

    def _add_nonlinear(self, term: Node, weight: float, row: int) -> None:
        recording = _Recording()
        recording.record((term,))
        if not recording.variables:
            self.constant[row] += weight * _value_or_nan(term)
            return
        group = self.groups[row == 0, tuple(recording.tape)]
        group.rows.append(row)
        group.weights.append(weight)
        group.columns += map(self._column, recording.variables)
        group.constants += recording.constants


class _Recording:
    """The tape of one term, and what fills its slots. A node that recurs is recorded once."""

    __slots__ = ("constants", "places", "tape", "variables")

    def __init__(self) -> None:
        self.tape: list[Step] = []
        self.variables: list[VarData] = []
        self.constants: list[float] = []
        self.places: dict[int, int] = {}  # on the tape, by the id of a node

    def record(self, operands: Iterable[Node]) -> list[int]:
        """Put `operands` on the tape, and return their places."""
        tape, places, found = self.tape, self.places, []
        for node in operands:
            kind = node.__class__
            if kind is float or kind is int:
                self.constants.append(node)
                found.append(len(tape))
                tape.append(CONSTANT)
                continue
            if (key := id(node)) in places:
                found.append(places[key])
                continue
            if kind is VarData and not node.fixed:
                self.variables.append(node)
                step = VARIABLE
            elif kind is nodes.PowExpression and _is_two(node.args[1]):
                step = ("square", *self.record(node.args[:1]))
            elif kind in _COMMON_OPERATIONS:
                step = (_COMMON_OPERATIONS[kind], *self.record(node.args))
            elif _is_constant(node):
                found += self._record_constant(node)
                continue
            elif node.is_named_expression_type():
                found += self.record((node.expr,))
                continue
            elif node.is_variable_type():
                self.variables.append(node)
                step = VARIABLE
            else:
                step = (_rare_operation(node), *self.record(node.args))
            places[key] = place = len(tape)
            found.append(place)
            tape.append(step)
        return found

    def _record_constant(self, node: Node) -> list[int]:
        """Each use has a slot of its own, so that the tape does not depend on which are shared."""
        try:
            return self.record((float(value(node)),))
        except TypeError as error:
            raise InputError("the model holds a constant that is not a real number") from error


def _is_two(power: Node) -> bool:
    return power.__class__ is int and power == 2


def _value_or_nan(term: Node) -> float:
    """A term of fixed variables can lack a real value, as the root of a negative does."""
    try:
        return float(value(term, exception=False))
    except EVALUATION_ERRORS:
        return math.nan


def _may_vary(node: Node) -> bool:
    return node.__class__ not in native_numeric_types and node.is_potentially_variable()


def _is_constant(node: Node) -> bool:
    if node.__class__ in native_numeric_types or not hasattr(node, "is_potentially_variable"):
        return True
    return node.fixed if node.is_variable_type() else not node.is_potentially_variable()


def _rare_operation(node: Node) -> str:
    if isinstance(node, relations.InequalityExpression):
        return "under" if node.strict else "at most"
    if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in OPERATIONS:
        return node.getname()
    raise InputError(
        f"the bundled solvers cannot evaluate {node.getname()}(…); use a solver executable"
    )
