"""What the document says, section by section."""

import re
from collections import Counter
from collections.abc import Iterator
from string import ascii_lowercase

from ..formulations import Formulation
from .document import Code, Equation, Glossary, Heading, Math, Paragraph, Part, Text
from .families import Family, Reader
from .generalising import statements
from .indices import Indices
from .layout import Display, display, indexed, listed
from .notation import FUNCTIONS_OF_A_BATCH
from .printing import Printer, figure
from .symbols import OF_THE_EDIT, Symbols
from .tree import Node

_SECTIONS = {
    "objective": "Objective",
    "model": "Constraints",
    "domains": "Domains",
    "edit": "The edit",
}
_GLOSSARIES = {"parameter": "Parameters", "variable": "Variables", "expression": "Expressions"}


def sections(reader: Reader, formulation: Formulation, notes: list[str]) -> list[Part]:
    symbols = reader.symbols
    equations = list(_equations(reader))  # first, since only the symbols that they use are listed
    k, n = (symbols[name].values[()] for name in ("k", "N"))
    opening = _in_our_words(f"Batches are timed {formulation.summary}. ")
    opening += ["The equations have the paper's numbers, and were read from the rows for "]
    opening += [Math(f"k = {k}"), " and ", Math(f"N = {n}"), ". ", " ".join(notes)]
    title = f"Model 1, in the {formulation.instance.formulation} formulation"
    return [Heading(title), Paragraph(opening), *_glossaries(symbols), *equations, *_data(symbols)]


def _equations(reader: Reader) -> Iterator[Part]:
    symbols, indices = reader.symbols, Indices(reader.symbols)
    families = sorted(reader.families, key=lambda f: (list(_SECTIONS).index(f.section), f.equation))
    found = [statements(family, indices) for family in families]
    displays = [[display(statement, symbols) for statement in own] for own in found]
    tags, section = _tags(families, displays), ""
    for family, own in zip(families, displays, strict=True):
        if family.section != section:
            section = family.section
            yield Heading(_SECTIONS[section])
        meaning = _in_our_words(family.meaning) if family.equation else [family.meaning]
        yield Paragraph([Code(family.name), ": " * bool(family.meaning), *meaning])
        for each in own:
            yield Equation(each.lines, next(tags))
            if each.scope:
                yield Paragraph(["for ", *_enumerated(each.scope, "; and for ")])
            if each.data:
                yield Paragraph(["with ", *_enumerated(each.data, ", ")])
    if reader.unread:
        yield Heading("Not written out")
        for name, kind in reader.unread.items():
            yield Paragraph([Code(name), f" ({kind}) is also part of the model."])


def _tags(families: list[Family], displays: list[list[Display]]) -> Iterator[str]:
    """The paper's numbers, or E1, E2, … for an edit, with a letter where several share one."""
    numbers, own = [], 0
    for family, found in zip(families, displays, strict=True):
        is_own = not family.equation and family.section != "domains"
        own += is_own
        numbers += [f"E{own}" if is_own else family.equation] * len(found)
    counts, seen = Counter(numbers), Counter[str]()
    for number in numbers:
        seen[number] += 1
        if not number or counts[number] == 1:
            yield number
        elif counts[number] <= len(ascii_lowercase):
            yield number + ascii_lowercase[seen[number] - 1]
        else:
            yield f"{number}.{seen[number]}"


def _glossaries(symbols: Symbols) -> Iterator[Part]:
    printer, rows = Printer(symbols, {}), dict[str, list[tuple[Math, Code, Text]]]()
    rows["set"] = [
        (Math(r"j = 1, \dots, k"), Code("machines"), ["Machines, in routing order."]),
        (Math(r"i = 1, \dots, N"), Code("batches"), ["Batches, counted back from the due date."]),
    ]
    for name in _in_order(symbols):
        each = symbols[name]
        index = tuple(Node("letter", letter) for letter in each.letters)
        latex = printer.box(Node("symbol", name, index)).latex
        if each.role == "set" and not index:
            letters = symbols.set_letters(symbols.components[name])
            latex = (
                letters[0] if len(letters) == 1 else f"({', '.join(letters)})"
            ) + rf" \in {latex}"
        role = "set" if name in FUNCTIONS_OF_A_BATCH else each.role
        meaning = _in_our_words(each.meaning) if name in symbols.built_in else [each.meaning]
        row = (Math(latex), Code(name.removeprefix(OF_THE_EDIT)), meaning)
        rows.setdefault(role, []).append(row)
    for role, title in {"set": "Sets", **_GLOSSARIES}.items():
        if role in rows:
            yield from (Heading(title), Glossary(rows[role]))


def _data(symbols: Symbols) -> Iterator[Part]:
    """The values of the symbols, but for a book's times by machine and batch."""
    yield Heading("Data")
    scalars: list[str] = []
    tables: list[list[str]] = []
    for name in _in_order(symbols):
        each = symbols[name]
        if name in symbols.built_in and name.endswith("_of") and len(each.letters) > 1:
            continue
        if each.role == "set":
            entries = [
                rf"{indexed(each.latex, index)} = \{{{', '.join(map(_member, members))}\}}"
                for index, members in each.values.items()
            ]
        elif name in FUNCTIONS_OF_A_BATCH:
            entries = [f"{each.latex}({i}) = {figure(v).latex}" for (i,), v in each.values.items()]
        else:
            entries = listed(each.latex, each.values)
        if each.role == "parameter" and not each.letters:
            scalars += entries
        elif entries:
            tables.append(entries)
    yield from (Paragraph(_enumerated(entries, ", ")) for entries in (scalars, *tables))


def _in_our_words(text: str) -> Text:
    """A built-in docstring, in which a letter that stands alone is a symbol."""
    parts = re.split(r"((?<![\w'])[b-zB-Z](?![A-Za-z_]))", text)
    return [Math(part) if place % 2 else part for place, part in enumerate(parts)]


def _member(member: object) -> str:
    if isinstance(member, tuple):
        return f"({','.join(map(_member, member))})"
    return figure(member if isinstance(member, int | float) else str(member)).latex


def _in_order(symbols: Symbols) -> list[str]:
    """The symbols in use, as the model declares them."""
    return [name for name in dict.fromkeys([*symbols.components, *symbols]) if name in symbols]


def _enumerated(formulas: list[str], between: str) -> Text:
    return [*[part for formula in formulas for part in (Math(formula), between)][:-1], "."]
