"""Labels for .lp, .gms and .bar files: near the model's names, unique, and legal for a reader."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.base.label import alphanum_label_from_name, cpxlp_label_from_name

_LONGEST_COMMENT = 200  # some readers take no line of over 255 characters


@dataclass(frozen=True)
class Syntax:
    """What a format asks of a label.

    Attributes:
        comment: What begins a comment line.
        spelling: From a name to the characters that a label may have.
        longest: The most characters in a label.
        misread: Matches the start of a label that a reader would take for something else.
        keyword: Matches a whole label that is, or may be, a word of the format.
        row_endings: What Pyomo's writer may add to the label of a constraint.
    """

    comment: str
    spelling: Callable[[str], str]
    longest: int
    misread: str
    keyword: str
    row_endings: tuple[str, ...] = ()


LP = Syntax(
    comment="\\",
    spelling=cpxlp_label_from_name,
    longest=90,  # CBC takes 100, and Pyomo adds 5 to a row's
    misread=r"[^a-z]|inf|nan|e\d|[cr]_[elu]_",  # as a number, or as one of Pyomo's rows
    keyword=(
        r"(min|max)(imi[sz]e|imum)?|st|subject|such|that|to|bounds?|free|end|e|sos[12]?|s[12]"
        r"|gen(erals?)?|int(egers?)?|bin(ary|aries)?|semis?|lazy|user|cuts|constraints|pwlobj"
    ),
)
# The keywords of these two are many, and grow with each version. None ends in an underscore.
GAMS = Syntax("*", alphanum_label_from_name, 60, r"[^a-z]", r".*[^_]", ("_lo", "_hi"))
BARON = Syntax("//", alphanum_label_from_name, 15, r"[^a-z]|one_var_const", r".*[^_]")


class Labeler:
    """Pyomo's writers call this for each variable and row. Labels differ in more than case."""

    def __init__(self, syntax: Syntax) -> None:
        self._syntax = syntax
        self._taken: set[str] = set()
        self._copies: defaultdict[str, itertools.count[int]] = defaultdict(itertools.count)
        self._renamed: dict[str, str] = {}

    def __call__(self, component: ComponentData) -> str:
        name, syntax = component.name, self._syntax
        family, bracket, index = _in_ascii(name).partition("[")
        family, index = syntax.spelling(family), syntax.spelling(bracket + index)
        if re.match(syntax.misread, family + index or "_", re.IGNORECASE):
            family = f"x_{family}"
        endings = ("", *syntax.row_endings) if component.ctype is pyo.Constraint else ("",)
        plain = self._fitted(family, index, "")
        while True:
            copy = next(self._copies[plain.lower()])
            label = self._fitted(family, index, f"_{copy + 1}_") if copy else plain
            forms = {label.lower() + ending for ending in endings}
            if self._taken.isdisjoint(forms):
                break
        self._taken |= forms
        if label != syntax.spelling(name) or not name.isascii():
            self._renamed[label] = name
        return label

    def legend(self) -> str:
        """Comment lines that give the name behind each label that does not simply spell it."""
        lines = (f"{self._syntax.comment} {key} is {name!a}" for key, name in self._renamed.items())
        return "".join(line[:_LONGEST_COMMENT] + "\n" for line in lines)

    def _fitted(self, family: str, index: str, number: str) -> str:
        """A label that is too long loses the end of its family first, and then of its index."""
        is_keyword = re.fullmatch(self._syntax.keyword, family + index + number, re.IGNORECASE)
        label = family + index + number + ("_" if is_keyword else "")
        if len(label) <= self._syntax.longest:
            return label
        ending = number or "_"
        room, index = self._syntax.longest - len(ending), index.removesuffix("_")
        family = family[: max(room - len(index), room // 2)]
        return (family + index)[:room] + ending


def _in_ascii(name: str) -> str:
    """Accents go, and any other character outside ASCII becomes an underscore."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return "".join(letter if letter.isascii() else "_" for letter in letters)
