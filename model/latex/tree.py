"""A formula as a tree, which stands between a Pyomo expression and its LaTeX."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

Member: TypeAlias = int | float | str  # of a set


@dataclass(frozen=True)
class Node:
    """A node, with its `value` and `args` by `kind`:

    | kind | value | args |
    |---|---|---|
    | number | itself, not negative | |
    | symbol | its name | its indices |
    | member | a set's member, as an index | |
    | letter | an index, such as "j" | |
    | sum, product, minus, fraction, power, tuple, set | | the operands |
    | call | the function's name | its arguments |
    | infix | a relation or connective, in LaTeX | the operands |
    | disjunct | | its rows |
    | interval | | a letter, its first and its last value |
    | sigma | | the term, and then the range of each letter |
    """

    kind: str
    value: Member = ""
    args: tuple["Node", ...] = ()

    @cached_property
    def shape(self) -> Hashable:
        """What the terms of one Σ share: all but indices, numbers and the lengths of sums."""
        if self.kind in ("number", "member"):
            return self.kind
        if self.kind == "product" and self.args[0].kind == "number":
            return coefficient(self)[1].shape
        shapes = tuple(arg.shape for arg in self.args)
        if self.kind == "sum":
            return shapes[0] if len(set(shapes)) == 1 else frozenset(shapes)
        return self.kind, self.value, shapes

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()


ZERO, ONE = Node("number", 0), Node("number", 1)


def number(value: float) -> Node:
    return minus(Node("number", -value)) if value < 0 else Node("number", value)


def symbol(name: str, index: Iterable[Member] = ()) -> Node:
    return Node("symbol", name, tuple(Node("member", member) for member in index))


def infix(sign: str, *operands: Node) -> Node:
    return Node("infix", sign, operands)


def minus(node: Node) -> Node:
    if node == ZERO:
        return node
    return node.args[0] if node.kind == "minus" else Node("minus", args=(node,))


def terms_of(node: Node) -> tuple[Node, ...]:
    return node.args if node.kind == "sum" else (node,)


def added(*nodes: Node) -> Node:
    terms = tuple(term for node in nodes for term in terms_of(node) if term != ZERO)
    return Node("sum", args=terms) if len(terms) > 1 else next(iter(terms), ZERO)


def multiplied(*nodes: Node) -> Node:
    """The product, with its sign and its number in front, and with 1/t · x as x/t."""
    for place, node in enumerate(nodes):
        before, after = nodes[:place], nodes[place + 1 :]
        if node.kind == "minus":
            return minus(multiplied(*before, *node.args, *after))
        if node.kind == "product":
            return multiplied(*before, *node.args, *after)
        if node.kind == "fraction" and node.args[0] == ONE and (before or after):
            return divided(multiplied(*before, *after), node.args[1])
    scale = 1.0
    for node in nodes:
        scale *= float(node.value) if node.kind == "number" else 1
    factors = (number(scale),) * (scale != 1) + tuple(n for n in nodes if n.kind != "number")
    return Node("product", args=factors) if len(factors) > 1 else next(iter(factors), ONE)


def divided(top: Node, bottom: Node) -> Node:
    """The fraction, with its sign in front, and with no fraction on top of it."""
    if top.kind == "minus":
        return minus(divided(top.args[0], bottom))
    if bottom.kind == "minus":
        return minus(divided(top, bottom.args[0]))
    if top.kind == bottom.kind == "fraction" and top.args[1] == bottom.args[1]:
        return divided(top.args[0], bottom.args[0])
    *factors, last = top.args if top.kind == "product" else (top,)
    if last.kind == "fraction":
        return divided(multiplied(*factors, last.args[0]), multiplied(last.args[1], bottom))
    return top if bottom == ONE else Node("fraction", args=(top, bottom))


def raised(base: Node, exponent: Node) -> Node:
    return Node("power", args=(base, exponent))


def coefficient(node: Node) -> tuple[Node, Node]:
    """The number in front of a product, which may be an unwritten 1, and the rest of it."""
    if node.kind != "product" or node.args[0].kind != "number":
        return ONE, node
    rest = node.args[1:]
    return node.args[0], rest[0] if len(rest) == 1 else Node("product", args=rest)
