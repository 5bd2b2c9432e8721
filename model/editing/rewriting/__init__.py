"""Rewrite a model into what every solver and file format takes: plain rows, and integers."""

from collections.abc import Collection, Mapping
from functools import partial

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.component import Component, ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.logical_constraint import LogicalConstraintData
from pyomo.core.base.piecewise import PiecewiseData
from pyomo.core.expr.relational_expr import RangedExpression
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity
from pyomo.network import Arc

from ....data import InputError
from ...equations.declare import Model
from ...values import every
from ..kinds import PLAIN, REWRITTEN, active, in_disjunct, kinds_in
from . import choices, piecewise, validation
from .smoothing import is_kink, make_smooth
from .written import Limit, Rule, Source, Written

_EXPANSIONS = {Arc: "network.expand_arcs", Complementarity: "mpec.simple_disjunction"}


def rewrite(
    m: Model,
    trusted: Collection[int] = (),
    near: ComponentMap | None = None,
    *,
    smooth: bool = True,
) -> Written:
    """Rewrite `m` in place, or refuse by name what cannot be. A step may add work for a later one.

    Args:
        m: Any Pyomo model.
        trusted: The ids of the rows and variables that need no look.
        near: Ranges to assume for variables whose bounds are too wide for a big M.
        smooth: Whether to rewrite functions such as abs, or leave them for the solver.
    """
    written = Written(m)
    kinds = kinds_in(m)
    near = near or ComponentMap()

    def untrusted(kind: type[Component]) -> list[ComponentData]:
        return [entry for entry in active(m, kind) if id(entry) not in trusted]

    choices.switch_off_unused(m)
    _tie_booleans(written)
    for variable in every(m):
        if id(variable) not in trusted:
            validation.require_valid_variable(variable)
            if choices.is_stepped(variable.domain):
                choices.rewrite_domain(written, variable)
    for block in untrusted(pyo.Block):
        if isinstance(block, PiecewiseData):
            piecewise.record_curve(written, block)
    for kind, transformation in _EXPANSIONS.items():
        if kind.__name__ in kinds and (entries := untrusted(kind)):
            with written.transforming(entries[0].parent_component()):
                pyo.TransformationFactory(transformation).apply_to(m)

    objectives = untrusted(pyo.Objective)
    for objective in filter(in_disjunct, objectives):
        raise InputError(f"{objective.name}: is in a disjunct; set a cost variable there")
    rows = [half for row in untrusted(pyo.Constraint) for half in _split_range(written, row)]
    for source in rows + objectives:
        _rewrite_expression(written, source, smooth)

    if "LogicalConstraint" in kinds:
        _rewrite_logic(written)
    if "SOSConstraint" in kinds:
        choices.rewrite_ordered_sets(written, untrusted(pyo.Constraint), near)
    if "Disjunct" in kinds or untrusted(Disjunction):
        choices.rewrite_disjunctions(written, untrusted(pyo.Constraint), near)
    if kinds & REWRITTEN:
        _require_plain(m)
    return written


class PlainCopy:
    """Any Pyomo model for a solver: `m` is a rewritten copy, or the model itself if it is plain."""

    def __init__(self, model: Model) -> None:
        is_plain = (
            not kinds_in(model) & REWRITTEN
            and not any(choices.is_stepped(variable.domain) for variable in every(model))
            and not any(map(_has_variable_limit, active(model, pyo.Constraint)))
        )
        self.m = model if is_plain else model.clone()
        self._pairs = {
            kind: list(zip(every(self.m, kind), every(model, kind), strict=True))
            for kind in (pyo.Constraint, pyo.Var, pyo.BooleanVar)
        }
        self.written = rewrite(self.m, smooth=False)

    def hand_back(self, kind: type[Component]) -> None:
        """Give the model's variables of this kind the values of the copy's."""
        for copy, variable in self._pairs[kind]:
            variable.set_value(copy.value, skip_validation=True)

    def duals(self, duals: Mapping[ConstraintData, float]) -> dict[ConstraintData, float]:
        """The copy's duals, by the model's own rows."""
        return {row: duals[copy] for copy, row in self._pairs[pyo.Constraint] if copy in duals}


def _tie_booleans(written: Written) -> None:
    """Note the user's Booleans, and fix the binary of each that is fixed."""
    for boolean in every(written.m, pyo.BooleanVar):
        if boolean.parent_block().ctype is Disjunct and boolean.local_name == "indicator_var":
            continue  # Pyomo keeps it in step with its binary
        written.booleans.append(boolean)
        if boolean.fixed and boolean.value is None:
            raise InputError(f"{boolean.name}: is fixed, but has no value; give it one")
        if boolean.fixed and (binary := boolean.get_associated_binary()) is not None:
            binary.fix(int(boolean.value))


def _split_range(written: Written, row: ConstraintData) -> list[ConstraintData]:
    """`row`, or its two halves if it is a range with a variable limit."""
    if not _has_variable_limit(row):
        return [row]
    lower, body, upper = row.expr.args
    block = written.helper(row)
    block.halves = pyo.ConstraintList()
    row.deactivate()
    halves = [block.halves.add(side) for side in (lower <= body, body <= upper) if side is not True]
    if not in_disjunct(row):
        written.limits += [Limit(half, [half]) for half in halves]
    return halves


def _has_variable_limit(row: ConstraintData) -> bool:
    if not isinstance(row.expr, RangedExpression):
        return False
    lower, _, upper = row.expr.args
    return not (validation.is_constant(lower) and validation.is_constant(upper))


def _rewrite_expression(written: Written, source: Source, smooth: bool) -> None:
    nodes = validation.valid_nodes(written, source)
    if smooth:
        validation.require_variables_on_model(written, source, nodes)
        make_smooth(written, source, has_kinks=any(map(is_kink, nodes)))
    if any(map(validation.is_piecewise_call, nodes)):
        piecewise.rewrite_calls(written, source)


def _rewrite_logic(written: Written) -> None:
    transformation = pyo.TransformationFactory("contrib.logical_to_disjunctive")
    for statement in active(written.m, pyo.LogicalConstraint):
        with written.transforming(statement):
            transformation.apply_to(written.m, targets=[statement])
        written.rules.append(Rule(statement, partial(_is_false, statement)))


def _is_false(statement: LogicalConstraintData) -> float:
    return float(not pyo.value(statement.expr))


def _require_plain(m: Model) -> None:
    """Refuse whatever a transformation has left behind. A function that is not called may stay."""
    for component in list(m.component_objects(active=True)):
        if component.ctype.__name__ == "PiecewiseLinearFunction":
            component.deactivate()
    kinds_in(m, PLAIN)
