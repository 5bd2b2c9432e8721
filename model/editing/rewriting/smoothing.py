"""Rewrite a constraint or an objective so that it has derivatives wherever a solver may go.

`abs`, max and min become a variable with a row for each operand: the epigraph form. The argument of
a root or a logarithm becomes a variable with a lower bound. Other kinks and jumps are refused.
"""

from enum import IntEnum
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor, identify_variables
from pyomo.gdp import Disjunction
from pyomo.repn import generate_standard_repn

from ...values import within
from ..kinds import in_disjunct
from ..residuals import Node, value_of
from .ranges import interval
from .validation import is_constant, is_piecewise_call, is_settled_if, number_of, operands_of
from .written import Definition, Source, Written

_DIFFERENTIABLE = (
    nodes.SumExpression,
    nodes.NegationExpression,
    nodes.ProductExpression,
    nodes.DivisionExpression,
    nodes.PowExpression,
    nodes.UnaryFunctionExpression,
)
_KINKS = (nodes.AbsExpression, nodes.MaxExpression, nodes.MinExpression)
_ADVICE = {
    "Expr_if": "write a Disjunction, with one disjunct for each case",
    "ceil": "write an integer variable k with x <= k <= x + 0.9999 in its place",
    "floor": "write an integer variable k with x - 0.9999 <= k <= x in its place",
}
_OTHER_ADVICE = "write it out in Pyomo's own operations, or sample it into a Piecewise"
_NEAR_ZERO = 1e-8  # the least argument in a disjunct, at which a logarithm is still finite


class Pressure(IntEnum):
    """The way in which the model pushes a term. A max that is pushed down needs no binaries."""

    DOWN = 1  # a smaller value never hurts
    UP = -1
    UNKNOWN = 0


class _Visit(NamedTuple):
    node: Node
    pressure: Pressure


def make_smooth(written: Written, source: Source, has_kinks: bool) -> None:
    """Rewrite `source` in place. Without kinks, the costly search for pressures is spared."""
    pressure = _pressure_on(source) if has_kinks else Pressure.UNKNOWN
    smoother = _Smoother(written, source)
    if source.ctype is pyo.Objective:
        smooth = smoother.walk_expression(_Visit(source.expr, pressure))
        if smooth is not source.expr:
            source.set_value(smooth)
        return
    lower, body, upper = source.to_bounded_expression()
    smooth = smoother.walk_expression(_Visit(body, pressure))
    if smooth is not body:
        source.set_value(smooth == upper if source.equality else (lower, smooth, upper))


def is_kink(node: Node) -> bool:
    return isinstance(node, _KINKS)


class _Smoother(StreamBasedExpressionVisitor):
    """Hands each node's pressure down to its operands, and their smooth forms back up."""

    def __init__(self, written: Written, source: Source) -> None:
        super().__init__()
        self.written, self.source = written, source

    def enterNode(self, visit: _Visit) -> tuple[list[_Visit], list[Node]]:
        node, pressure = visit
        operands = operands_of(node)
        if not operands or _folds_to_a_number(node):
            return [], []
        if is_settled_if(node):
            return [_Visit(operands[1], pressure)], []
        if not (node.is_named_expression_type() or is_kink(node) or _is_differentiable(node)):
            name = node.getname()
            advice = _ADVICE.get(name, _OTHER_ADVICE)
            raise self.written.refusal(
                self.source, f"{name}(…) cannot be solved as it is; {advice}"
            )
        visits = [
            _Visit(operand, _handed_down(pressure, node, place))
            for place, operand in enumerate(operands)
        ]
        return visits, []

    def exitNode(self, visit: _Visit, operands: list[Node]) -> Node:
        node, pressure = visit
        if not operands:
            return number_of(self.written, self.source, node) if _folds_to_a_number(node) else node
        if node.is_named_expression_type():
            return node if operands[0] is node.expr else operands[0]
        if is_settled_if(node):
            return operands[0]
        if isinstance(node, nodes.AbsExpression):
            return self._maximum([operands[0], -operands[0]], pressure)
        if isinstance(node, nodes.MaxExpression):
            return self._maximum(operands, pressure)
        if isinstance(node, nodes.MinExpression):
            return -self._maximum([-operand for operand in operands], Pressure(-pressure))
        return self._rebuilt(node, operands)

    def _rebuilt(self, node: Node, operands: list[Node]) -> Node:
        """The differentiable operation `node` on these operands, kept within its domain."""
        if isinstance(node, nodes.DivisionExpression):
            _start_off_zero(operands[1])
        elif isinstance(node, nodes.PowExpression):
            _start_off_zero(operands[0])
        if _never_has_a_value(node):
            cause = f"{node!s:.60} cannot be evaluated, for any schedule"
            raise self.written.refusal(self.source, cause)
        if _needs_a_positive_argument(node) and not pyo.is_fixed(operands[0]):
            _start_off_zero(operands[0])
            operands[0] = self._never_negative(operands[0])
        if all(new is old for new, old in zip(operands, node.args, strict=True)):
            return node
        if isinstance(node, nodes.SumExpression):
            return sum(operands)
        return node.create_node_with_local_data(tuple(operands))

    def _maximum(self, operands: list[Node], pressure: Pressure) -> VarData:
        """A variable that is at least each operand. Unless it is pushed down, it equals one."""
        exact = nodes.MaxExpression(tuple(operands))
        block = self.written.helper(self.source)
        block.largest = largest = pyo.Var(initialize=value_of(exact))
        block.above = pyo.Constraint(range(len(operands)), rule=lambda _, i: largest >= operands[i])
        needs_binaries = pressure is not Pressure.DOWN
        if needs_binaries or in_disjunct(self.source):  # a big M is found from these bounds
            lowers, uppers = zip(*map(interval, operands), strict=True)
            largest.bounds = max(lowers), max(uppers)
        if needs_binaries:
            block.which = Disjunction(expr=[[largest <= operand] for operand in operands])
        self.written.derived.append(Definition(largest, exact))
        return largest

    def _never_negative(self, argument: Node) -> Node:
        """A bounded copy of `argument`, so that its root or logarithm has a value at any point.

        In a disjunct, it must also have one where that disjunct is not chosen.
        """
        lower, upper = interval(argument)
        is_optional = in_disjunct(self.source)
        if lower > 0 or (lower == 0 and not is_optional):
            return argument
        block = self.written.helper(self.source)
        block.copy = pyo.Var(bounds=(_NEAR_ZERO, max(upper, 1)) if is_optional else (0, None))
        block.defined = pyo.Constraint(expr=block.copy == argument)
        self.written.copies.append(Definition(block.copy, argument))
        if not is_optional:
            self.written.derived.append(Definition(block.copy, nodes.MaxExpression((argument, 0))))
        return block.copy


