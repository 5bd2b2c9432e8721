"""The kinds of Pyomo component that are understood. Any other stops a solve, by name."""

from collections.abc import Iterator

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import Component, ComponentData
from pyomo.gdp import Disjunct
from pyomo.gdp.disjunct import DisjunctData

from ...data import InputError
from ..equations.declare import Model

# These demand nothing by themselves, or go to a solver as they are.
PLAIN = {
    *("Set", "RangeSet", "SetOf", "ContinuousSet", "Param", "Var", "BooleanVar", "Expression"),
    *("Constraint", "Objective", "Block", "Suffix", "Port", "Connector", "ExternalFunction"),
    *("BuildAction", "BuildCheck"),
}
REWRITTEN = {
    *("Disjunct", "Disjunction", "LogicalConstraint", "SOSConstraint", "Complementarity", "Arc"),
    "PiecewiseLinearFunction",
}
_DISCRETISE = 'discretise it first, as with TransformationFactory("dae.finite_difference")'
_SEQUENCE = "write it with start times, and a Disjunction for each choice of order"
_ADVICE = {
    "DerivativeVar": _DISCRETISE,
    "Integral": _DISCRETISE,
    "IntervalVar": _SEQUENCE,
    "SequenceVar": _SEQUENCE,
    "MatrixConstraint": "write its rows in a ConstraintList",
}


def active(block: BlockData, kind: type[Component]) -> list[ComponentData]:
    """The active entries of this kind, in blocks and disjuncts too."""
    return list(block.component_data_objects(kind, active=True, descend_into=(pyo.Block, Disjunct)))


def kinds_in(m: Model, known: set[str] = PLAIN | REWRITTEN) -> set[str]:
    """The names of the kinds that are active in `m`. One that is not `known` is refused."""
    found = set()
    for component in m.component_objects(active=True, descend_into=(pyo.Block, Disjunct)):
        kind = type(component).__name__
        kind = kind if kind in _ADVICE else component.ctype.__name__
        if kind == "Suffix" and component.local_name in ("sosno", "ref") and len(component):
            raise InputError(f"{component.name}: write an SOSConstraint in place of this suffix")
        if kind not in known:
            if kind in REWRITTEN and not any(entry.active for entry in component.values()):
                continue
            advice = _ADVICE.get(kind, "write it with Var, Constraint and Disjunction")
            raise InputError(f"{component.name}: a {kind} cannot be solved as it is; {advice}")
        found.add(kind)
    return found


def enclosing(component: ComponentData) -> Iterator[BlockData]:
    """The blocks that hold `component`, the innermost first."""
    while (component := component.parent_block()) is not None:
        yield component


def disjunct_around(component: ComponentData) -> DisjunctData | None:
    """The innermost disjunct that holds `component`."""
    return next((block for block in enclosing(component) if block.ctype is Disjunct), None)


def in_disjunct(component: ComponentData) -> bool:
    return disjunct_around(component) is not None
