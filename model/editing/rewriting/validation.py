"""Refuse, by name, a variable or an expression that no solver could give a value."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import Expr_ifExpression
from pyomo.core.expr.numvalue import native_types
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from ....data import InputError
from ..residuals import EVALUATION_ERRORS, Node, value_of
from .written import Source, Written

DEEPEST = 400  # levels of nesting; the translation for CasADi takes a frame of Python's for each


class Outline(NamedTuple):
    """The nodes of an expression, the outer ones first, and how deeply they are nested."""

    nodes: list[Node]
    depth: int


def outline_of(expression: Node) -> Outline:
    nodes = []

    def enter(node: Node) -> tuple[Sequence[Node], list[int]]:
        nodes.append(node)
        return operands_of(node), []

    def depth(node: Node, depths: list[int]) -> int:
        return 1 + max(depths, default=0)

    visitor = StreamBasedExpressionVisitor(enterNode=enter, exitNode=depth)
    return Outline(nodes, visitor.walk_expression(expression))


def operands_of(node: Node) -> Sequence[Node]:
    """What `node` is computed from. A constant and a piecewise-linear call count as leaves."""
    if is_constant(node) or not node.is_expression_type() or is_piecewise_call(node):
        return ()
    if is_settled_if(node):
        condition, if_true, if_false = node.args
        return condition, (if_true if value_of(condition) else if_false)
    return [operand for operand in node.args if not isinstance(operand, str)]


def is_constant(node: Node) -> bool:
    """Whether it is made of numbers and parameters alone. A fixed variable may be freed again."""
    return node.__class__ in native_types or not node.is_potentially_variable()


def is_piecewise_call(node: Node) -> bool:
    return hasattr(node, "pw_linear_function")


def is_settled_if(node: Node) -> bool:
    return isinstance(node, Expr_ifExpression) and pyo.is_fixed(node.args[0])


def require_valid_variable(variable: VarData) -> None:
    try:
        bounds = [bound for bound in variable.bounds if bound is not None]
    except ValueError:  # Pyomo refuses a NaN only now, as it does a Param with no value
        bounds = [math.nan]
    if not all(map(math.isfinite, bounds)):
        raise InputError(f"{variable.name}: a bound is NaN or has no value; give a number, or None")
    if variable.value is None:
        if variable.fixed:
            raise InputError(f"{variable.name}: is fixed, but has no value; give it one")
    elif not math.isfinite(variable.value):
        raise InputError(f"{variable.name}: its value is {variable.value}; give a number")
    elif variable.fixed and variable.is_integer() and variable.value % 1:
        raise InputError(f"{variable.name}: is fixed at {variable.value}, but must be whole")


def valid_nodes(written: Written, source: Source) -> list[Node]:
    """The nodes of a constraint's body or of an objective, once each is known to have a value."""
    if source.ctype is pyo.Objective:
        body = source.expr
    else:
        lower, body, upper = source.to_bounded_expression()
        for limit, no_limit in ((lower, -math.inf), (upper, math.inf)):
            if limit is not None:
                number_of(written, source, limit, allowed=no_limit)
    nodes, depth = outline_of(body)
    if depth > DEEPEST:
        raise written.refusal(source, "is nested too deeply; name its parts by Var")
    for node in nodes:
        if is_constant(node) or (node.is_variable_type() and node.fixed):
            number_of(written, source, node)
        elif is_settled_if(node):
            number_of(written, source, node.args[0])
        elif node.is_named_expression_type() and node.expr is None:
            raise written.refusal(source, f"{node.name} has no expression; give it one")
        elif not (node.is_variable_type() or node.is_expression_type()):
            cause = f"{node.name} is no variable; join Ports with an Arc instead"
            raise written.refusal(source, cause)
    return nodes


def require_variables_on_model(written: Written, source: Source, nodes: list[Node]) -> None:
    for node in nodes:
        is_variable = not is_constant(node) and node.is_variable_type()
        if is_variable and node.model() is not written.m.model():
            cause = f"its variable {node.name} is not on the model; keep it there"
            raise written.refusal(source, cause)


def number_of(written: Written, source: Source, node: Node, allowed: float | None = None) -> float:
    """The value of a fixed part of `source`. It must be finite, or the infinity `allowed`."""
    try:
        value = float(pyo.value(node, exception=False))
    except EVALUATION_ERRORS:
        raise written.refusal(source, f"{node!s:.60} has no value; give it one") from None
    if math.isfinite(value) or value == allowed:
        return value
    name = "a constant" if node.__class__ in native_types else f"{node!s:.60}"
    shown = "NaN" if math.isnan(value) else value
    raise written.refusal(source, f"{name} is {shown}; give a number")
