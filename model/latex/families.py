"""Read a Pyomo model as it was written, into families of rows that are formulas."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core import expr as ex
from pyomo.core.base.piecewise import Bound, PiecewiseData
from pyomo.gdp import Disjunct, Disjunction

from ..editing.edits import SYMBOLS as PAPER_VARIABLES
from ..editing.kinds import PLAIN
from ..editing.original import Original
from .symbols import Symbols, docstring, index_of, is_named, name_of
from .tracing import Index, formula_of
from .tree import Node, added, divided, infix, minus, multiplied, number, raised, symbol

LONGEST_CONSTANT = 20  # nodes: a longer function of parameters, such as a big M, is just a number
_ZERO_CASES = {"alpha": "23", "f": "24", "beta": "25"}  # fixed, in place of a row
_CONNECTIVES = {
    ex.AndExpression: r"\land",
    ex.OrExpression: r"\lor",
    ex.XorExpression: r"\veebar",
    ex.ImplicationExpression: r"\Rightarrow",
    ex.EquivalenceExpression: r"\Leftrightarrow",
    ex.EqualityExpression: "=",
    ex.NotEqualExpression: r"\ne",
}


@dataclass
class Family:
    """The rows of one component, or those that say one thing about one variable.

    Attributes:
        section: "objective", "model", "domains" or "edit".
        equation: The paper's number, if it has one.
        declared: For each letter, all that the component's sets give it to run over.
        is_a_list: Whether its index only counts the rows.
    """

    name: str
    section: str
    equation: str
    meaning: str
    letters: tuple[str, ...]
    declared: dict[str, set[Any]]
    is_a_list: bool
    rows: list[tuple[Index, Node]] = field(default_factory=list)


class Reader:
    """Reads the model of `symbols`, which was `original` before its edit.

    Attributes:
        families: All that is in force.
        unread: The name and kind of each active component that is not among them.
    """

    def __init__(self, symbols: Symbols, original: Original) -> None:
        self.symbols, self.unread = symbols, dict[str, str]()
        self._unchanged = original.changes().untouched
        self._was = {id(variable): state for variable, state in original.variables}
        self._families: dict[tuple[str, str, str], Family] = {}
        self._read: dict[int, Node] = {}  # the symbol of each entry, by its id
        self._variables, self._disjuncts = ComponentSet(), ComponentSet()
        # The disjunctions are last, since only an indicator that is used elsewhere is written.
        entries = sorted(self._entries(symbols.m), key=lambda entry: entry.ctype is Disjunction)
        for entry in entries:
            self._add_row(entry)
        for variable in sorted(self._variables, key=name_of):
            self._add_limits(variable)
        for disjunct in symbols.m.component_data_objects(Disjunct, active=True):
            if disjunct not in self._disjuncts:
                self.unread[name_of(disjunct)] = "Disjunct in no disjunction"
        self.families = list(self._families.values())

    def _entries(self, block: Any) -> Iterator[Any]:
        """What demands or defines something, in `block` and in the plain blocks inside it."""
        written = (pyo.Objective, pyo.Constraint, pyo.Expression, pyo.LogicalConstraint)
        for component in block.component_objects(active=True, descend_into=False):
            kind = component.ctype
            if kind in (*written, pyo.SOSConstraint, Disjunction, pyo.Block):
                for entry in (entry for entry in component.values() if entry.active):
                    is_plain_block = kind is pyo.Block and not isinstance(entry, PiecewiseData)
                    yield from self._entries(entry) if is_plain_block else [entry]
            elif kind is not Disjunct and kind.__name__ not in PLAIN:
                self.unread[name_of(component)] = kind.__name__

    def _add_row(self, entry: Any) -> None:
        is_built_in = id(entry) in self._unchanged
        meaning, equation = docstring(entry.parent_component()), ""
        if is_built_in and (numbered := re.match(r"\((\d+)\) (.*)", meaning)):
            equation, meaning = numbered.groups()
        elif name_of(entry) in self.symbols.built_in and meaning.startswith("("):
            meaning = f"Rewritten by the edit, in place of {meaning.split()[0]}."
        section = "model" if is_built_in else "edit"
        section = "objective" if entry.ctype is pyo.Objective else section
        self._add(entry, self._row(entry), section, equation, meaning)

    def _add(self, entry: Any, row: Node, section: str, equation: str, meaning: str) -> None:
        key = (name_of(entry), section, meaning)
        if key not in self._families:
            component = entry.parent_component()
            letters = self.symbols.letters(component)
            is_a_list = isinstance(component, pyo.ConstraintList | pyo.LogicalConstraintList)
            declared = {} if is_a_list else _declared(component, letters)
            self._families[key] = Family(
                key[0], section, equation, meaning, letters, declared, is_a_list
            )
        self._families[key].rows.append((index_of(entry), row))

    def _row(self, entry: Any) -> Node:
        if entry.ctype is pyo.Objective:
            sense = r"\min" if entry.is_minimizing() else r"\max"
            return infix(r"\quad", Node("letter", sense), self.formula(entry.expr))
        if entry.ctype is pyo.Expression:
            return infix("=", self.formula(entry), self.formula(entry.expr))
        if entry.ctype is pyo.SOSConstraint:
            members = sorted(entry.get_items(), key=lambda weighted: weighted[1])
            return Node("call", f"SOS{entry.level}", tuple(self.formula(v) for v, _ in members))
        if entry.ctype is Disjunction:
            choices = [self._disjunct(each) for each in entry.disjuncts if each.active]
            return infix(r"\veebar" if entry.xor else r"\lor", *choices)
        if isinstance(entry, PiecewiseData):
            x, y = map(self.formula, entry.referenced_variables())
            pairs = zip(entry._domain_pts, entry._range_pts, strict=True)
            points = (Node("tuple", args=tuple(map(self.formula, pair))) for pair in pairs)
            sign = {Bound.Lower: r"\ge", Bound.Upper: r"\le"}.get(entry._bound_type, "=")
            return infix(sign, y, Node("call", "piecewise", (x, *points)))
        return self.formula(entry.expr)

    def _disjunct(self, disjunct: Any) -> Node:
        self._disjuncts.add(disjunct)
        rows = [self._row(entry) for entry in self._entries(disjunct)]
        indicator = disjunct.indicator_var
        if indicator in self._variables or indicator.fixed or not rows:
            rows.insert(0, self.formula(indicator))
        return Node("disjunct", args=tuple(rows))

    def _add_limits(self, variable: Any) -> None:
        """Its value if it is fixed, or else its domain, and the bounds that are not just ample."""
        name, itself = name_of(variable), self.formula(variable)
        is_built_in = id(variable) in self._unchanged
        section = "domains" if is_built_in else "edit"
        if variable.fixed:
            equation = _ZERO_CASES.get(name, "") if is_built_in else ""
            row = infix("=", itself, self.formula(variable.value))
            meaning = "Fixed, where the equation does not apply." if equation else "Fixed."
            self._add(variable, row, "model" if equation else section, equation, meaning)
            return
        if variable.ctype is pyo.BooleanVar:
            return
        if not variable.is_continuous() and (domain := self._domain(variable)):
            self._add(variable, infix(r"\in", itself, domain), section, "", "Its domain.")
        ends = [variable._lb, variable._ub]
        if name in PAPER_VARIABLES and (was := self._was[id(variable)]).fixed_at is None:
            olds = [was.lower, was.upper]
            ends = [None if new is old else new for new, old in zip(ends, olds, strict=True)]
        if not variable.is_binary():
            ends = list(map(_tighter, (max, min), ends, variable.domain.bounds()))
        lower, upper = (None if end is None else self.formula(end) for end in ends)
        if lower or upper:
            row = infix(r"\le", *filter(None, (lower, itself, upper)))
            row = infix(r"\ge", itself, lower) if lower and not upper else row
            self._add(variable, row, section, "", "Its bounds.")

    def _domain(self, variable: Any) -> Node:
        domain = variable.domain
        if variable.is_binary():
            return Node("set", args=(number(0), number(1)))
        if variable.is_integer():
            return Node("letter", r"\mathbb{Z}")
        if is_named(domain):
            return symbol(name_of(domain), index_of(domain))
        if domain.isfinite():
            return Node("set", args=tuple(map(self.formula, domain)))
        return Node("member", str(domain))

    def formula(self, term: Any) -> Node:
        if isinstance(term, bool):
            return Node("member", str(term).lower())
        if isinstance(term, int | float):
            found = formula_of(term)
            kinds = [node.kind for node in found.walk()]
            return number(term.real) if "call" in kinds and len(kinds) > LONGEST_CONSTANT else found
        if not hasattr(term, "is_expression_type"):
            return number(float(term)) if hasattr(term, "__float__") else Node("member", str(term))
        if id(term) in self._read:
            return self._read[id(term)]
        has_a_name = term.is_component_type() and term.parent_block() is not None
        if has_a_name and term.ctype is not pyo.Objective:
            return self._symbol(term)
        if term.is_named_expression_type():
            return self.formula(term.expr)
        if not term.is_expression_type():  # a constant, or a unit
            return self.formula(pyo.value(term))
        return _operation(term, [self.formula(arg) for arg in term.args])

    def _symbol(self, entry: Any) -> Node:
        if entry.local_name == "binary_indicator_var":
            entry = entry.parent_block().indicator_var
        if entry.ctype in (pyo.Var, pyo.BooleanVar):
            self._variables.add(entry)
        self.symbols.components.setdefault(name_of(entry), entry.parent_component())
        return self._read.setdefault(id(entry), symbol(name_of(entry), index_of(entry)))


def _operation(term: Any, args: list[Node]) -> Node:
    if isinstance(term, ex.SumExpression):
        return added(*args)
    if isinstance(term, ex.ProductExpression):
        return multiplied(*args)
    if isinstance(term, ex.DivisionExpression):
        return divided(*args)
    if isinstance(term, ex.PowExpression):
        return raised(*args)
    if isinstance(term, ex.NegationExpression):
        return minus(*args)
    if isinstance(term, ex.InequalityExpression):
        if not pyo.is_potentially_variable(term.args[0]):  # Pyomo keeps Q ≥ 1 as 1 ≤ Q
            return infix(">" if term.strict else r"\ge", *reversed(args))
        return infix("<" if term.strict else r"\le", *args)
    if isinstance(term, ex.RangedExpression):
        if any(term.strict):
            signs = ["<" if strict else r"\le" for strict in term.strict]
            return infix(r"\land", infix(signs[0], *args[:2]), infix(signs[1], *args[1:]))
        return infix(r"\le", *(a for a, t in zip(args, term.args, strict=True) if t is not None))
    if type(term) in _CONNECTIVES:
        return infix(_CONNECTIVES[type(term)], *args)
    name = "not" if isinstance(term, ex.NotExpression) else term.getname()
    return Node("call", name, tuple(args))


def _tighter(choose: Any, bound: Any, of_the_domain: float | None) -> Any:
    if bound is None or of_the_domain is None:
        return of_the_domain if bound is None else bound
    return bound if choose(pyo.value(bound), of_the_domain) == pyo.value(bound) else of_the_domain


def _declared(component: Any, letters: tuple[str, ...]) -> dict[str, set[Any]]:
    declared = defaultdict(set)
    sets = list(component.index_set().subsets()) if component.is_indexed() else []
    if len(sets) == len(letters):
        for letter, members in zip(letters, sets, strict=True):
            if is_named(members) and members.isfinite():
                declared[letter] = set(members)
    return dict(declared)