def _pressure_on(source: Source) -> Pressure:
    if source.ctype is pyo.Objective:
        return Pressure.DOWN if source.is_minimizing() else Pressure.UP
    if source.has_lb() == source.has_ub():
        return Pressure.UNKNOWN
    return Pressure.DOWN if source.has_ub() else Pressure.UP


def _handed_down(pressure: Pressure, node: Node, place: int) -> Pressure:
    """The pressure on the operand at `place`: the same if `node` rises with it, and so on."""
    always_rises = isinstance(node, nodes.SumExpression | nodes.MaxExpression | nodes.MinExpression)
    if pressure is Pressure.UNKNOWN or always_rises or node.is_named_expression_type():
        return pressure
    if isinstance(node, nodes.NegationExpression):
        return Pressure(-pressure)
    is_numerator = isinstance(node, nodes.DivisionExpression) and place == 0
    if is_numerator or isinstance(node, nodes.ProductExpression):
        lower, upper = interval(node.args[1 - place])
        sign_of_factor = int(lower >= 0) - int(upper <= 0)
        return Pressure(sign_of_factor * pressure)
    return Pressure.UNKNOWN


def _is_differentiable(node: Node) -> bool:
    return isinstance(node, _DIFFERENTIABLE) and not is_kink(node) and node.getname() not in _ADVICE


def _folds_to_a_number(node: Node) -> bool:
    """Whether it is a kink or a jump of fixed variables, as abs(x) is once x is fixed."""
    if is_constant(node) or not node.is_expression_type() or node.is_named_expression_type():
        return False
    return not (_is_differentiable(node) or is_piecewise_call(node)) and node.is_fixed()


def _needs_a_positive_argument(node: Node) -> bool:
    if isinstance(node, nodes.UnaryFunctionExpression):
        return node.getname() in ("sqrt", "log", "log10")
    if isinstance(node, nodes.PowExpression):
        power = node.args[1]
        is_whole = pyo.is_fixed(power) and (value_of(power) or 0) % 1 == 0
        return not is_whole
    return False


def _start_off_zero(argument: Node) -> None:
    """A variable with no value would start at 0, where a quotient or a root has no derivative."""
    for variable in identify_variables(argument, include_fixed=False):
        if variable.value is None:
            variable.set_value(within(variable, 1), skip_validation=True)


def _never_has_a_value(node: Node) -> bool:
    """As log(α) of a first batch, whose α is fixed at 0, or a quotient by it."""
    if isinstance(node, nodes.DivisionExpression):
        divisor = node.args[1]
        return value_of(divisor) == 0 and generate_standard_repn(divisor).is_fixed()
    has_a_domain = isinstance(node, nodes.PowExpression | nodes.UnaryFunctionExpression)
    return has_a_domain and value_of(node) is None and node.is_fixed()
