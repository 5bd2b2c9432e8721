"""Lay a statement out within the page: name its repeated and its long parts, and break lines."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

from .generalising import Statement
from .notation import DATA_LETTERS, PART_LETTERS, fresh
from .printing import Box, Printer, figure, joined
from .symbols import Symbols
from .tracing import Index
from .tree import Member, Node, infix

LINE = 42.0  # em: the width of the text, less an equation's number and the estimate's error
INDENT = 2.0  # em, of a line that goes on from the last
NAME = 2.0  # em, of a part's name with its indices
LEAST_SAVING = 9.0  # em that a name for a repeated part must save
_INDEXED = ("symbol", "data", "part", "interval")
_COMPOUND = ("sum", "product", "fraction", "power", "call", "sigma")


@dataclass(frozen=True)
class Display:
    """The lines of an equation. `scope` is the range that was too long for them, if any."""

    lines: list[str]
    scope: list[str]
    data: list[str]


def display(statement: Statement, symbols: Symbols) -> Display:
    local = dict(zip(statement.data, fresh(DATA_LETTERS, symbols.taken), strict=False))
    printer = Printer(symbols, local)
    formulas = _with_parts_named(statement.formula, printer)
    first, *definitions = (_lines(formula, printer) for formula in formulas)
    scope = [joined(map(printer.box, conditions), r",\; ", 0.8) for conditions in statement.scope]
    if len(scope) == 1 and scope[0].latex and scope[0].width <= LINE - INDENT:
        fits = first[-1].width + 2.5 + scope[0].width <= LINE
        last = first.pop().latex + r", \qquad " if fits else r"\qquad "
        first.append(Box(last + scope.pop().latex, LINE))
    lines = [line.latex for line in first]
    for place, definition in enumerate(definitions):
        lead = r"\text{and }" if place else r"\text{where }"
        lines += [rf"\quad {lead} {definition[0].latex}", *(box.latex for box in definition[1:])]
    data = [entry for node, table in statement.data.items() for entry in listed(local[node], table)]
    return Display(lines, [box.latex for box in scope if box.latex], data)


def listed(name: str, values: Mapping[Index, Member]) -> list[str]:
    """The values as equations, such as s_{1} = 50, or a_{2} = … = a_{9} = 0 for a long run."""

    def run_of(entry: tuple[int, tuple[Index, Member]]) -> object:
        place, (index, value) = entry
        is_counted = bool(index) and isinstance(index[-1], int)
        return (index[:-1], int(index[-1]) - place, value) if is_counted else place

    found = []
    for _, run in groupby(enumerate(values.items()), key=run_of):
        indices = [index for _, (index, _) in run]
        names = [indexed(name, index) for index in indices]
        names = [names[0], r"\dots", names[-1]] if len(names) > 3 else names
        found.append(" = ".join([*names, figure(values[indices[0]]).latex]))
    return found


def indexed(name: str, index: Index) -> str:
    return f"{name}_{{{','.join(figure(member).latex for member in index)}}}" if index else name


def _with_parts_named(formula: Node, printer: Printer) -> list[Node]:
    """The formula, and then the definition of each part that has been taken out of it."""
    formulas = [formula]
    names = fresh(PART_LETTERS, printer.symbols.taken)
    while part := _repeated(formulas, printer) or _too_wide(formulas, printer):
        letters = tuple(dict.fromkeys(_free_letters(part)))
        name = Node("part", len(formulas), tuple(sorted(letters, key=_as_the_paper_orders)))
        printer.local[name] = next(names)
        formulas = [*(_replaced(each, part, name) for each in formulas), infix("=", name, part)]
    return formulas


def _repeated(formulas: list[Node], printer: Printer) -> Node | None:
    compounds = [node for formula in formulas for node in _compounds(formula)]
    sums = [node for node in compounds if node.kind == "sum"]
    savings = {}
    for part in dict.fromkeys(compounds):
        others = sums if part.kind == "sum" else compounds
        count = sum(_place_in(other, part) is not None or other == part for other in others)
        if count > 1 and (count - 1) * ((width := printer.box(part).width) - NAME) >= LEAST_SAVING:
            savings[part] = width
    return max(savings, key=savings.__getitem__, default=None)


def _too_wide(formulas: list[Node], printer: Printer) -> Node | None:
    """The widest part of a piece that no line can hold."""
    for place, formula in enumerate(formulas):
        for box, shown in printer.pieces(formula):
            if box.width > LINE - 3 * INDENT:
                parts = list(_compounds(shown))
                inner = [node for node in parts if node is not shown]
                # A sum can break over lines once it stands alone, and so is the best to take out.
                wide_sums = [
                    n for n in inner if n.kind == "sum" and printer.box(n).width > LINE / 2
                ]
                is_alone = shown is formula or (place > 0 and shown is formula.args[1])
                if choices := wide_sums or inner or ([] if is_alone else parts):
                    return max(choices, key=lambda node: printer.box(node).width)
    return None


def _compounds(node: Node) -> Iterator[Node]:
    """All the parts that could be given a name, which indices and ranges cannot."""
    if node.kind in _COMPOUND:
        yield node
    if node.kind not in _INDEXED:
        for arg in node.args:
            yield from _compounds(arg)


def _place_in(node: Node, part: Node) -> int | None:
    """Where the terms of the sum `part` begin among those of the sum `node`."""
    if not node.kind == part.kind == "sum":
        return None
    length = len(part.args)
    places = range(len(node.args) - length + 1)
    return next((at for at in places if node.args[at : at + length] == part.args), None)


def _replaced(node: Node, part: Node, name: Node) -> Node:
    if node == part:
        return name
    args = node.args
    if (place := _place_in(node, part)) is not None:
        args = (*args[:place], name, *args[place + len(part.args) :])
    if node.kind in _INDEXED:
        return node
    return Node(node.kind, node.value, tuple(_replaced(arg, part, name) for arg in args))


def _free_letters(node: Node) -> Iterator[Node]:
    bound = {condition.args[0] for condition in node.args[1:]} if node.kind == "sigma" else set()
    if node.kind == "letter" and not str(node.value).startswith("\\"):
        yield node
    yield from (letter for arg in node.args for letter in _free_letters(arg) if letter not in bound)


def _as_the_paper_orders(letter: Node) -> int:
    """The machine, then the batch, then any other."""
    return {"j": 0, "i": 1}.get(str(letter.value)[0], 2)


def _lines(formula: Node, printer: Printer) -> list[Box]:
    lines: list[Box] = []
    for piece, _ in printer.pieces(formula):
        if lines and lines[-1].width + piece.width <= LINE - INDENT:
            lines[-1] = joined([lines[-1], piece])
        else:
            lines.append(joined([Box(r"\qquad {}", INDENT), piece]) if lines else piece)
    return lines
