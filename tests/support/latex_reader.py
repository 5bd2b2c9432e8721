"""Read printed LaTeX back as a person would, and work out every row that it stands for."""

import math
import re
from collections import defaultdict

import pyomo.environ as pyo

from flowbatch.model.latex.document import Code, Equation, Glossary, Heading, Math, Paragraph

FUNCTIONS = {r"\ln": math.log, r"\exp": math.exp}
SIGNS = ("=", r"\le", r"\ge")
ENDS = (*SIGNS, "+", "-", ")", "}", ",", r"\}", r"\in", r"\ne", ">", "")


def printed_rows(document, m):
    """By family, each row's sign and its left less its right side, at the values that `m` has."""
    names, data, equations, section = {}, {}, [], ""
    for part in document.parts:
        if isinstance(part, Heading):
            section = part.title
        elif isinstance(part, Glossary):
            for latex, name, _ in (row for row in part.rows if " = " not in row[0]):
                symbol = re.sub(r"^.* \\in |(?<!\\)_\{[a-z,']+\}$|\(i\)$", "", latex)
                names[symbol] = name
        elif isinstance(part, Paragraph):
            formulas = [text for text in part.text if isinstance(text, Math)]
            if isinstance(part.text[0], Code):
                family = part.text[0]
            elif part.text[0] == "for ":
                equations[-1]["scopes"] = formulas
            elif part.text[0] == "with " or section == "Data":
                read_data(formulas, names, equations[-1]["data"] if section != "Data" else data)
        elif isinstance(part, Equation):
            text = " ".join(part.lines).replace(r"\qquad {}", "")
            first, *definitions = re.split(r"\\quad \\text\{(?:where|and) \}", text)
            formula, *scopes = re.split(r",? \\qquad ", first)
            parts = dict(re.fullmatch(r" (\w'*)\S* = (.*)", d).groups() for d in definitions)
            own = {"formula": formula, "scopes": scopes, "parts": parts, "data": {}}
            equations.append(own | {"family": family})

    rows = defaultdict(list)
    for each in equations:
        if each["formula"].endswith((r"\in \mathbb{Z}", r"\in \{0, 1\}")):
            continue
        page = Page(m, names, data | each["data"], each["parts"])
        for scope in each["scopes"] or [""]:
            found = [{}]
            for condition in filter(None, scope.split(r",\; ")):
                found = [new for old in found for new in page.read(condition, old).condition()]
            for letters in found:
                rows[each["family"]] += page.read(each["formula"], letters).rows()
    return rows


def read_data(formulas, names, data):
    for formula in formulas:
        *lefts, right = formula.split(" = ")
        page = Page(None, names, {}, {})
        keys = [page.read(left, {}).key() for left in lefts if left != r"\dots"]
        if r"\dots" in lefts:
            (name, first), (_, last) = keys
            keys = [(name, (*first[:-1], n)) for n in range(first[-1], last[-1] + 1)]
        data.update(dict.fromkeys(keys, page.read(right, {}).sum()))


class Page:
    def __init__(self, m, names, data, parts):
        self.m, self.names, self.data, self.parts = m, names, data, parts
        known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        self.token = re.compile(
            rf"\\text\{{[^}}]*\}}|(?:{known})(?![a-z'])|\\[A-Za-z]+|\\[{{}}]|[\d.]+|[a-z]'*|\S"
        )

    def read(self, text, letters):
        return Reading(self, self.token.findall(re.sub(r"\\(left|right|,)", " ", text)), letters)

    def value(self, name, index, letters):
        if name in self.parts:
            return self.read(self.parts[name], letters).sum()
        if (name, index) in self.data:
            return self.data[name, index]
        owner, *path = self.names[name].split(".")
        entry = self.m.component(owner)[index or None]
        return pyo.value(entry.component(path[0]) if path else entry)


class Reading:
    def __init__(self, page, tokens, letters):
        self.page, self.tokens, self.letters, self.at, self.in_bars = (
            page,
            tokens,
            letters,
            0,
            False,
        )

    def next_is(self, *wanted):
        return (self.tokens[self.at : self.at + 1] or [""])[0] in wanted

    def take(self, *wanted):
        if wanted and not self.next_is(*wanted):
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def rows(self):
        if sense := self.take(r"\min", r"\max"):
            self.take(r"\quad")
            found = [(sense, self.sum())]
        else:
            found, left = [], self.sum()
            while sign := self.take(*SIGNS):
                right = self.sum()
                found.append((r"\le", right - left) if sign == r"\ge" else (sign, left - right))
                left = right
        assert self.next_is("")
        return found

    def condition(self):
        """The letters' values that it allows."""
        first = self.tokens[self.at + self.next_is("(")]
        if first in self.letters or (first in self.page.names and self.tokens[self.at + 1] == "_"):
            left, sign, right = self.sum(), self.take(), self.sum()
            holds = {"=": left == right, r"\ne": left != right}.get(sign) or (
                sign == ">" and left > right
            )
            return [self.letters] * holds
        names = list(iter(lambda: self.take(), r"\in"))[::2] if self.take("(") else [self.take()]
        if self.take("="):
            members = self.list()
        else:
            self.take(r"\in")
            members = self.atom()
        members = [member if isinstance(member, tuple) else (member,) for member in members]
        return [self.letters | dict(zip(names, member, strict=True)) for member in members]

    def list(self):
        found = [self.sum()]
        while self.take(","):
            if self.take(r"\dots"):
                self.take(",")
                found += range(found.pop(), self.sum() + 1)
            else:
                found.append(self.sum())
        return found

    def sum(self):
        total = -self.product() if self.take("-") else self.product()
        while sign := self.take("+", "-"):
            total += self.product() * (1 if sign == "+" else -1)
        return total

    def product(self):
        total = self.power()
        while not (self.next_is(*ENDS) or (self.in_bars and self.next_is("|"))):
            self.take(r"\cdot")
            total *= self.power()
        return total

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.take("^") else base

    def atom(self):
        if closing := {"(": ")", "{": "}", r"\{": r"\}"}.get(self.take("(", "{", r"\{")):
            inside = self.list()
            assert self.take(closing)
            return inside if closing == r"\}" else tuple(inside) if inside[1:] else inside[0]
        if self.take("|"):
            self.in_bars = True
            inside, self.in_bars = self.sum(), False
            return self.take("|") and abs(inside)
        if self.take(r"\frac"):
            return self.atom() / self.atom()
        if self.take(r"\sqrt"):
            return math.sqrt(self.atom())
        if function := self.take(*FUNCTIONS):
            return FUNCTIONS[function](self.atom())
        if self.take(r"\sum"):
            return self.sigma()
        token = self.tokens[self.at]
        if token[0].isdigit():
            return (float if "." in token else int)(self.take())
        if token.startswith(r"\text{"):
            return self.take()[6:-1]
        name, index = self.key()
        if name in self.letters and not index:
            return self.letters[name]
        return self.page.value(name, index, self.letters)

    def key(self):
        name = self.take()
        if not (self.take("_") or (name in ("o", r"\pi") and self.next_is("("))):
            return name, ()
        index = self.atom()
        return name, index if isinstance(index, tuple) else (index,)

    def sigma(self):
        assert self.take("_") and self.take("{")
        terms, outer = self.condition(), self.letters
        assert self.take("}")
        if self.take("^"):
            ((letter, first),) = terms[0].items() - outer.items()
            terms = [outer | {letter: value} for value in range(first, self.atom() + 1)]
        start, total = self.at, 0
        for self.letters in terms:
            self.at = start
            total += self.product()
        self.letters = outer
        return total
