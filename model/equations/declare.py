"""The class of the Pyomo model, and the decorators that declare its equations."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.relational_expr import RelationalExpression

if TYPE_CHECKING:
    from ..closures import Placement

Term: TypeAlias = float | NumericValue | RelationalExpression
Rule: TypeAlias = Callable[..., Term]


class Model(pyo.ConcreteModel):
    """Model 1 for one batch sequence. docs/model.md lists its components.

    Attributes:
        _unlisted: Data that the equations read as they do a `Param` or a `Set`, but that is no
            component. So a shop of one order has only the paper's symbols, and leaves all other
            names free for an edit.
        _ambiguous: For each symbol whose value differs from batch to batch, what to use instead.
        _placements: Where the closed hours fall.
        _kinks: Each smooth max of (23) whose argument can be negative, with that argument.
    """

    Q: pyo.Var
    B: pyo.Var
    T: pyo.Var
    alpha: pyo.Var
    beta: pyo.Var
    f: pyo.Var
    I: pyo.Var
    J: pyo.Var

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._unlisted: dict[str, Any] = {}
        self._ambiguous: dict[str, str] = {}
        self._placements: dict[tuple[int, int], Placement] = {}
        self._kinks: dict[tuple[int, int], tuple[Term, Term]] = {}

    def __getattr__(self, name: str) -> Any:
        own = self.__dict__  # which is still empty while a copy is being made
        if name in own.get("_unlisted", ()):
            return own["_unlisted"][name]
        if name in own.get("_ambiguous", ()):
            raise AttributeError(own["_ambiguous"][name])
        return super().__getattr__(name)


def constraint(m: Model, *index: Any) -> Callable[[Rule], Rule]:
    """As `@m.Constraint(*index)`, but it keeps the docstring for `flowbatch show`."""
    return _declaring(m, pyo.Constraint, index)


def objective(m: Model) -> Callable[[Rule], Rule]:
    """As `@m.Objective()`, but it keeps the docstring."""
    return _declaring(m, pyo.Objective, ())


def _declaring(m: Model, kind: type[Component], index: tuple[Any, ...]) -> Callable[[Rule], Rule]:
    def declare(rule: Rule) -> Rule:
        m.add_component(rule.__name__, kind(*index, rule=rule, doc=inspect.getdoc(rule)))
        return rule

    return declare
