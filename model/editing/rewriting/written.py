"""What the user wrote, kept beside the plain rows that stand for it, so that both are checked."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.block import BlockData
from pyomo.core.base.boolean_var import BooleanVarData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.core.base.var import VarData
from pyomo.gdp.disjunct import DisjunctData

from ....data import InputError
from ...check import Violation
from ...equations.declare import Model, Term
from ..kinds import disjunct_around, enclosing
from ..residuals import EVALUATION_ERRORS, value_of

PREFIX = "flowbatch_"  # of every component that is added to a model once it is edited

Source: TypeAlias = ConstraintData | ObjectiveData


class Rule(NamedTuple):
    """Something that no solver sees as it is written, and its relative violation at a point."""

    source: ComponentData
    violation: Callable[[], float]


class Definition(NamedTuple):
    """An auxiliary variable, and the expression that it stands for."""

    variable: VarData
    expression: Term


class Limit(NamedTuple):
    """A row that is reported if it binds, and the rows whose duals add up to its own."""

    row: ConstraintData
    stand_ins: list[ConstraintData]


class Written:
    """The record of one model's rewriting.

    Attributes:
        rules: What is checked as it was written.
        derived: The auxiliary variables whose values follow from the others.
        copies: Those that stand for the argument of a root or a logarithm.
        booleans: The user's Boolean variables.
        limits: The user's rows that other rows stand in for.
        sources: For each helper block, the component that it stands for.
        disjunction_of: For each disjunct, its disjunction.
        assumptions: A warning for each bound that was assumed, and that a proof would rest on.
    """

    def __init__(self, m: Model) -> None:
        self.m = m
        self.rules: list[Rule] = []
        self.derived: list[Definition] = []
        self.copies: list[Definition] = []
        self.booleans: list[BooleanVarData] = []
        self.limits: list[Limit] = []
        self.sources = ComponentMap()
        self.disjunction_of = ComponentMap()
        self.assumptions: list[str] = []

    def helper(self, source: ComponentData) -> BlockData:
        """A new block beside `source`, for variables and rows that stand for it."""
        return self._adopt(source, pyo.Block(concrete=True))

    def refusal(self, component: ComponentData, cause: str) -> InputError:
        """An error that names what the user wrote, although `component` may be a helper."""
        return InputError(f"{self.origin(component).name}: {cause}")

    @contextmanager
    def transforming(self, source: ComponentData) -> Iterator[None]:
        """Run a transformation of Pyomo's on `source`. The blocks that it adds become helpers."""
        parent = source.parent_block()
        before = set(parent.component_map())
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # each transformation fails in its own way
            cause = " ".join(str(error).split())[:250]
            advice = "write it with Var, Constraint and Disjunction"
            raise self.refusal(source, f"Pyomo cannot transform it ({cause}); {advice}") from error
        for name, block in list(parent.component_map(pyo.Block).items()):
            if name not in before and block not in self.sources:
                parent.del_component(block)  # its name may be random, and a .sol needs it again
                self._adopt(source, block)

    def _adopt(self, source: ComponentData, block: BlockData) -> BlockData:
        parent = self.m if source.ctype is pyo.Var else source.parent_block()
        parent.add_component(f"{PREFIX}{len(self.sources) + 1}", block)
        self.sources[block] = source
        return block

    def origin(self, component: ComponentData) -> ComponentData:
        """What the user wrote that `component` is a part of. It may be `component` itself."""
        for block in enclosing(component):
            if block in self.sources:
                return self.origin(self.sources[block])
            if isinstance(block, PiecewiseData) or hasattr(block, "_canonical_expression"):
                return block  # a Piecewise or a Complementarity
        return component

    def in_force(self, component: ComponentData) -> bool:
        """Whether every disjunct that `component` lies in is chosen. A domain always holds."""
        disjunct = disjunct_around(component)
        if disjunct is None or component.ctype is pyo.Var:
            return True
        return is_chosen(disjunct) and self.in_force(self.disjunction_of[disjunct])

    def restart(self) -> None:
        """Set the helpers to suit a new start, at which every function has a derivative."""
        self.settle()
        for copy, argument in self.copies:
            start = value_of(argument)
            if start is None or start <= 0:
                start = min(copy.ub or 1, 1)
            copy.set_value(start, skip_validation=True)

    def determined(self) -> Iterator[tuple[VarData, float]]:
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
        for source, violation in self.rules:
            try:
                amount = violation() if self.in_force(source) else 0.0
            except EVALUATION_ERRORS:
                amount = math.inf
            if not amount <= tolerance:
                origin = self.origin(source)
                message = f"{origin.name} does not hold as it is written"
                found.append(Violation(origin.parent_component().name, message, amount))
        return found


def is_chosen(disjunct: DisjunctData) -> bool:
    return (disjunct.binary_indicator_var.value or 0) > 0.5
