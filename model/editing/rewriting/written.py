"""What the user wrote, kept beside the plain rows that stand for it, so that both are checked."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.gdp import Disjunct

from ....data import InputError
from ...check import Violation
from ...equations.declare import Model
from ..kinds import enclosing
from ..residuals import value_of

PREFIX = "flowbatch_"  # of every component that is added to a model once it is edited


class Written:
    """The record of one model's rewriting."""

    def __init__(self, m: Model) -> None:
        self.m = m
        self.rules: list[tuple[Any, Callable[[], float]]] = []  # with how far off each is, relative
        self.derived: list[tuple[Any, Any]] = []  # helper variables, with what each equals
        self.copies: list[tuple[Any, Any]] = []  # those for what must not be negative, likewise
        self.booleans: list[Any] = []
        self.limits: list[tuple[Any, list[Any]]] = []  # inactive rows, with their stand-ins
        self.sources = ComponentMap()  # each helper block, with what it stands for
        self.disjunction_of = ComponentMap()  # by disjunct
        self.assumptions: list[str] = []  # about bounds, which a proof would rest on

    def helper(self, source: Any) -> Any:
        """A new block beside `source`, for variables and rows that stand for it."""
        return self._adopt(source, pyo.Block(concrete=True))

    @contextmanager
    def transforming(self, source: Any) -> Iterator[None]:
        """Run a transformation of Pyomo's on `source`. The blocks that it adds become helpers."""
        parent = source.parent_block()
        before = set(parent.component_map())
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # each transformation fails in its own way
            cause = " ".join(str(error).split())[:250]
            raise InputError(
                f"{self.origin(source).name}: Pyomo cannot transform it ({cause}); write it with "
                "Var, Constraint and Disjunction"
            ) from error
        for name, block in list(parent.component_map(pyo.Block).items()):
            if name not in before and block not in self.sources:
                parent.del_component(block)  # its name may be random, and a .sol needs it again
                self._adopt(source, block)

    def _adopt(self, source: Any, block: Any) -> Any:
        parent = self.m if source.ctype is pyo.Var else source.parent_block()
        parent.add_component(f"{PREFIX}{len(self.sources) + 1}", block)
        self.sources[block] = source
        return block

    def origin(self, component: Any) -> Any:
        """What the user wrote that `component` is a part of. It may be `component` itself."""
        for block in enclosing(component):
            if block in self.sources:
                return self.origin(self.sources[block])
            if isinstance(block, PiecewiseData) or hasattr(block, "_canonical_expression"):
                return block  # a Piecewise or a Complementarity
        return component

    def in_force(self, component: Any) -> bool:
        """Whether every disjunct that `component` lies in is chosen. A domain always holds."""
        disjunct = next((b for b in enclosing(component) if b.ctype is Disjunct), None)
        if disjunct is None or component.ctype is pyo.Var:
            return True
        return is_chosen(disjunct) and self.in_force(self.disjunction_of[disjunct])

    def restart(self) -> None:
        """Set the helpers to suit a new start, at which every function has a derivative."""
        self.settle()
        for copy, argument in self.copies:
            start = value_of(argument) or 0
            copy.set_value(start if start > 0 else min(copy.ub or 1, 1), skip_validation=True)

    def determined(self) -> Iterator[tuple[Any, float]]:
        """The helpers that fixed variables leave no freedom, with their values."""
        negative = {id(copy) for copy, argument in self.copies if (value_of(argument) or 0) < 0}
        for variable, expression in self.derived:
            value = value_of(expression) if pyo.is_fixed(expression) else None
            if value is not None and id(variable) not in negative:
                yield variable, value

    def settle(self) -> None:
        """Give the helper variables their exact values, and the Booleans theirs."""
        for variable, expression in self.derived:
            if (value := value_of(expression)) is not None:
                variable.set_value(value, skip_validation=True)
        for boolean in self.booleans:
            binary = boolean.get_associated_binary()
            if binary is not None and binary.value is not None and not boolean.fixed:
                boolean.set_value(binary.value > 0.5)

    def violations(self, tolerance: float) -> list[Violation]:
        """What the present values break, of all that no solver has seen as it was written."""
        found = []
        for source, breach in self.rules:
            try:
                amount = breach() if self.in_force(source) else 0.0
            except (ArithmeticError, TypeError, ValueError):
                amount = math.inf
            if not amount <= tolerance:
                origin = self.origin(source)
                message = f"{origin.name} does not hold as it is written"
                found.append(Violation(origin.parent_component().name, message, amount))
        return found


def is_chosen(disjunct: Any) -> bool:
    return (disjunct.binary_indicator_var.value or 0) > 0.5
