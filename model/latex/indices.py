"""Say in letters what a list of indices holds: i − 1, o(i), or j = 2, …, k."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import Any

from .notation import LETTERS
from .symbols import Symbols
from .tracing import Index, TracedModel
from .tree import ZERO, Member, Node, added, infix, number, symbol

Letters = dict[str, Member]  # the value of each letter, in one row or term
Guess = tuple[Node, Callable[[Letters], Member | None]]
MOST_EXCEPTIONS = 2
MOST_OFFSET = 3  # as in i + 3; a larger one that fits is more likely chance than meant
_SWITCHES = ("ell_of", "t_fastest_of", "delta_of", "release_of")  # whose zero changes an equation


class Indices:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols, m = symbols, symbols.m
        self.m, self.has_items = m, len(m.ordered_items) > 1
        self.order_of = dict(m.order_of.items()) if "order_of" in symbols.built_in else {}
        self.previous = dict(m.previous.items())
        self.last = {"j": ("k", len(m.machines)), "i": ("N", len(m.batches))}
        self.sets = [
            (name, component)
            for name, component in symbols.components.items()
            if component.ctype.__name__ in ("Set", "RangeSet")
            and not component.is_indexed()
            and component.isfinite()
            and self._goes_by_its_name(name)
        ]

    def _goes_by_its_name(self, name: str) -> bool:
        """Whether a set is written as a name, and not as a range such as 1, …, N."""
        if name == "batches_after_break":
            return self.has_items
        is_a_range = LETTERS.get(name) in ("j", "i")
        return name not in self.symbols.built_in or not is_a_range

    def explain(self, kind: str, rows: Sequence[Letters], members: Sequence[Member]) -> Node | None:
        """The index that is each of `members` in its row. `kind` is the letter of its set."""
        for node, value in self.guesses(kind, rows[0], members[0]):
            if all(value(row) == member for row, member in zip(rows, members, strict=True)):
                return node
        return None

    def guesses(self, kind: str, row: Letters, member: Member) -> Iterator[Guess]:
        """Each way to say `member` in this row, the most natural first."""
        alike = [letter for letter in reversed(row) if letter[0] == kind[:1]]
        yield from (_shifted(letter, 0) for letter in alike if row[letter] == member)
        maps = {"o": "order_of", "i": "previous" if self.has_items else ""}
        if name := maps.get(kind[:1]):
            table = self.order_of if name == "order_of" else self.previous
            for letter in row:
                if letter[0] == "i" and table.get(row[letter]) == member:
                    yield _mapped(name, table, letter)
        yield from _nearby(alike, row, member)
        yield self.constant(kind, member), lambda _: member
        others = [letter for letter in row if letter not in alike]
        yield from (_shifted(letter, 0) for letter in others if row[letter] == member)
        yield from _nearby(others, row, member)

    def constant(self, kind: str, member: Member) -> Node:
        name, last = self.last.get(kind[:1], ("", None))
        return symbol(name) if member == last != 1 else Node("member", member)

    def ranges(
        self, letters: Sequence[str], rows: Sequence[Letters], indices: Sequence[set[Index]]
    ) -> list[Node] | None:
        """What each letter runs over, given those before it, to make each row's `indices`."""
        if not letters:
            return []
        firsts = [{index[0] for index in own} for own in indices]
        first = self._range(letters[0], rows, firsts)
        rests: dict[tuple[int, Member], set[Index]] = defaultdict(set)
        for place, own in enumerate(indices):
            for index in own:
                rests[place, index[0]].add(index[1:])
        inner = [rows[place] | {letters[0]: member} for place, member in rests]
        rest = self.ranges(letters[1:], inner, list(rests.values())) if first else None
        return None if first is None or rest is None else [first, *rest]

    def _range(self, letter: str, rows: Sequence[Letters], sets: list[set[Any]]) -> Node | None:
        itself, is_constant = Node("letter", letter), all(own == sets[0] for own in sets)
        if letter[0] == "i" and self.order_of:
            orders = [self.order_of.get(next(iter(own)), "") for own in sets]
            pairs = zip(orders, sets, strict=True)
            if all(order and own == set(self.m.batches_of[order]) for order, own in pairs):
                order = self.explain("o", rows, orders)
                if order and (order.kind != "member" or 1 < len(sets[0]) < len(self.m.batches)):
                    return infix(r"\in", itself, Node("symbol", "batches_of", (order,)))
        if is_constant and (named := self._named([letter], {(each,) for each in sets[0]})):
            return named
        if is_constant and len(sets[0]) == 1 and not self._is_upstream(letter, sets[0]):
            return infix("=", itself, self.constant(letter, *sets[0]))
        if all(map(_is_a_run, sets)):
            first, last = (
                self._end(letter, rows, list(map(end, sets)), end is max) for end in (min, max)
            )
            is_a_pair = is_constant and len(sets[0]) == 2 and last and last.kind == "member"
            if first and last and not is_a_pair:
                return Node("interval", args=(itself, first, last))
        return infix(r"\in", itself, self._listed(letter, sets[0])) if is_constant else None

    def _is_upstream(self, letter: str, members: set[Any]) -> bool:
        """On a line of two machines, j = 1 is still the paper's j = 1, …, k − 1."""
        return letter[0] == "j" and members == set(self.m.upstream_machines)

    def _end(
        self, kind: str, rows: Sequence[Letters], ends: list[int], is_last: bool
    ) -> Node | None:
        if len(set(ends)) > 1:
            return self.explain(kind, rows, ends)
        name, last = self.last.get(kind[0], ("", 0))
        if is_last and name and ends[0] in (last, last - 1):
            return added(symbol(name), number(ends[0] - last))
        return Node("member", ends[0])

    def _named(self, letters: Sequence[str], indices: set[Index]) -> Node | None:
        for name, members in self.sets:
            is_alike = [each[0] for each in self.symbols.set_letters(members)] == [
                letter[0] for letter in letters
            ]
            if is_alike and indices == {m if isinstance(m, tuple) else (m,) for m in members}:
                return infix(r"\in", _tuple([Node("letter", a) for a in letters]), symbol(name))
        return None

    def _listed(self, kind: str, members: set[Any]) -> Node:
        """{1, …, 5, 8}"""
        nodes: list[Node] = []
        for member in sorted(members, key=lambda member: (isinstance(member, str), member)):
            around = {member - 1, member + 1} if isinstance(member, int) else {None}
            is_inside = around <= members and not {member - 2, member + 2}.isdisjoint(members)
            node = Node("letter", r"\dots") if is_inside else self.constant(kind, member)
            nodes += [] if is_inside and nodes[-1] == node else [node]
        return Node("set", args=tuple(nodes))

    def scope(self, letters: Sequence[str], indices: set[Index]) -> list[list[Node]]:
        """Any set of `indices`, as alternatives that are each a list of conditions."""
        if len(letters) > 1 and (named := self._named(letters, indices)):
            return [[named]]
        sides = [{index[place] for index in indices} for place in range(len(letters))]
        box = set(product(*sides))
        whole = self.ranges(letters, [{}], [box]) or []
        if box == indices:
            return [whole]
        if list(letters) == ["j", "i"]:
            for wider in (set(product(self.m.machines, sides[1])), box):
                if conditions := self._conditions(letters, wider, indices):
                    return [(self.ranges(letters, [{}], [wider]) or []) + conditions]
        if len(box - indices) <= MOST_EXCEPTIONS < len(indices):
            left = _tuple([Node("letter", letter) for letter in letters])
            others = (
                map(self.constant, letters, index) for index in sorted(box - indices, key=str)
            )
            return [whole + [infix(r"\ne", left, _tuple(list(other))) for other in others]]
        if len(indices) > len(letters) and (nested := self.ranges(letters, [{}], [indices])):
            return [nested]
        rests: dict[Member, set[Index]] = defaultdict(set)
        firsts: dict[frozenset[Index], set[Index]] = defaultdict(set)
        for index in sorted(indices, key=lambda index: (isinstance(index[0], str), index[0])):
            rests[index[0]].add(index[1:])
        for member, rest in rests.items():
            firsts[frozenset(rest)].add((member,))
        return [
            self.scope(letters[:1], first)[0] + alternative
            for shared, first in firsts.items()
            for alternative in self.scope(letters[1:], set(shared))
        ]

    def _conditions(
        self, letters: Sequence[str], box: set[Index], wanted: set[Index]
    ) -> list[Node]:
        """Such as ℓ > 0, if one or two of them pick the `wanted` operations from the `box`."""
        if not isinstance(self.m, TracedModel):
            return []
        operation, tests = tuple(Node("letter", letter) for letter in letters), []
        for name in (name for name in _SWITCHES if name in self.m._values):
            values = self.m._values[name]
            if len(next(iter(values))) == 2:
                node, zeros = Node("symbol", name, operation), {x for x in box if not values.get(x)}
            else:
                node = Node("symbol", name, (Node("symbol", "order_of", operation[1:]),))
                zeros = {x for x in box if not values.get((self.order_of.get(x[1], ""),))}
            tests += [(infix("=", node, ZERO), zeros), (infix(">", node, ZERO), box - zeros)]
        for chosen in (*combinations(tests, 1), *combinations(tests, 2)):
            if set.intersection(*(picked for _, picked in chosen)) == wanted:
                return [condition for condition, _ in chosen]
        return []


def _shifted(letter: str, offset: int) -> Guess:
    def value(row: Letters) -> Member | None:
        member = row[letter]
        return member + offset if isinstance(member, int) else None if offset else member

    return added(Node("letter", letter), number(offset)), value


def _nearby(letters: list[str], row: Letters, member: Member) -> Iterator[Guess]:
    for letter in letters:
        own = row[letter]
        if (
            isinstance(own, int)
            and isinstance(member, int)
            and 0 < abs(member - own) <= MOST_OFFSET
        ):
            yield _shifted(letter, member - own)


def _mapped(name: str, table: dict[Any, Member], letter: str) -> Guess:
    return Node("symbol", name, (Node("letter", letter),)), lambda row: table.get(row[letter])


def _is_a_run(members: set[Any]) -> bool:
    are_whole = all(isinstance(member, int) for member in members)
    return are_whole and max(members) - min(members) + 1 == len(members)


def _tuple(nodes: list[Node]) -> Node:
    return nodes[0] if len(nodes) == 1 else Node("tuple", args=tuple(nodes))
