"""Choices as binaries: disjunctions by Pyomo's big-M, special ordered sets, and stepped domains."""

import math
from functools import partial

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.core.base.set import SetData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunct, Disjunction
from pyomo.gdp.disjunct import DisjunctionData
from pyomo.gdp.util import get_transformed_constraints

from ....data import InputError
from ...equations.declare import Model
from ...values import every
from ..kinds import active, disjunct_around, enclosing, in_disjunct
from ..residuals import row_scale, slack, typical_size
from .ranges import bounded, interval, is_bounded, ranges_of
from .written import Limit, Rule, Written, is_chosen


def is_stepped(domain: SetData) -> bool:
    """Whether `domain` is neither an interval nor the whole numbers in one."""
    lower, upper, step = domain.get_interval()
    has_whole_ends = all(end is None or end % 1 == 0 for end in (lower, upper))
    return not (step == 0 or (step == 1 and has_whole_ends))


def rewrite_domain(written: Written, variable: VarData) -> None:
    """Make `variable` continuous, and tie it to a count of steps or a choice of values."""
    domain, bounds = variable.domain, variable.bounds
    lower, upper, step = domain.get_interval()
    block = written.helper(variable)
    base = upper if lower is None else lower
    if step and base is not None:
        ends = [None if end is None else round((end - base) / step) for end in (lower, upper)]
        block.steps = pyo.Var(domain=pyo.Integers, bounds=tuple(ends))
        block.tie = pyo.Constraint(expr=variable == base + step * block.steps)

        def distance() -> float:
            return abs(math.remainder(variable.value - base, step))

    elif domain.isfinite() and len(domain) and all(isinstance(v, int | float) for v in domain):
        values = sorted(domain)
        block.takes = pyo.Var(values, domain=pyo.Binary)
        block.one = pyo.Constraint(expr=sum(block.takes.values()) == 1)
        block.tie = pyo.Constraint(expr=variable == sum(v * block.takes[v] for v in values))

        def distance() -> float:
            return min(abs(variable.value - value) for value in values)

    else:
        raise InputError(
            f"{variable.name}: its domain is neither an interval, nor steps, nor a list of "
            "numbers; write a Disjunction, with one disjunct for each part of it"
        )
    variable.domain, variable.bounds = pyo.Reals, bounds
    written.rules.append(Rule(variable, lambda: distance() / typical_size(written.m, variable)))


def rewrite_ordered_sets(written: Written, rows: list[ConstraintData], near: ComponentMap) -> None:
    """One binary for each run of `level` neighbours that may be other than zero."""
    sets, needed = active(written.m, pyo.SOSConstraint), ComponentMap()
    for ordered in sets:
        if any(math.isnan(weight) for _, weight in ordered.get_items()):
            raise InputError(f"{ordered.name}: a weight is NaN; give a number")
        for variable in ordered.get_variables():
            needed[variable] = ordered
            if isinstance(variable.parent_block(), PiecewiseData):
                variable.setub(1)  # a weight of Piecewise's own
    ranges = ranges_of(written, needed, rows, near)
    for ordered in sets:
        members = [variable for variable, _ in sorted(ordered.get_items(), key=lambda p: p[1])]
        level, block = ordered.level, written.helper(ordered)
        runs = range(max(len(members) - level, 0) + 1)
        block.run, block.off = pyo.Var(runs, domain=pyo.Binary), pyo.ConstraintList()
        block.one = pyo.Constraint(expr=sum(block.run.values()) == 1)
        for place, variable in enumerate(members):
            on = sum(block.run[first] for first in runs if first <= place < first + level)
            lower, upper = ranges.get(variable) or interval(variable)
            if upper > 0:
                block.off.add(variable <= upper * on)
            if lower < 0:
                block.off.add(variable >= lower * on)
        ordered.deactivate()
        written.rules.append(Rule(ordered, partial(_outside_a_run, written.m, members, level)))


def _outside_a_run(m: Model, members: list[VarData], level: int) -> float:
    sizes = [abs(variable.value or 0) / typical_size(m, variable) for variable in members]
    rests = (sizes[:first] + sizes[first + level :] for first in range(len(sizes)))
    return min((max(rest, default=0.0) for rest in rests), default=0.0)


