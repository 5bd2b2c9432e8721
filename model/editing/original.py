"""The built-in model as it was before an edit: what changed, and what must not."""

import math
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.base.set import SetData
from pyomo.core.base.var import VarData
from pyomo.core.expr.base import ExpressionBase
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.gdp import Disjunct

from ...data import InputError
from ..equations.declare import Model, Term
from .kinds import active
from .rewriting.written import PREFIX

# The code tells from these names what kind of model it has, or puts its own components there.
_RESERVED = ("remembers", "break_offset", "dual")
_READ_SUFFIXES = ("dual", "scaling_factor", "BigM", "LocalVars")
_ZERO_CASES = {"alpha": "retained_experience", "beta": "deterioration"}  # fixed, in place of a row


class VariableState(NamedTuple):
    """What an edit can change of a variable. The bounds are raw, for `bounds` raises on a NaN."""

    lower: Term | None
    upper: Term | None
    domain: SetData
    fixed_at: float | None

    @classmethod
    def of(cls, variable: VarData) -> "VariableState":
        fixed_at = variable.value if variable.fixed else None
        return cls(variable._lb, variable._ub, variable.domain, fixed_at)

    def is_same_as(self, other: "VariableState") -> bool:
        same_bounds = self.lower is other.lower and self.upper is other.upper
        return same_bounds and self.domain is other.domain and self.fixed_at == other.fixed_at


class Changes(NamedTuple):
    """The names of the families replaced, the variables changed, and the ids of all the rest."""

    replaced: set[str]
    variables: list[VarData]
    untouched: set[int]


class Original:
    """A record of the model, taken just before the edit."""

    def __init__(self, m: Model) -> None:
        self.m = m
        self.attributes = set(vars(m))
        self.components = dict(m.component_map().items())
        self.rows = {
            family.name: [(row, row.expr) for row in family.values()]
            for family in m.component_objects((pyo.Constraint, pyo.Objective))
        }
        self.variables = [(v, VariableState.of(v)) for v in m.component_data_objects(pyo.Var)]
        self.lengths = {family.name: len(family) for family in m.component_objects(pyo.Var)}
        self.data = {
            name: _content(component)
            for name, component in self.components.items()
            if component.ctype in (pyo.Param, pyo.Set, pyo.RangeSet)
        }

    def require_intact(self) -> None:
        """Refuse a change that would have no effect, or that the solve could not live with."""
        m = self.m
        if hasattr(m, "component_scaling_factor_map"):
            raise InputError(
                "core.scale_model: leaves Q and the times in other units, in which they are no "
                "schedule; set m.scaling_factor and leave it there, for the solvers to read"
            )
        for name, component in self.components.items():
            is_there = m.component(name) is component
            if name in self.data:
                is_constant = not getattr(component, "mutable", False)
                if not is_there or (is_constant and _content(component) != self.data[name]):
                    raise InputError(
                        f"m.{name}: is built into the equations, so that to change or replace it "
                        "has no effect; change the instance, or replace the equations that use "
                        "it and give your own another name"
                    )
            elif name in self.lengths and not (is_there and len(component) == self.lengths[name]):
                raise InputError(f"m.{name} must stay; fix it, or replace its equation")
        for name in ("smoothing", "break_offset"):
            if name in self.data and not all(map(_is_number, _content(m.component(name)).values())):
                raise InputError(f"m.{name}: is NaN or has no value; give a number")
        self._keep_scaling()
        for name in vars(m).keys() - self.attributes:
            self._require_usable(name, getattr(m, name))

    def _keep_scaling(self) -> None:
        """Put back the scales that the solve needs, with the factors of a user's own suffix."""
        ours, theirs = self.components["scaling_factor"], self.m.component("scaling_factor")
        if theirs is not ours:
            if theirs is not None and theirs.ctype is not pyo.Suffix:
                raise InputError("m.scaling_factor: this name is taken; choose another")
            ours.update(theirs or {})
            self.m.del_component("scaling_factor")
            self.m.scaling_factor = ours
        ours.direction = pyo.Suffix.LOCAL

    def _require_usable(self, name: str, value: object) -> None:
        if name == "dual" and isinstance(value, pyo.Suffix):
            value.direction = pyo.Suffix.LOCAL  # the result fills it, whatever the solver
        elif name in _RESERVED or name.startswith(PREFIX):
            raise InputError(f"m.{name}: this name is taken; choose another")
        elif not isinstance(value, Component) and any(map(_is_adrift, _members(value))):
            raise InputError(
                f"m.{name}: is not a component of the model, and would have no effect; write "
                f"m.{name} = Constraint(…) from pyomo.environ, or use a ConstraintList"
            )

    def changes(self) -> Changes:
        found = Changes(set(), [], set())
        for name, rows in self.rows.items():
            family = self.m.component(name)
            kept = [
                id(row)
                for row, expression in rows
                if row.parent_component() is family and row.active and row.expr is expression
            ]
            found.untouched.update(kept)
            size = len(family) if hasattr(family, "__len__") else 0
            if not len(kept) == len(rows) == size:
                found.replaced.add(name)
        for variable, before in self.variables:
            now = VariableState.of(variable)
            if now.is_same_as(before) and not (variable.fixed and variable.value is None):
                found.untouched.add(id(variable))
                continue
            found.variables.append(variable)
            symbol = variable.parent_component().name
            if now.fixed_at != before.fixed_at and symbol in _ZERO_CASES:
                found.replaced.add(_ZERO_CASES[symbol])
        return found

    def added(self) -> list[Component]:
        """The edit's own components, in blocks and disjuncts too."""
        known = set(map(id, self.components.values()))
        found = self.m.component_objects(descend_into=(pyo.Block, Disjunct))
        return [component for component in found if id(component) not in known]

    def is_retuned(self) -> bool:
        """Whether a mutable parameter has another value."""
        return any(_content(self.components[name]) != was for name, was in self.data.items())


def unread_suffixes(m: Model) -> list[str]:
    suffixes = (suffix for suffix in active(m, pyo.Suffix) if suffix.direction != suffix.LOCAL)
    return [
        f"The suffix {suffix.name} is not filled, and the bundled solvers do not read it."
        for suffix in suffixes
        if suffix.local_name not in _READ_SUFFIXES
    ]


def _content(component: Component) -> dict[object, object]:
    """A parameter's value by index, or a set's members by position."""
    if component.ctype is pyo.Param:
        return component.extract_values_sparse()
    if component.is_indexed():
        return {index: list(members) for index, members in component.items()}
    return dict(enumerate(component))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _members(value: object) -> list[object]:
    if isinstance(value, dict):
        return list(value.values())
    return list(value) if isinstance(value, list | tuple) else [value]


def _is_adrift(value: object) -> bool:
    """Whether `value` is a relation, or a component that no model holds."""
    if isinstance(value, ExpressionBase):
        return value.is_logical_type()
    adrift = isinstance(value, Component) and value.parent_block() is None
    return isinstance(value, ICategorizedObject) or (adrift and hasattr(value, "deactivate"))
