"""The value of a Pyomo expression, sooner than `value` has it, and for many points at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import UnaryFunctionExpression
from pyomo.core.expr.numvalue import native_types


def evaluated(node: Any, given: Mapping[int, Any] | None = None) -> Any:
    """`given` holds arrays by the id of a variable. Without one, a variable has its own value.

    Where there is no value, it raises what Python's arithmetic does.
    """
    kind = node.__class__
    if kind in native_types:
        return node
    if kind is VarData:
        return given.get(id(node), node.value) if given else node.value
    if not node.is_expression_type():
        return pyo.value(node, exception=False)
    operands = [evaluated(operand, given) for operand in node.args]
    if given and kind is UnaryFunctionExpression and hasattr(np, node.getname()):
        return getattr(np, node.getname())(*operands)
    return node._apply_operation(operands)
