"""The sets, parameters and variables that a model's formulas use."""

import re
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from ..editing.kinds import enclosing
from ..equations.declare import Model
from ..equations.parameters import LINE_SYMBOLS
from .notation import LETTERS, OTHER_LETTERS, SYMBOLS, fresh, primed, word
from .tracing import Index, TracedModel
from .tree import Member

OF_THE_EDIT = "extend."  # before the name of an argument of extend()


@dataclass
class Symbol:
    """`role` is "set", "parameter", "variable" or "expression". A set's `values` are lists."""

    role: str
    latex: str
    letters: tuple[str, ...]
    meaning: str
    values: dict[Index, Any] = field(default_factory=dict)


class Symbols(dict[str, Symbol]):
    """By name. A symbol is entered when it is first asked for."""

    def __init__(self, m: Model, built_in: set[str], arguments: dict[str, Any]) -> None:
        self.m, self.built_in, self.arguments = m, built_in, arguments
        self.components = {name_of(c): c for c in m.component_objects(descend_into=True)}
        self._own_letters: dict[tuple[str, int], str] = {}
        shown = built_in | set(m._unlisted) & {"crew", "transfer", "order_of"}
        self.taken = {SYMBOLS.get(name.removesuffix("_of"), "") for name in shown} | set("jip")

    def __missing__(self, name: str) -> Symbol:
        component = self.components.get(name)
        if name.startswith(OF_THE_EDIT):
            value = self.arguments[own := name.removeprefix(OF_THE_EDIT)]
            found = Symbol(
                "parameter", self._word(own), (), "An argument of the edit.", {(): value}
            )
        elif component is None:  # as with the crews of a shop in which only some machines name one
            meaning = next((each.meaning for each in LINE_SYMBOLS if each.name == name), "")
            values = self._values(name, component)
            letters = ("j",) * len(next(iter(values)))
            found = Symbol("parameter", SYMBOLS[name], letters, _without_symbol(meaning), values)
        else:
            is_ours = name in self.built_in
            latex = SYMBOLS.get(name.removesuffix("_of")) if is_ours else None
            meaning = docstring(component)
            found = Symbol(
                role=_role(component),
                latex=latex or self._word(name),
                letters=self.letters(component),
                meaning=_without_symbol(meaning) if is_ours else meaning,
                values=self._values(name, component),
            )
        self[name] = found
        return found

    def letters(self, component: Any) -> tuple[str, ...]:
        """A letter for each index of a component, those of the blocks around it included."""
        letters: list[str] = []
        for part in _path(component):
            for letter in self._local_letters(part.parent_component()):
                letters.append(primed(letter, letters))
        return tuple(letters)

    def set_letters(self, members: Any) -> list[str]:
        """A letter for each dimension of a set."""
        if members.name in LETTERS and members.name in self.built_in:
            return list(LETTERS[members.name])
        width = members.dimen if isinstance(members.dimen, int) else 1
        owner = members.name if is_named(members) else ""
        for place in range(width):
            if (owner, place) not in self._own_letters:
                letter = next(fresh(OTHER_LETTERS, self.taken))
                self._own_letters[owner, place] = letter
                self.taken.add(letter)
        return [self._own_letters[owner, place] for place in range(width)]

    def is_of_a_plain_list(self, letter: str) -> bool:
        return any(own == letter for (owner, _), own in self._own_letters.items() if not owner)

    def _local_letters(self, component: Any) -> list[str]:
        if not component.is_indexed():
            return []
        if component.name in ("bundles", "closed_in_break") and component.name in self.built_in:
            return list(LETTERS[component.name])
        sets = list(component.index_set().subsets())
        if not all(map(is_named, sets)):  # a plain list: ask the rule
            code = getattr(_rule(component), "__code__", None)
            names = code.co_varnames[1 : code.co_argcount] if code else ()
            if len(names) == component.dim() and set(names) <= set("jiop"):
                return list(names)
        return [letter for each in sets for letter in self.set_letters(each)]

    def _word(self, name: str) -> str:
        latex = word(name.replace(".indicator_var", ""))
        while latex in self.taken:
            latex = rf"\bar{{{latex}}}"
        self.taken.add(latex)
        return latex

    def _values(self, name: str, component: Any) -> dict[Index, Any]:
        if isinstance(self.m, TracedModel) and name in self.m._values:
            return self.m._values[name]
        if _role(component) == "set":
            return {index_of(each): list(each) for each in _entries(component)}
        if _role(component) == "parameter":
            values = component.extract_values().items()
            return {as_index(key): value for key, value in values}
        return {}


def name_of(component: Any) -> str:
    """Its name without indices: the rows `b[1].c` and `b[2].c` are both of the family "b.c"."""
    return ".".join(part.parent_component().local_name.strip("'") for part in _path(component))


def is_named(members: Any) -> bool:
    """Whether a set is a component of the model, and was not made from a plain list."""
    block, component = members.parent_block(), members.parent_component()
    return block is not None and block.component(component.local_name) is component


def index_of(entry: Any) -> Index:
    indexed = (part for part in _path(entry) if part.parent_component().is_indexed())
    return tuple(member for part in indexed for member in as_index(part.index()))


def as_index(key: Any) -> tuple[Member, ...]:
    members = () if key is None else key if isinstance(key, tuple) else (key,)
    return tuple(m.real if isinstance(m, int | float) else str(m) for m in members)


def docstring(component: Any) -> str:
    return component.doc or getattr(_rule(component), "__doc__", None) or ""


def _rule(component: Any) -> Any:
    rule = getattr(component, "rule", None) or getattr(component, "_rule", None)
    rule = rule or getattr(component, "_init_rule", None)
    function = getattr(rule, "_fcn", rule)
    return function if hasattr(function, "__code__") else None


def _path(component: Any) -> list[Any]:
    """The blocks around it, from the outermost but for the model, and then itself."""
    return [*list(enclosing(component))[-2::-1], component]


def _entries(component: Any) -> list[Any]:
    return list(component.values()) if component.is_indexed() else [component]


def _role(component: Any) -> str:
    if component.ctype in (pyo.Set, pyo.RangeSet):
        return "set"
    return {pyo.Param: "parameter", pyo.Expression: "expression"}.get(component.ctype, "variable")


def _without_symbol(meaning: str) -> str:
    """ "The learning gradient." for "ℓ, the learning gradient.", which stands beside its ℓ."""
    rest = re.sub(r"^\S{1,4}, ", "", meaning)
    return rest[:1].upper() + rest[1:] if rest != meaning else meaning
