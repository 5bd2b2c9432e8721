"""Take Pyomo expressions apart into linear terms and a few recurring nonlinear shapes.

The rows of a constraint family differ only in their variables and constants. So a nonlinear
term is recorded as a tape of operations with slots for those, and CasADi differentiates each
distinct tape once in the life of the process, however many rows and models use it.
"""

import functools
import operator
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import casadi
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr import relational_expr as relations
from pyomo.core.expr.numvalue import native_numeric_types, value

from ...data import InputError

Tape = tuple[tuple[Any, ...], ...]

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


@dataclass
class Group:
    """The terms that share one tape: each one's row, coefficient, variables and constants."""

    rows: list[int] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    columns: list[list[int]] = field(default_factory=list)
    constants: list[list[float]] = field(default_factory=list)


class Terms:
    """Rows of the form constant + linear terms + nonlinear terms. Fixed variables are constants."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.constant: list[float] = []
        self.linear: list[tuple[int, int, float]] = []
        self.groups: dict[Tape, Group] = defaultdict(Group)
        self._columns: dict[int, int] = {}

    def add_row(self, expression: Any, weight: float = 1.0) -> None:
        self.constant.append(0.0)
        self._add(expression, weight, len(self.constant) - 1)

    def _column(self, variable: Any) -> int:
        column = self._columns.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column

    def _add(self, node: Any, weight: float, row: int) -> None:
        operation = _OPERATIONS.get(node.__class__)
        if operation == "sum":
            for term in node.args:
                self._add(term, weight, row)
        elif operation == "negation":
            self._add(node.args[0], -weight, row)
        elif operation == "product" and node.args[0].__class__ in native_numeric_types:
            self._add(node.args[1], weight * node.args[0], row)
        elif operation is None and _is_constant(node):
            self.constant[row] += weight * value(node)
        elif operation is None and node.is_variable_type():
            self.linear.append((row, self._column(node), weight))
        elif operation is None and node.is_named_expression_type():
            self._add(node.expr, weight, row)
        else:
            self._add_nonlinear(node, weight, row)

    def _add_nonlinear(self, root: Any, weight: float, row: int) -> None:
        tape: list[tuple[Any, ...]] = []
        columns: list[int] = []
        constants: list[float] = []
        places: dict[int, int] = {}

        def record(node: Any) -> int:
            if id(node) in places:
                return places[id(node)]
            operation = _OPERATIONS.get(node.__class__)
            if operation is None:
                if _is_constant(node):
                    constants.append(value(node))
                    tape.append(("constant",))
                    return len(tape) - 1
                if node.is_named_expression_type():
                    return record(node.expr)
                operation = "variable" if node.is_variable_type() else _rare_operation(node)
            if operation == "variable":
                columns.append(self._column(node))
                tape.append((operation,))
            elif operation == "power" and node.args[1].__class__ is int and node.args[1] == 2:
                tape.append(("square", record(node.args[0])))
            else:
                tape.append((operation, *map(record, node.args)))
            places[id(node)] = len(tape) - 1
            return len(tape) - 1

        record(root)
        if not columns:
            self.constant[row] += weight * value(root)
            return
        group = self.groups[tuple(tape)]
        group.rows.append(row)
        group.weights.append(weight)
        group.columns.append(columns)
        group.constants.append(constants)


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
    x = casadi.SX.sym("x", tape.count(("variable",)))
    c = casadi.SX.sym("c", tape.count(("constant",)))
    slots = {"variable": iter(x.nonzeros()), "constant": iter(c.nonzeros())}
    steps: list[casadi.SX] = []
    for operation, *arguments in tape:
        if operation in slots:
            steps.append(next(slots[operation]))
        else:
            steps.append(_CASADI[operation](*(steps[place] for place in arguments)))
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
