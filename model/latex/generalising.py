"""From a family's rows to the few statements that say them all. This is anti-unification.

The rows' trees are walked side by side. Where they agree, so does the statement. Indices that
differ become letters, like terms become a Σ, and numbers that differ become a table of data.
Where none of that fits, the rows are parted into cases, in the end down to single rows.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple, TypeVar

from .families import Family
from .indices import Indices, Letters
from .notation import primed
from .tracing import Index
from .tree import Member, Node, added, coefficient, minus, multiplied, terms_of

T = TypeVar("T")
FEWEST_TERMS = 3  # for a Σ over less than a whole set
MOST_LETTERS = 3  # under one Σ


@dataclass
class Statement:
    """`formula` holds wherever all the conditions of one alternative in `scope` do.

    `data` are the numbers that differ between its rows. Each is a node of the kind "data".
    """

    formula: Node
    scope: list[list[Node]]
    data: dict[Node, dict[Index, Member]] = field(default_factory=dict)


class Use(NamedTuple):
    """A part of one row, with the values that the letters have there."""

    row: int
    letters: Letters
    node: Node


class Differ(Exception):
    """The rows have no one formula. `cases` tells them apart."""

    def __init__(self, uses: Sequence[Use], cases: Sequence[Hashable]) -> None:
        self.cases = {use.row: case for use, case in zip(uses, cases, strict=True)}


def statements(family: Family, indices: Indices) -> list[Statement]:
    rows = sorted(family.rows, key=lambda row: [(isinstance(m, str), m) for m in row[0]])
    is_regular = not family.is_a_list and {len(index) for index, _ in rows} == {len(family.letters)}
    letters = _natural_letters(family, indices) if is_regular else []
    uses = [
        Use(place, dict(zip(letters, index, strict=True)) if is_regular else {}, node)
        for place, (index, node) in enumerate(rows)
    ]
    waiting = [uses] if is_regular else _lettered(uses, indices)
    found: dict[int, Statement] = {}
    while waiting:
        uses = waiting.pop()
        try:
            found[uses[0].row] = _statement(uses, family, indices)
        except Differ as differ:
            cases = _grouped(uses, [differ.cases.get(use.row) for use in uses])
            waiting += cases if len(cases) > 1 else [[use] for use in uses]
    return [found[row] for row in sorted(found)]


def _natural_letters(family: Family, indices: Indices) -> list[str]:
    """The index of a plain list is an i if it is a batch in every row, or a j if a machine."""
    letters = list(family.letters)
    for place in range(len(letters)):
        if indices.symbols.is_of_a_plain_list(letters[place]):
            kinds = {"i", "j"}
            for index, node in family.rows:
                kinds &= {kind for kind, member in _slots(node, indices) if member == index[place]}
            letters[place] = primed(min(kinds), letters) if kinds else letters[place]
    return letters


def _lettered(rows: list[Use], indices: Indices) -> list[list[Use]]:
    """The rows of a list by shape, with letters for the indices in which they differ."""
    groups = []
    for alike in _grouped(rows, [row.node.shape for row in rows]):
        found = next(_bindings([alike], indices), None) if len(alike) > 1 else None
        groups += found[1] if found else [[row] for row in alike]
    return groups


def _statement(uses: list[Use], family: Family, indices: Indices) -> Statement:
    """A letter that has one value gives way to it, unless its set has no other."""
    values = {letter: {use.letters[letter] for use in uses} for letter in uses[0].letters}
    kept = [a for a, own in values.items() if len(own) > 1 or own == family.declared.get(a)]
    unifier = _Unifier(indices, None if "i" in kept else uses[0].letters.get("i"))
    uses = [use._replace(letters={a: use.letters[a] for a in kept}) for use in uses]
    formula = unifier.unify(uses)
    scope = indices.scope(kept, {tuple(use.letters.values()) for use in uses})
    data = {node: unifier.data[node] for node in formula.walk() if node.kind == "data"}
    return Statement(formula, scope, data)


class _Unifier:
    """For the rows of one statement. `batch` is theirs, if they are all of one."""

    def __init__(self, indices: Indices, batch: Member | None) -> None:
        self.indices, self.batch = indices, batch
        self.data: dict[Node, dict[Index, Member]] = {}

    def unify(self, uses: list[Use]) -> Node:
        nodes = [use.node for use in uses]
        first = nodes[0]
        if any(node.kind == "sum" for node in nodes):
            return self._sum(uses)
        if any(coefficient(node)[1] is not node for node in nodes):
            return multiplied(*map(self.unify, _columns(uses, list(map(coefficient, nodes)))))
        heads = [(n.kind, n.kind == "number" or n.value, len(n.args)) for n in nodes]
        _require_alike(uses, heads)
        if first.kind == "number":
            return self._number(uses)
        columns = _columns(uses, [node.args for node in nodes])
        if first.kind == "symbol":
            args = tuple(map(self._index, _kinds(first, self.indices), columns))
        else:  # a side of an equation may be a Σ with one term in every row
            args = tuple(map(self._sum if first.kind == "infix" else self.unify, columns))
        return Node(first.kind, first.value, args)

    def _index(self, kind: str, uses: list[Use]) -> Node:
        rows, members = [use.letters for use in uses], [use.node.value for use in uses]
        if kind == "o" and self.batch and set(members) == {self.indices.order_of.get(self.batch)}:
            return Node("symbol", "order_of", (self.indices.constant("i", self.batch),))
        if found := self.indices.explain(kind, rows, members):
            return found
        fits = (
            [value(row) == member for row, member in zip(rows, members, strict=True)]
            for _, value in self.indices.guesses(kind, rows[0], members[0])
        )
        raise Differ(uses, max(fits, key=lambda fit: fit.count(True)))

    def _number(self, uses: list[Use]) -> Node:
        """The number, the letter that it equals, or data by the fewest letters that decide it."""
        letters = list(uses[0].letters)
        for chosen in (c for size in range(len(letters) + 1) for c in combinations(letters, size)):
            keys = [tuple(use.letters[letter] for letter in chosen) for use in uses]
            table = {key: use.node.value for key, use in zip(keys, uses, strict=True)}
            if all(table[key] == use.node.value for key, use in zip(keys, uses, strict=True)):
                break
        else:
            raise Differ(uses, [use.node.value for use in uses])
        if not chosen:
            return uses[0].node
        index = tuple(Node("letter", letter) for letter in chosen)
        if all(key == (value,) for key, value in table.items()):
            return index[0]
        same = (node for node, own in self.data.items() if node.args == index and own == table)
        node = next(same, Node("data", len(self.data), index))
        self.data[node] = table
        return node

    def _sum(self, uses: list[Use]) -> Node:
        """Like terms are taken together, and stay where the first row has them."""
        by_shape: list[dict[Hashable, list[Use]]] = [defaultdict(list) for _ in uses]
        for use, own in zip(uses, by_shape, strict=True):
            for term in terms_of(use.node):
                own[term.shape].append(use._replace(node=term))
        _require_alike(uses, [frozenset(own) for own in by_shape])
        unified = {
            shape: iter(self._like_terms([own[shape] for own in by_shape])) for shape in by_shape[0]
        }
        found = (next(unified[term.shape], None) for term in terms_of(uses[0].node))
        return added(*filter(None, found))

    def _like_terms(self, groups: list[list[Use]]) -> list[Node]:
        """`groups` has the terms of each row. They become one Σ, or else stay as they are."""
        counts = [len(terms) for terms in groups]
        is_long = len(set(counts)) > 1 or counts[0] >= FEWEST_TERMS
        if max(counts) > 1 and (sigma := self._sigma(groups, whole_sets_only=not is_long)):
            return [sigma]
        try:
            _require_alike([terms[0] for terms in groups], counts)
            return [self.unify(list(column)) for column in zip(*groups, strict=True)]
        except Differ:
            if max(counts) == 1 and (sigma := self._sigma(groups, whole_sets_only=True)):
                return [sigma]
            raise

    def _sigma(self, groups: list[list[Use]], whole_sets_only: bool) -> Node | None:
        rows = [terms[0].letters for terms in groups]
        for letters, bound in _bindings(groups, self.indices):
            sets = [{tuple(use.letters[a] for a in letters) for use in terms} for terms in bound]
            ranges = self.indices.ranges(letters, rows, sets)
            if not ranges or (whole_sets_only and not all(map(_is_whole, ranges))):
                continue
            if max(map(len, groups)) == 1 and all(own == sets[0] for own in sets):
                continue
            try:
                term = self.unify([use for terms in bound for use in terms])
            except Differ:
                continue
            if term.kind == "minus":
                return minus(Node("sigma", args=(*term.args, *ranges)))
            return Node("sigma", args=(term, *ranges))
        return None


def _bindings(
    groups: list[list[Use]], indices: Indices
) -> Iterator[tuple[list[str], list[list[Use]]]]:
    """Each choice of new letters that tells the terms of every group apart, and those terms."""
    slots = [[list(_slots(use.node, indices)) for use in terms] for terms in groups]
    width = min(len(own) for terms in slots for own in terms)
    distinct: dict[Hashable, int] = {}
    for place in sorted(range(width), key=lambda place: slots[0][0][place][0] == "o"):
        distinct.setdefault(tuple(own[place] for terms in slots for own in terms), place)
    for size in range(1, MOST_LETTERS + 1):
        for places in combinations(distinct.values(), size):
            keys = [[tuple(own[place][1] for place in places) for own in terms] for terms in slots]
            if any(len(set(own)) < len(own) for own in keys):
                continue
            letters: list[str] = []
            for place in places:
                taken = {*groups[0][0].letters, *letters}
                letters.append(primed(slots[0][0][place][0], taken))
            yield (
                letters,
                [
                    [
                        use._replace(letters=use.letters | dict(zip(letters, key, strict=True)))
                        for use, key in zip(terms, own, strict=True)
                    ]
                    for terms, own in zip(groups, keys, strict=True)
                ],
            )
        if size > 1 and len(distinct) > 2 * MOST_LETTERS:
            return  # or a row that has no pattern would be tried in every way


def _slots(node: Node, indices: Indices) -> Iterator[tuple[str, Member]]:
    """Every index in `node`, with the letter of its set. Of like terms, the first counts."""
    if node.kind == "symbol":
        yield from zip(_kinds(node, indices), (arg.value for arg in node.args), strict=True)
        return
    args = node.args
    if node.kind == "sum":
        args = tuple(terms[0] for terms in _grouped(args, [arg.shape for arg in args]))
    for arg in args:
        yield from _slots(arg, indices)


def _kinds(node: Node, indices: Indices) -> list[str]:
    letters = indices.symbols[str(node.value)].letters
    return [*letters, *"q" * len(node.args)][: len(node.args)]


def _is_whole(condition: Node) -> bool:
    """Whether a letter runs over a set with a name, or from 1 to k or N."""
    starts_at_one = condition.kind != "interval" or condition.args[1].value == 1
    return starts_at_one and condition.args[-1].kind == "symbol"


def _require_alike(uses: Sequence[Use], cases: Sequence[Hashable]) -> None:
    if len(set(cases)) > 1:
        raise Differ(uses, cases)


def _columns(uses: list[Use], parts: Sequence[Sequence[Node]]) -> list[list[Use]]:
    """The first of each use's `parts`, then the second of each, and so on."""
    return [
        [Use(use.row, use.letters, node) for use, node in zip(uses, column, strict=True)]
        for column in zip(*parts, strict=True)
    ]


def _grouped(things: Sequence[T], keys: Sequence[Hashable]) -> list[list[T]]:
    groups = defaultdict(list)
    for thing, key in zip(things, keys, strict=True):
        groups[key].append(thing)
    return list(groups.values())
