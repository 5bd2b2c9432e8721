"""A formula as LaTeX, with an estimate of its width."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .notation import FUNCTIONS_OF_A_BATCH, prose
from .symbols import Symbols
from .tree import Member, Node

DIGITS = 10
# Widths in em, of Computer Modern.
CHARACTER, OPERATOR, RELATION, BRACKET, SIGMA, SCRIPT = 0.6, 1.25, 1.35, 0.55, 1.7, 0.58
_FUNCTIONS = {"log": r"\ln", "log10": r"\log_{10}", "not": r"\lnot"} | {
    name: f"\\{name}" for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")
}
_FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor"), "ceil": (r"\lceil ", r"\rceil")}
_RELATIONS = ("=", r"\le", r"\ge", "<", ">", r"\ne", r"\in")


class Box(NamedTuple):
    latex: str
    width: float


def joined(boxes: Iterable[Box], between: str = " ", gap: float = 0.0) -> Box:
    boxes = list(boxes)
    width = sum(box.width + gap for box in boxes) - gap
    return Box(between.join(box.latex for box in boxes), width)


def figure(value: Member) -> Box:
    if isinstance(value, str):
        return Box(rf"\text{{{prose(value)}}}", CHARACTER * len(value))
    text = f"{value:.{DIGITS}g}"
    latex = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text).replace("inf", r"\infty")
    return Box(re.sub(r"^1 \\cdot ", "", latex), 0.5 * len(text) + 1.5 * ("e" in text))


class Printer:
    """`local` are the letters of one statement's data and parts."""

    def __init__(self, symbols: Symbols, local: dict[Node, str]) -> None:
        self.symbols, self.local = symbols, local

    def box(self, node: Node) -> Box:
        return joined(piece for piece, _ in self.pieces(node))

    def pieces(self, node: Node) -> list[tuple[Box, Node]]:
        """The formula cut wherever a line may break, each piece with the node that it shows."""
        match node.kind:
            case "infix":
                return self._infix(node)
            case "sum":
                terms = [(self.box(term), term) for term in node.args]
                return terms[:1] + [
                    (_after("" if term.kind == "minus" else "+ ", OPERATOR, box), term)
                    for box, term in terms[1:]
                ]
            case "call" if len(node.args) > 2:
                boxes = [joined([self.box(arg), Box(",", 0.45)], "") for arg in node.args]
                boxes[0] = joined([self._function(node), Box("(", BRACKET), boxes[0]], "")
                boxes[-1] = Box(boxes[-1].latex[:-1] + ")", boxes[-1].width)
                return list(zip(boxes, node.args, strict=True))
        return [(self._whole(node), node)]

    def _infix(self, node: Node) -> list[tuple[Box, Node]]:
        found = []
        for place, arg in enumerate(node.args):
            is_nested = arg.kind == "infix" and (
                node.value in _RELATIONS or arg.value not in _RELATIONS
            )
            (first, shown), *rest = (
                [(_fenced(self.box(arg)), arg)] if is_nested else self.pieces(arg)
            )
            found += [(_after(f"{node.value} ", RELATION, first) if place else first, shown), *rest]
        return found

    def _whole(self, node: Node) -> Box:
        args = node.args
        match node.kind:
            case "number" | "member":
                return figure(node.value)
            case "letter":
                return _name(str(node.value))
            case "symbol" | "data" | "part":
                return self._symbol(node)
            case "minus":
                return _after("- ", 0.8, self._operand(args[0], ("sum",)))
            case "product":
                boxes = [self._operand(arg, ("sum", "sigma", "minus")) for arg in args[:-1]]
                boxes.append(self._operand(args[-1], ("sum", "minus")))
                has_words = any(box.latex.startswith(r"\mathit") for box in boxes)
                return joined(boxes, r" \cdot ", 0.7) if has_words else joined(boxes, r" \, ", 0.2)
            case "fraction":
                top, bottom = map(self.box, args)
                width = max(top.width, bottom.width) + 0.3
                return Box(rf"\frac{{{top.latex}}}{{{bottom.latex}}}", width)
            case "power":
                return self._power(*args)
            case "call":
                return self._call(node)
            case "sigma":
                signs = [self._sigma(condition) for condition in args[1:]]
                return joined([*signs, self._operand(args[0], ("sum",))])
            case "interval":
                letter, first, last = map(self.box, args)
                ends = [first] if first == last else [first, Box(r"\dots", 1.3), last]
                return joined([letter, joined(ends, ", ", 0.45)], " = ", RELATION)
            case "tuple":
                return _fenced(self._list(args))
            case "set":
                return _fenced(self._list(args), r"\{", r"\}")
        rows = list(map(self.box, args))  # of a disjunct
        lines = r" \\ ".join(row.latex for row in rows)
        return Box(rf"\begin{{bmatrix}} {lines} \end{{bmatrix}}", max(r.width for r in rows) + 1.5)

    def _list(self, nodes: Iterable[Node]) -> Box:
        return joined(map(self.box, nodes), ", ", 0.45)

    def _operand(self, node: Node, loose: tuple[str, ...]) -> Box:
        """In brackets, if it is of a kind that binds less tightly than what is around it."""
        ends_in_a_sigma = node.kind == "product" and node.args[-1].kind == "sigma"
        is_loose = node.kind in (*loose, "infix") or (ends_in_a_sigma and "sigma" in loose)
        return _fenced(self.box(node)) if is_loose else self.box(node)

    def _symbol(self, node: Node) -> Box:
        is_local = node.kind != "symbol"
        name = _name(self.local[node] if is_local else self.symbols[str(node.value)].latex)
        if not node.args:
            return name
        index = joined(map(self.box, node.args), ",", 0.3)
        if node.value in FUNCTIONS_OF_A_BATCH:
            return joined([name, _fenced(index)], "")
        compact = re.sub(r" ([+-]) ", r"\1", index.latex)
        spaces = 0.5 * (len(index.latex) - len(compact)) / 2
        return Box(f"{name.latex}_{{{compact}}}", name.width + SCRIPT * (index.width - spaces))

    def _power(self, base: Node, exponent: Node) -> Box:
        left, right = self.box(base), self.box(exponent)
        is_plain = base.kind in ("symbol", "data", "part", "number", "letter")
        if not is_plain or "^" in left.latex or "'" in left.latex.partition("_")[0]:
            left = _fenced(left)
        return Box(f"{left.latex}^{{{right.latex}}}", left.width + SCRIPT * right.width)

    def _call(self, node: Node) -> Box:
        inside = self._list(node.args)
        if node.value == "sqrt":
            return Box(rf"\sqrt{{{inside.latex}}}", inside.width + 1)
        if node.value in _FENCES:
            return _fenced(inside, *_FENCES[str(node.value)])
        return joined([self._function(node), _fenced(inside)], "")

    def _function(self, node: Node) -> Box:
        name = str(node.value)
        own = re.sub(r"[^A-Za-z0-9]+", r"\\_", name)
        return Box(_FUNCTIONS.get(name, rf"\operatorname{{{own}}}"), 0.5 * len(name) + 0.2)

    def _sigma(self, condition: Node) -> Box:
        if condition.kind != "interval":
            under = self.box(condition)
            return Box(rf"\sum_{{{under.latex}}}", max(SIGMA, SCRIPT * under.width))
        letter, first, last = (self.box(arg).latex for arg in condition.args)
        return Box(rf"\sum_{{{letter}={first}}}^{{{last}}}", SIGMA)


def _name(latex: str) -> Box:
    letters = re.sub(r"\\(math[a-z]+|text|hat|bar)|[{}^]", "", latex)
    count = len(re.sub(r"\\([A-Za-z]+|_)", "x", letters))
    return Box(latex, 0.7 if count == 1 else 0.52 * count)


def _after(sign: str, width: float, box: Box) -> Box:
    return Box(sign + box.latex, box.width + width * bool(sign) + 0.45 * (not sign))


def _fenced(box: Box, left: str = "(", right: str = ")") -> Box:
    """The brackets grow only around what is tall, since those that do cannot break over lines."""
    if re.search(r"\\(frac|sum|sqrt|left|begin)|\^", box.latex):
        return Box(rf"\left{left}{box.latex}\right{right}", box.width + 3 * BRACKET)
    return Box(f"{left}{box.latex}{right}", box.width + 1.5 * BRACKET)