def switch_off_unused(m: Model) -> None:
    """The disjuncts of a Disjunction that is switched off go with it, unless one is forced."""
    disjunctions = every(m, Disjunction)
    used = {id(part) for choice in disjunctions if choice.active for part in choice.disjuncts}
    for disjunction in disjunctions:
        for disjunct in disjunction.disjuncts:
            if disjunct.active and id(disjunct) not in used and not disjunct.indicator_var.fixed:
                disjunct.deactivate()


def rewrite_disjunctions(written: Written, rows: list[ConstraintData], near: ComponentMap) -> None:
    """Apply gdp.bigm, with the least M that the ranges of the variables allow."""
    m, disjunctions = written.m, active(written.m, Disjunction)
    for disjunction in disjunctions:
        written.disjunction_of.update((part, disjunction) for part in disjunction.disjuncts)
        written.rules.append(Rule(disjunction, partial(_miscount, disjunction)))
    for disjunct in active(m, Disjunct):
        if disjunct not in written.disjunction_of:
            raise InputError(
                f"{disjunct.name}: is in no active Disjunction; put it in one, or deactivate it"
            )
    inside = [row for row in rows if in_disjunct(row)]
    estimated = [row for row in inside if not _has_own_m(row)]
    needed = ComponentMap((v, row) for row in estimated for v in identify_variables(row.body))
    with bounded(ranges_of(written, needed, rows, near).items()):
        big_m = [(row, _big_m(written, row)) for row in estimated]

    by_root = ComponentMap((root, ComponentMap()) for root in disjunctions if not in_disjunct(root))
    for row, ends in big_m:
        by_root[_root(written, row)][row] = ends
    for disjunction in disjunctions:
        _tie_to_outer_disjunct(written, disjunction)
    transformation = pyo.TransformationFactory("gdp.bigm")
    for root, ends in by_root.items():
        with written.transforming(root):
            transformation.apply_to(m, targets=[root], bigM=ends)
    for row in inside:
        written.rules.append(Rule(row, partial(_violation, m, row)))
        if written.origin(row) is row or row.parent_component().local_name == "halves":
            written.limits.append(Limit(row, get_transformed_constraints(row)))


def _tie_to_outer_disjunct(written: Written, disjunction: DisjunctionData) -> None:
    """Or else a nested disjunction's indicators are free where its own disjunct is not chosen."""
    if (outer := disjunct_around(disjunction)) is None:
        return
    block = written.helper(_root(written, disjunction))
    block.within = pyo.ConstraintList()
    for inner in disjunction.disjuncts:
        block.within.add(inner.binary_indicator_var <= outer.binary_indicator_var)


def _root(written: Written, component: ComponentData) -> DisjunctionData:
    """The outermost disjunction that `component` lies in."""
    disjunct = disjunct_around(component)
    return component if disjunct is None else _root(written, written.disjunction_of[disjunct])


def _has_own_m(row: ConstraintData) -> bool:
    """Whether a BigM suffix gives the M that the bounds cannot."""
    suffixes = [block.component("BigM") for block in enclosing(row)]
    keys = (row, row.parent_component(), None)
    given = any(key in suffix for suffix in suffixes if suffix is not None for key in keys)
    return given and not all(map(is_bounded, identify_variables(row.body)))


def _big_m(written: Written, row: ConstraintData) -> tuple[float, float]:
    lower, upper = interval(row.body)
    below = 0.0 if row.lb is None else min(lower - row.lb, 0.0)
    above = 0.0 if row.ub is None else max(upper - row.ub, 0.0)
    if math.isinf(below) or math.isinf(above):
        raise written.refusal(
            row,
            "has no limit where its disjunct is not chosen; bound its variables away from any "
            "pole, or multiply the division out",
        )
    return below, above


def _miscount(disjunction: DisjunctionData) -> float:
    chosen = sum(map(is_chosen, disjunction.disjuncts))
    return float(chosen != 1 if disjunction.xor else chosen < 1)


def _violation(m: Model, row: ConstraintData) -> float:
    return -slack(row) / row_scale(m, row)
