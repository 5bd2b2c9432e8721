"""The parts of the document, each of which can be LaTeX or a notebook's Markdown."""

import re
from dataclasses import dataclass

from .notation import prose

UNBROKEN_LINES, UNBROKEN_ROWS = 10, 25  # an equation or a table of no more stays on one page
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=22mm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{1.5ex}
\begin{document}
\raggedright
"""


class Math(str):
    """LaTeX that stands in a line of text."""


class Code(str):
    """A name in the Pyomo model."""


Text = list[str]  # words, `Math` and `Code`, which are joined as they are


@dataclass(frozen=True)
class Heading:
    title: str

    def latex(self) -> str:
        return rf"\subsection*{{{self.title}}}"

    def markdown(self) -> str:
        return f"### {self.title}"


@dataclass(frozen=True)
class Paragraph:
    text: Text

    def latex(self) -> str:
        return _latex(self.text)

    def markdown(self) -> str:
        return _markdown(self.text)


@dataclass(frozen=True)
class Glossary:
    """Rows of a symbol, its name in the Pyomo model, and its meaning."""

    rows: list[tuple[Math, Code, Text]]

    @property
    def _cells(self) -> list[list[Text]]:
        return [[[symbol], [name], meaning] for symbol, name, meaning in self.rows]

    def latex(self) -> str:
        widths = (
            rf">{{\raggedright\arraybackslash}}p{{{w}\linewidth}}" for w in (0.17, 0.22, 0.55)
        )
        rows = (" & ".join(_latex(cell) for cell in row) + r" \\" for row in self._cells)
        kind = "longtable" if len(self.rows) > UNBROKEN_ROWS else "tabular"
        head = [rf"\begin{{{kind}}}{{@{{}}{''.join(widths)}@{{}}}}", r"\toprule"]
        head += [r"Symbol & In Pyomo & Meaning \\", r"\midrule"]
        return "\n".join([*head, *rows, r"\bottomrule", rf"\end{{{kind}}}"])

    def markdown(self) -> str:
        rows = ("| " + " | ".join(_markdown(cell) for cell in row) + " |" for row in self._cells)
        return "\n".join(["| Symbol | In Pyomo | Meaning |", "|:--|:--|:--|", *rows])


@dataclass(frozen=True)
class Equation:
    lines: list[str]
    tag: str

    def latex(self) -> str:
        if len(self.lines) == 1:
            return f"\\begin{{equation*}}\n{self.lines[0]}{self._tag}\n\\end{{equation*}}"
        first, *rest = self.lines
        ending = r"\\*" if len(rest) < UNBROKEN_LINES else r"\\"
        lines = f" {ending}\n& ".join([f"& {first}{self._tag}", *rest])
        return f"\\begin{{align*}}\n{lines}\n\\end{{align*}}"

    def markdown(self) -> str:
        lines = r" \\ ".join(f"& {line}" for line in self.lines)
        return f"$$\n\\begin{{aligned}} {lines} \\end{{aligned}}{self._tag}\n$$"

    @property
    def _tag(self) -> str:
        return rf" \tag{{{self.tag}}}" if self.tag else ""


Part = Heading | Paragraph | Glossary | Equation


@dataclass(frozen=True, repr=False)
class LatexModel:
    """A model as mathematics. `str` gives a whole LaTeX document, and a notebook displays it."""

    parts: list[Part]

    def __str__(self) -> str:
        text = _PREAMBLE
        for part in self.parts:  # an empty line before an equation would leave a gap
            text += "\n" * (not isinstance(part, Equation)) + part.latex() + "\n"
        return text + "\n\\end{document}\n"

    def __repr__(self) -> str:
        return f"<LatexModel of {sum(isinstance(p, Equation) for p in self.parts)} equations>"

    def _repr_markdown_(self) -> str:
        return "\n\n".join(part.markdown() for part in self.parts)


def _latex(text: Text) -> str:
    return "".join(map(_as_latex, text)).strip()


def _as_latex(part: str) -> str:
    if isinstance(part, Math):
        return "$" + part.replace(", ", r",\allowbreak ") + "$"
    if isinstance(part, Code):
        return r"\texttt{" + prose(part).replace(r"\_", r"\char`\_\allowbreak{}") + "}"
    return prose(part) + "\n" * (part == ", ")  # TeX cannot read a line of any length


def _markdown(text: Text) -> str:
    return "".join(map(_as_markdown, text)).strip()


def _as_markdown(part: str) -> str:
    if isinstance(part, Math):
        return f"${part}$"
    if isinstance(part, Code):
        return f"`{part}`"
    plain = re.sub(r"[\\`*_\[\]<>|#&]", lambda mark: f"&#{ord(mark[0])};", part)
    return re.sub(r"\s+", " ", plain).replace("$", r"\$")
