"""Go through an edit's expressions: refuse what has no value, and make the rest smooth."""

import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import native_types
from pyomo.core.expr.relational_expr import RangedExpression
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunction
from pyomo.repn import generate_standard_repn

from ....data import InputError
from ...values import within
from ..kinds import in_disjunct
from ..residuals import value_of
from .ranges import interval
from .written import Written

_SMOOTH = (
    *(nodes.SumExpression, nodes.NegationExpression, nodes.ProductExpression),
    *(nodes.DivisionExpression, nodes.PowExpression, nodes.UnaryFunctionExpression),
)
_KINKS = (nodes.AbsExpression, nodes.MaxExpression, nodes.MinExpression)
_ADVICE = {
    "Expr_if": "write a Disjunction, with one disjunct for each case",
    "ceil": "write an integer variable k with x <= k <= x + 0.9999 in its place",
    "floor": "write an integer variable k with x - 0.9999 <= k <= x in its place",
}
_OTHER = "write it out in Pyomo's own operations, or sample it into a Piecewise"
_NEAR_ZERO = 1e-8


def split_range(written: Written, row: Any) -> list[Any]:
    """`row`, or its two halves if it is a range with a variable limit."""
    if not has_variable_limit(row):
        return [row]
    lower, body, upper = row.expr.args
    halves = written.helper(row).halves = pyo.ConstraintList()
    sides = (lower <= body, body <= upper)
    row.deactivate()
    found = [halves.add(side) for side in sides if side is not True]
    written.limits += [(half, [half]) for half in found if not in_disjunct(row)]
    return found


def has_variable_limit(row: Any) -> bool:
    if not isinstance(row.expr, RangedExpression):
        return False
    limits = (limit for limit in row.expr.args[::2] if limit.__class__ not in native_types)
    return any(limit.is_potentially_variable() for limit in limits)


def restricted(node: Any) -> Any:
    """The argument of `node` that must not be negative, or None."""
    if isinstance(node, nodes.UnaryFunctionExpression):
        return node.args[0] if node.getname() in ("sqrt", "log", "log10") else None
    if isinstance(node, nodes.PowExpression):
        base, power = node.args
        return None if pyo.is_fixed(power) and (value_of(power) or 0) % 1 == 0 else base
    return None


def _start_off_zero(argument: Any) -> None:
    """A variable with no value would start at 0, where a quotient or a root has no derivative."""
    for variable in identify_variables(argument, include_fixed=False):
        if variable.value is None:
            variable.set_value(within(variable, 1), skip_validation=True)


def _never_has_a_value(node: Any) -> bool:
    """As log(α) of a first batch, whose α is fixed at 0, or a quotient by it."""
    if isinstance(node, nodes.DivisionExpression):
        divisor = node.args[1]
        return value_of(divisor) == 0 and generate_standard_repn(divisor).is_fixed()
    partial = isinstance(node, nodes.PowExpression | nodes.UnaryFunctionExpression)
    return partial and value_of(node) is None and node.is_fixed()


def nodes_of(expression: Any) -> Iterator[Any]:
    """Each operation in `expression`, the inner ones first."""
    if expression.__class__ not in native_types and expression.is_expression_type():
        for argument in expression.args:
            yield from nodes_of(argument)
        yield expression


