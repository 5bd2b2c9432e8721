"""A Pyomo model in the expressions of a solver's own Python package, scaled as IPOPT sees it.

Pyomo's interfaces to these solvers pass on neither the scales nor a continuous start.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import is_fixed

from ...data import InputError
from ...model.editing.edits import active_objective
from ...model.equations.declare import Model
from .base import set_values
from .nlp import Nlp
from .scaling import objective_scale

Functions = Mapping[str, Callable[..., Any]]
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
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
        self._nlp, self._objective = Nlp(model), active_objective(model)
        self._solver, self._functions = solver, functions
        nlp, shift = self._nlp, self._nlp.origin / self._nlp.scale
        self.contradictory, self.variables = nlp.contradictory, nlp.variables
        self._unit = nlp.sense * objective_scale(model, nlp)  # of the objective
        numbers = ((z + shift).tolist() for z in (nlp.lower, nlp.upper, nlp.start))
        names = (variable.name for variable in nlp.variables)
        self.columns = [Column(*it) for it in zip(names, *numbers, nlp.discrete, strict=True)]
        self._twins: dict[int, Any] = {}

    def use(self, columns: Sequence[Any]) -> None:
        """Take the solver's variables, one for each of `columns`."""
        for variable, twin, scale in zip(self.variables, columns, self._nlp.scale, strict=True):
            self._twins[id(variable)] = float(scale) * twin

    def objective(self) -> Any:
        return self._written(self._objective, self._objective.expr) * (1 / self._unit)

    def rows(self) -> Iterator[tuple[float, Any, float]]:
        """The lower limit, the body and the upper limit of each row that has a free variable."""
        for row, scale in zip(self._nlp.constraints, self._nlp.row_scale[1:].tolist(), strict=True):
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            if not isinstance(body := self._written(row, body), float):
                lower = -math.inf if lower is None else float(lower) / scale
                yield lower, body * (1 / scale), math.inf if upper is None else float(upper) / scale

    def load(self, values: Sequence[float]) -> None:
        """Put the solver's point in the model."""
        set_values(self.variables, self._nlp.scale * values)

    def bound(self, value: float) -> float | None:
        """The solver's bound in the objective's own units, or None if it is as good as none."""
        return value * self._unit if abs(value) < 1e19 else None

    def _written(self, owner: Any, node: Any) -> Any:
        if id(node) in self._twins:
            return self._twins[id(node)]
        if is_fixed(node):
            return float(pyo.value(node))
        if node.is_variable_type():  # one that only a factor of zero multiplies
            return 0.0
        parts = [self._written(owner, part) for part in node.args]
        if node.is_named_expression_type():
            return parts[0]
        if type(node) in _ARITHMETIC:
            return functools.reduce(_ARITHMETIC[type(node)], parts)
        if isinstance(node, nodes.NegationExpression):
            return -parts[0]
        if (name := node.getname()) == "pow" and isinstance(parts[1], float) and parts[1] == 1:
            return parts[0]
        if name not in self._functions:
            raise InputError(f"{owner.name}: {self._solver} has no {name}; write it without")
        return self._functions[name](*parts)
