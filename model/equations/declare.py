"""Declare a rule on a model under its own name, with its docstring as the component's `doc`."""

import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

import pyomo.environ as pyo

Model: TypeAlias = Any  # a ConcreteModel, whose components exist only at run time
Term: TypeAlias = Any  # a number, a Pyomo expression, or a relation between two
Rule: TypeAlias = Callable[..., Term]


def constraint(m: Model, *index: Any) -> Callable[[Rule], Rule]:
    """As `@m.Constraint(*index)`, but it keeps the docstring for `flowbatch show`."""
    return _declaring(m, pyo.Constraint, index)


def objective(m: Model) -> Callable[[Rule], Rule]:
    """As `@m.Objective()`, but it keeps the docstring."""
    return _declaring(m, pyo.Objective, ())


def _declaring(m: Model, kind: Any, index: tuple[Any, ...]) -> Callable[[Rule], Rule]:
    def declare(rule: Rule) -> Rule:
        m.add_component(rule.__name__, kind(*index, rule=rule, doc=inspect.getdoc(rule)))
        return rule

    return declare
