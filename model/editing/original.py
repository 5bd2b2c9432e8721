"""The built-in model as it was before an edit: what changed, and what must not."""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.expr.base import ExpressionBase
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.gdp import Disjunct

from ...data import InputError
from ..equations.declare import Model
from .kinds import active
from .rewriting.written import PREFIX

# The code tells from these names what kind of model it has, or puts its own components there.
_RESERVED = ("remembers", "break_offset", "dual")
_READ_SUFFIXES = ("dual", "scaling_factor", "BigM", "LocalVars")
_ZERO_CASES = {"alpha": "retained_experience", "beta": "deterioration"}  # fixed, in place of a row


def state_of(variable: Any) -> tuple[Any, ...]:
    """Its bounds, its domain, and the value at which it is fixed or None."""
    # The raw bounds, since `bounds` is slow and raises on a NaN.
    return variable._lb, variable._ub, id(variable.domain), (variable.value,) * variable.fixed


class Original:
    """Taken just before the edit."""

    def __init__(self, m: Model) -> None:
        self.m, self.attributes = m, set(vars(m))
        self.components = dict(m.component_map().items())
        self.rows = {
            family.name: [(row, row.expr) for row in family.values()]
            for family in m.component_objects((pyo.Constraint, pyo.Objective))
        }
        self.variables = [(v, state_of(v)) for v in m.component_data_objects(pyo.Var)]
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
            same = m.component(name) is component
            if name in self.data:
                fixed = not getattr(component, "mutable", False)
                if not same or (fixed and _content(component) != self.data[name]):
                    raise InputError(
                        f"m.{name}: is built into the equations, so that to change or replace it "
                        "has no effect; change the instance, or replace the equations that use "
                        "it and give your own another name"
                    )
            elif name in self.lengths and not (same and len(component) == self.lengths[name]):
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

    def _require_usable(self, name: str, value: Any) -> None:
        if name == "dual" and isinstance(value, pyo.Suffix):
            value.direction = pyo.Suffix.LOCAL  # the result fills it, whatever the solver
        elif name in _RESERVED or name.startswith(PREFIX):
            raise InputError(f"m.{name}: this name is taken; choose another")
        elif not isinstance(value, Component):
            held = value.values() if type(value) is dict else value
            if any(map(_is_adrift, held if type(value) in (dict, list, tuple) else [value])):
                raise InputError(
                    f"m.{name}: is not a component of the model, and would have no effect; write "
                    f"m.{name} = Constraint(…) from pyomo.environ, or use a ConstraintList"
                )

    def compare(self) -> tuple[set[str], set[int], list[tuple[Any, tuple[Any, ...]]]]:
        """The families changed, the ids of all that is not, and each changed variable as it was."""
        replaced, same = set(), set()
        for name, rows in self.rows.items():
            family = self.m.component(name)
            kept = [
                id(row)
                for row, expression in rows
                if row.parent_component() is family and row.active and row.expr is expression
            ]
            same.update(kept)
            size = len(family) if hasattr(family, "__len__") else 0
            if not len(kept) == len(rows) == size:
                replaced.add(name)
        changed = []
        for variable, state in self.variables:
            now = state_of(variable)
            if all(new is old for new, old in zip(now[:2], state, strict=False)) and (
                now[2:] == state[2:]
            ):
                same.add(id(variable))
                continue
            changed.append((variable, state))
            if now[3] != state[3] and (name := variable.parent_component().name) in _ZERO_CASES:
                replaced.add(_ZERO_CASES[name])
        return replaced, same, changed

    def added(self) -> list[Any]:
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


def _content(component: Any) -> Any:
    return component.extract_values_sparse() if component.ctype is pyo.Param else list(component)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _is_adrift(value: Any) -> bool:
    """Whether `value` is a relation, or a component that no model holds."""
    if isinstance(value, ExpressionBase):
        return value.is_logical_type()
    adrift = isinstance(value, Component) and value.parent_block() is None
    return isinstance(value, ICategorizedObject) or (adrift and hasattr(value, "deactivate"))
