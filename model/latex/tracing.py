"""Numbers that remember which parameters they were made of.

Pyomo puts a parameter's value into an expression, and not its name. So the model is built once
more, by the same rules, from numbers that carry a formula. To a rule's `if` they are plain numbers.
"""

import operator
from collections.abc import Callable, Mapping
from typing import Any, Self

import pyomo.environ as pyo
from pyomo.common.numeric_types import RegisterNumericType
from pyomo.core.base.component import Component
from pyomo.core.expr import numeric_expr
from pyomo.core.pyomoobject import PyomoObject

from ..equations.declare import Model
from .tree import Member, Node, added, divided, minus, multiplied, number, raised, symbol

Index = tuple[Member, ...]
Operation = Callable[..., Any]
# A parameter that has this value throughout is left out, so that a plain shop reads as the paper.
NEUTRAL = {"weight": 1, "crew": 1, "transfer": 0, "t_fastest": 0, "experience": 0}
_ARE_INDICES = ("previous", "batches_of")


class Evaluated(float):
    """What `pyo.value` makes of a traced number. It keeps the formula, but does not pass it on."""

    formula: Node


RegisterNumericType(Evaluated)


def _both_ways(operation: Operation, combine: Callable[[Node, Node], Node]) -> list[Operation]:
    def apply(left: Any, right: Any) -> Any:
        if not (isinstance(left, int | float) and isinstance(right, int | float)):
            return NotImplemented  # and so Pyomo makes an expression of it
        value = operation(left.real, right.real)
        return traced(value, combine(formula_of(left), formula_of(right)))

    return [apply, lambda right, left: apply(left, right)]


class Traced(PyomoObject):
    """To Pyomo it is a mutable parameter, which stays in an expression even if it is 0 or 1."""

    formula: Node
    __add__, __radd__ = _both_ways(operator.add, added)
    __sub__, __rsub__ = _both_ways(operator.sub, lambda left, right: added(left, minus(right)))
    __mul__, __rmul__ = _both_ways(operator.mul, multiplied)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv, divided)
    __pow__, __rpow__ = _both_ways(operator.pow, raised)

    def __neg__(self) -> Any:
        return self * -1

    def __call__(self, exception: bool = True) -> float:
        if isinstance(self, int):
            return int(self)
        assert isinstance(self, float)
        evaluated = Evaluated(self)
        evaluated.formula = self.formula
        return evaluated

    def __deepcopy__(self, memo: object) -> Self:
        return self

    @property
    def value(self) -> float:
        return self()

    def is_numeric_type(self) -> bool:
        return True

    def is_fixed(self) -> bool:
        return True

    def is_constant(self) -> bool:
        return False

    def is_potentially_variable(self) -> bool:
        return False

    def polynomial_degree(self) -> int:
        return 0


class _TracedFloat(Traced, float):
    pass


class _TracedInt(Traced, int):
    pass


def traced(value: Any, formula: Node) -> Any:
    """`value` with its formula, if it is a number."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    result = _TracedInt(value) if isinstance(value, int) else _TracedFloat(value)
    result.formula = formula
    return result


def formula_of(value: float) -> Node:
    return value.formula if isinstance(value, Traced | Evaluated) else number(value.real)


def _function_of(argument: Any, name: str, function: Callable[[float], float]) -> Any:
    return traced(function(argument.real), Node("call", name, (argument.formula,)))


# Or pyo.log of a traced number would be an expression, which a rule could not compare.
numeric_expr._fcn_dispatcher.update({_TracedFloat: _function_of, _TracedInt: _function_of})


class TracedModel(Model):
    """A model whose fixed parameters are traced, those of an edit too.

    Attributes:
        _values: Those of each parameter, by its symbol's name and index.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._values: dict[str, dict[Index, float]] = {}
        self._traced_unlisted: dict[str, dict[Any, Any]] = {}

    def add_component(self, name: str, component: Component) -> None:
        super().add_component(name, component)
        self._values.pop(name, None)  # an edit may take a name that the shop leaves free
        if component.ctype is not pyo.Param or component.mutable:
            return
        if component.is_indexed():
            component._data.update(self._traced(name, component._data))
        elif len(component):
            self.__dict__[name] = self._traced(name, {(): component.value})[()]

    def __getattr__(self, name: str) -> Any:
        found = super().__getattr__(name)
        if not isinstance(found, dict):
            return found
        if name not in self._traced_unlisted:
            self._traced_unlisted[name] = self._traced(name, found)
        return self._traced_unlisted[name]

    def _traced(self, name: str, values: Mapping[Any, Any]) -> dict[Any, Any]:
        """With one order, `s_of[j, i]` is the paper's s of machine j, and `d_of[o]` is its d."""
        plain = name.removesuffix("_of")
        is_built_in = self.component("flow_time") is None or name in self._unlisted
        is_neutral = plain in NEUTRAL and set(values.values()) == {NEUTRAL[plain]}
        if is_built_in and (is_neutral or name in _ARE_INDICES):
            return dict(values)
        is_shortened = name != plain and name in self._unlisted
        name, result = plain if is_shortened else name, {}
        for key, value in values.items():
            index = key if isinstance(key, tuple) else (key,)
            index = index[:-1] if is_shortened else index
            result[key] = traced(value, symbol(name, index))
            if isinstance(result[key], Traced):
                self._values.setdefault(name, {})[index] = value.real
        return result
