"""The max(0, x) of (23), in a smooth form and in an exact one with binaries.

Neither uses `abs` or `Expr_if`, which Couenne, SCIP and the .bar and .gms writers do not take.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import pyomo.environ as pyo
from pyomo.core.expr.visitor import replace_expressions

from .declare import Model, Term

Forgetting = Literal["smooth", "big-m"]
BLUNT = 1e-2  # an ε in whose bend no solver stalls
SHARP = 1e-9  # and one that is as good as the exact max


def declare_maximum(m: Model, forgetting: Forgetting) -> None:
    """Add the components that `positive_part` fills in."""
    if forgetting == "smooth":
        return
    index = (m.forgetting_machines, m.batches_after_break)
    m.remembers = pyo.Var(*index, domain=pyo.Binary, doc="1 if experience is left after a break.")
    m.above_zero = pyo.Var(*index, doc="The positive part of x in the max(0, x) of (23).")
    m.below_zero = pyo.Var(*index, doc="The negative part of x in the max(0, x) of (23).")
    m.max_split = pyo.Constraint(*index, doc="(23) x is its positive less its negative part.")
    m.max_above = pyo.Constraint(*index, doc="(23) No positive part unless the binary is 1.")
    m.max_below = pyo.Constraint(*index, doc="(23) No negative part unless the binary is 0.")


def positive_part(m: Model, index: tuple[int, int], x: Term, lower: float, upper: float) -> Term:
    """max(0, x), for an x that the variables' bounds keep between `lower` and `upper`.

    The smooth form is too high by at most ε/2, and by at most ε²/4|x| away from zero.
    In the exact form, `lower` and `upper` are the two M.
    """
    if m.component("remembers") is None:
        smooth = (x + pyo.sqrt(x**2 + m.smoothing**2)) / 2
        if lower < 0:
            m._kinks[index] = smooth, x
        return smooth
    above, below, remembers = m.above_zero[index], m.below_zero[index], m.remembers[index]
    above.bounds, below.bounds = (0, upper), (0, -lower)
    if lower == 0:  # x is never negative, and a binary near 0 must not pass a large M's worth
        remembers.setlb(1)
    m.max_split[index] = above - below == x
    m.max_above[index] = above <= upper * remembers
    m.max_below[index] = below <= -lower * (1 - remembers)
    return above


def has_kinks(m: Model) -> bool:
    """Whether a solution can sit in the bend of a smooth max."""
    return bool(m._kinks)


@contextmanager
def smoothed_by(m: Model, smoothing: float) -> Iterator[None]:
    """Set ε for a while. Zero makes the smooth max the exact one."""
    before = m.smoothing.value
    m.smoothing.value = smoothing
    try:
        yield
    finally:
        m.smoothing.value = before


@contextmanager
def on_present_sides(m: Model) -> Iterator[None]:
    """For a while, keep each x on its present side of zero, where the exact max is smooth."""
    m.flowbatch_sides = sides = pyo.ConstraintList()
    swapped = []
    try:
        for index, (smooth, x) in m._kinks.items():
            family = m.component("retained_experience")
            if family is None or index not in family or not (row := family[index]).active:
                continue
            above = (pyo.value(x, exception=False) or 0) > 0
            exact = replace_expressions(row.expr, {id(smooth): x if above else 0.0})
            if exact is not row.expr:
                sides.add(x >= 0 if above else x <= 0)
                swapped.append((row, row.expr))
                row.set_value(exact)
        yield
    finally:
        for row, expression in swapped:
            row.set_value(expression)
        m.del_component(sides)
