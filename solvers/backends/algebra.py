"""A Pyomo model in the expressions of a solver's own Python package, scaled as IPOPT sees it.

Pyomo's interfaces to these solvers pass on neither the scales nor a continuous start.
"""

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import is_fixed
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.editing.residuals import Node
from ...model.editing.rewriting.ranges import as_range
from ...model.equations.declare import Model
from .base import set_values
from .nlp import Nlp
from .scaling import objective_scale

Foreign: TypeAlias = Any  # a float, or an expression of a solver's package; they share no class
Functions = Mapping[str, Callable[..., Foreign]]
_AS_GOOD_AS_INFINITE = 1e19  # the solvers write 1e20 or more for no bound
_ARITHMETIC: dict[type, Callable[[Foreign, Foreign], Foreign]] = {
    nodes.SumExpression: operator.add,
    nodes.LinearExpression: operator.add,
    nodes.ProductExpression: operator.mul,
    nodes.MonomialTermExpression: operator.mul,
    nodes.DivisionExpression: operator.truediv,
}


@dataclass(frozen=True)
class Column:
    """A free variable, in units of its scale. A bound that it lacks is infinite."""

    name: str
    lower: float
    upper: float
    start: float
    integer: bool


class Algebra:
    """`functions` are the solver's, under Pyomo's names and "pow". The objective is minimised."""

    def __init__(self, model: Model, solver: str, functions: Functions) -> None:
        self._nlp = nlp = Nlp(model)
        self._objective = active_objective(model)
        self._solver, self._functions = solver, functions
        self.contradictory, self.variables = nlp.contradictory, nlp.variables
        self._unit = nlp.sense * objective_scale(model, nlp)  # of the objective
        shift = nlp.origin / nlp.scale  # these solvers get x / scale, with no origin
        numbers = ((z + shift).tolist() for z in (nlp.lower, nlp.upper, nlp.start))
        names = (variable.name for variable in nlp.variables)
        self.columns = [Column(*it) for it in zip(names, *numbers, nlp.discrete, strict=True)]
        self._twins: dict[int, Foreign] = {}

    def use(self, columns: Sequence[Foreign]) -> None:
        """Take the solver's variables, one for each of `columns`."""
        for variable, twin, scale in zip(self.variables, columns, self._nlp.scale, strict=True):
            self._twins[id(variable)] = float(scale) * twin

    def objective(self) -> Foreign:
        return self._translated(self._objective, self._objective.expr) * (1 / self._unit)

    def rows(self) -> Iterator[tuple[float, Foreign, float]]:
        """The lower limit, the body and the upper limit of each row that has a free variable."""
        for row, scale in zip(self._nlp.constraints, self._nlp.row_scale[1:].tolist(), strict=True):
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            body = self._translated(row, body)
            if not isinstance(body, float):
                lower, upper = as_range((lower, upper))
                yield float(lower) / scale, body * (1 / scale), float(upper) / scale

    def load(self, values: Sequence[float]) -> None:
        """Put the solver's point in the model."""
        set_values(self.variables, self._nlp.scale * values)

    def bound(self, value: float) -> float | None:
        """The solver's bound in the objective's own units, or None if it is as good as none."""
        return value * self._unit if abs(value) < _AS_GOOD_AS_INFINITE else None

    def _translated(self, owner: ComponentData, expression: Node) -> Foreign:
        """`expression` in the solver's terms. What is fixed in it becomes a float."""

        def enter(node: Node) -> tuple[Sequence[Node], list[Foreign]]:
            is_leaf = is_fixed(node) or node.is_variable_type()
            return () if is_leaf else node.args, []

        def leave(node: Node, operands: list[Foreign]) -> Foreign:
            return self._operation(owner, node, operands) if operands else self._leaf(node)

        visitor = StreamBasedExpressionVisitor(enterNode=enter, exitNode=leave)
        return visitor.walk_expression(expression)

    def _leaf(self, node: Node) -> Foreign:
        if is_fixed(node):
            return float(pyo.value(node))
        return self._twins.get(id(node), 0.0)  # it has none if only a factor of zero multiplies it

    def _operation(self, owner: ComponentData, node: Node, operands: list[Foreign]) -> Foreign:
        if node.is_named_expression_type():
            return operands[0]
        if type(node) in _ARITHMETIC:
            return functools.reduce(_ARITHMETIC[type(node)], operands)
        if isinstance(node, nodes.NegationExpression):
            return -operands[0]
        name = node.getname()
        if name == "pow" and isinstance(operands[1], float) and operands[1] == 1:
            return operands[0]
        if name not in self._functions:
            raise InputError(f"{owner.name}: {self._solver} has no {name}; write it without")
        return self._functions[name](*operands)