class Terms:
    """The pass over one constraint or objective. Unless `smooth`, it leaves every function be."""

    def __init__(self, written: Written, source: Any, smooth: bool) -> None:
        self.written, self.source, self.smooth = written, source, smooth
        self.has_pieces = False  # whether it calls a PiecewiseLinearFunction

    def run(self) -> None:
        source = self.source
        kinked = any(isinstance(node, _KINKS) for node in nodes_of(source.expr))
        if source.ctype is pyo.Objective:
            plain = self._plain(source.expr, kinked * (1 if source.is_minimizing() else -1))
            if plain is not source.expr:
                source.set_value(plain)
            return
        lower, body, upper = source.to_bounded_expression()
        ends = self._limit(lower, -math.inf), self._limit(upper, math.inf)
        plain = self._plain(body, kinked * (math.isinf(ends[0]) - math.isinf(ends[1])))
        if plain is not body:
            source.set_value(plain == upper if source.equality else (lower, plain, upper))

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.written.origin(self.source).name}: {cause}")

    def _limit(self, limit: Any, none: float) -> float:
        if limit is None or (limit.__class__ in native_types and limit == none):
            return none
        return self._constant(limit, none)

    def _constant(self, node: Any, allowed: float | None = None) -> float:
        try:
            value = float(pyo.value(node, exception=False))
        except (ArithmeticError, TypeError, ValueError):
            raise self._refusal(f"{node!s:.60} has no value; give it one") from None
        if math.isfinite(value) or value == allowed:
            return value
        name = "a constant" if node.__class__ in native_types else f"{node!s:.60}"
        raise self._refusal(f"{name} is {'NaN' if math.isnan(value) else value}; give a number")

    def _plain(self, node: Any, sign: int) -> Any:
        """`sign` is 1 where a smaller value of `node` never hurts, −1 for a larger, or else 0."""
        if node.__class__ in native_types or not node.is_potentially_variable():
            self._constant(node)
            return node
        if node.is_variable_type():
            if node.model() is not self.written.m.model() and self.smooth:
                raise self._refusal(f"its variable {node.name} is not on the model; keep it there")
            if node.fixed:
                self._constant(node)
            return node
        if node.is_named_expression_type():
            if node.expr is None:
                raise self._refusal(f"{node.name} has no expression; give it one")
            inner = self._plain(node.expr, sign)
            return node if inner is node.expr else inner
        if not node.is_expression_type():
            raise self._refusal(f"{node.name} is no variable; join Ports with an Arc instead")
        return self._operation(node, sign)

    def _operation(self, node: Any, sign: int) -> Any:
        if type(node).__name__ == "PiecewiseLinearExpression":
            self.has_pieces = True
            return node
        name = node.getname()
        if not self.smooth:
            for argument in node.args:
                if not isinstance(argument, str):
                    self._plain(argument, 0)
            return node
        smooth = isinstance(node, _SMOOTH) and name not in _ADVICE and not isinstance(node, _KINKS)
        if not smooth and node.is_fixed():
            return self._constant(node)
        if isinstance(node, nodes.Expr_ifExpression) and pyo.is_fixed(node.args[0]):
            return self._plain(node.args[1 if self._constant(node.args[0]) else 2], sign)
        if isinstance(node, nodes.AbsExpression):
            inner = self._plain(node.args[0], 0)
            return self._largest([inner, -inner], sign)
        if isinstance(node, nodes.MaxExpression):
            return self._largest([self._plain(part, sign) for part in node.args], sign)
        if isinstance(node, nodes.MinExpression):
            return -self._largest([-self._plain(part, sign) for part in node.args], -sign)
        if not smooth:
            raise self._refusal(f"{name}(…) cannot be solved as it is; {_ADVICE.get(name, _OTHER)}")
        parts = [self._plain(a, sign and sign * _slope(node, i)) for i, a in enumerate(node.args)]
        if isinstance(node, nodes.DivisionExpression | nodes.PowExpression):
            _start_off_zero(parts[isinstance(node, nodes.DivisionExpression)])
        if _never_has_a_value(node):
            raise self._refusal(f"{node!s:.60} cannot be evaluated, for any schedule")
        if restricted(node) is not None and not pyo.is_fixed(parts[0]):
            _start_off_zero(parts[0])
            parts[0] = self._never_negative(parts[0])
        if all(new is old for new, old in zip(parts, node.args, strict=True)):
            return node
        if isinstance(node, nodes.SumExpression):
            return sum(parts)
        return node.create_node_with_local_data(tuple(parts))

    def _largest(self, parts: list[Any], sign: int) -> Any:
        """A variable for the largest of `parts`. It needs binaries unless it is pressed down."""
        block, exact = self.written.helper(self.source), nodes.MaxExpression(tuple(parts))
        block.largest = largest = pyo.Var(initialize=value_of(exact))
        block.above = pyo.Constraint(range(len(parts)), rule=lambda _, i: largest >= parts[i])
        if sign != 1 or in_disjunct(self.source):
            lower, upper = (max(ends) for ends in zip(*map(interval, parts), strict=True))
            largest.bounds = lower, upper
        if sign != 1:
            block.which = Disjunction(expr=[[largest <= part] for part in parts])
        self.written.derived.append((largest, exact))
        return largest

    def _never_negative(self, argument: Any) -> Any:
        """A bounded copy of `argument`, so that its root or logarithm has a value at any point.

        In a disjunct, it must have one where that is not chosen, too.
        """
        (lower, upper), optional = interval(argument), in_disjunct(self.source)
        if lower > 0 or (lower == 0 and not optional):
            return argument
        block = self.written.helper(self.source)
        block.copy = pyo.Var(bounds=(_NEAR_ZERO, max(upper, 1)) if optional else (0, None))
        block.defined = pyo.Constraint(expr=block.copy == argument)
        self.written.copies.append((block.copy, argument))
        if not optional:
            self.written.derived.append((block.copy, nodes.MaxExpression((argument, 0))))
        return block.copy


def _slope(node: Any, place: int) -> int:
    """1 if `node` rises with its argument at `place`, −1 if it falls, and 0 if that depends."""
    if isinstance(node, nodes.SumExpression):
        return 1
    if isinstance(node, nodes.NegationExpression):
        return -1
    divided = isinstance(node, nodes.DivisionExpression) and place == 0
    if divided or isinstance(node, nodes.ProductExpression):
        lower, upper = interval(node.args[1 - place])
        return (lower >= 0) - (upper <= 0)
    return 0
