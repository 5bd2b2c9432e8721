"""A tape is a nonlinear term with slots in place of its variables and constants.

The rows of a constraint family differ only in what fills those slots. So CasADi differentiates each
distinct tape once in the life of the process, however many rows and models use it.
"""

import functools
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import casadi

# A step is the next slot of its kind, or the name of an operation and the places of its operands.
# So x·(x + 2.5) is (VARIABLE, CONSTANT, ("sum", 0, 1), ("product", 0, 2)).
Step: TypeAlias = tuple[str, *tuple[int, ...]]
Tape: TypeAlias = tuple[Step, ...]
VARIABLE: Step = ("variable",)
CONSTANT: Step = ("constant",)

_UNARY = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh ceil floor"
OPERATIONS: dict[str, Callable[..., casadi.SX]] = {
    **{name: getattr(casadi, name) for name in _UNARY.split()},
    "sum": lambda *terms: functools.reduce(operator.add, terms),
    "product": operator.mul,
    "division": operator.truediv,
    "power": operator.pow,
    "square": lambda x: x * x,
    "negation": operator.neg,
    "abs": casadi.fabs,
    "max": lambda *terms: functools.reduce(casadi.fmax, terms),
    "min": lambda *terms: functools.reduce(casadi.fmin, terms),
    "if": casadi.if_else,
    "equal": operator.eq,
    "under": operator.lt,
    "at most": operator.le,
}


@dataclass(frozen=True)
class Derivatives:
    """A tape as CasADi functions of its variables and its constants.

    Attributes:
        hessian: Takes a multiplier too, and gives the nonzeros of the upper triangle.
        hessian_slots: The two variable slots of each of those nonzeros.
    """

    value: casadi.Function
    gradient: casadi.Function
    hessian: casadi.Function
    hessian_slots: tuple[list[int], list[int]]


@functools.lru_cache(maxsize=1024)
def differentiated(tape: Tape) -> Derivatives:
    x = casadi.SX.sym("x", tape.count(VARIABLE))
    c = casadi.SX.sym("c", tape.count(CONSTANT))
    slots = {VARIABLE: iter(x.nonzeros()), CONSTANT: iter(c.nonzeros())}
    results: list[casadi.SX] = []
    for step in tape:
        if step in slots:
            results.append(next(slots[step]))
        else:
            operands = (results[place] for place in step[1:])
            results.append(OPERATIONS[step[0]](*operands))
    value = results[-1]
    hessian, gradient = casadi.hessian(value, x)
    upper = casadi.triu(hessian)
    multiplier = casadi.SX.sym("multiplier")
    nonzeros = multiplier * casadi.vertcat(casadi.SX(0, 1), *upper.nonzeros())
    options = {"cse": True}  # common subexpressions are computed once
    return Derivatives(
        casadi.Function("value", [x, c], [value], options),
        casadi.Function("gradient", [x, c], [casadi.densify(gradient)], options),
        casadi.Function("hessian", [x, c, multiplier], [casadi.densify(nonzeros)], options),
        upper.sparsity().get_triplet(),
    )
