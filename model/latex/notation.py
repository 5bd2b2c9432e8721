"""How a model's names are written: the paper's symbols, and a user's own words."""

import re
import unicodedata
from collections.abc import Container, Iterator
from itertools import count

# By the name of a component, without the _of of its form by batch or order.
SYMBOLS = {
    **{name: name for name in ("Q", "B", "T", "f", "I", "J", "k", "N", "n", "d", "s", "t", "D")},
    "alpha": r"\alpha",
    "beta": r"\beta",
    "delta": r"\delta",
    "ell": r"\ell",
    "smoothing": r"\varepsilon",
    "t_fastest": r"t^{\infty}",
    "experience": r"E^{0}",
    "crew": "c",
    "transfer": r"\tau",
    "release": "r",
    "weight": "w",
    "min_batch": r"Q^{\min}",
    "max_batch": r"Q^{\max}",
    "bundle": r"Q^{\mathrm{b}}",
    "bundles": r"n^{\mathrm{b}}",
    "break_offset": r"I^{0}",
    "remembers": "y",
    "above_zero": "x^{+}",
    "below_zero": "x^{-}",
    "closed_at": "C",
    "closed_for": "L",
    "closed_in_break": r"L^{I}",
    "made_at_closure": "x",
    "alpha_at_opening": r"\hat{\alpha}",
    "order": "o",
    "previous": r"\pi",
    "orders": r"\mathcal{O}",
    "ordered_items": r"\mathcal{P}",
    "batches": r"\mathcal{B}",
    "batches_after_break": r"\mathcal{A}",
    "closures": r"\mathcal{C}",
}
FUNCTIONS_OF_A_BATCH = ("order_of", "previous")  # written o(i), and not with a subscript
# The letters that run over the built-in sets, and over the components that have a plain list.
LETTERS = {
    **dict.fromkeys(("machines", "upstream_machines", "downstream_machines"), "j"),
    **dict.fromkeys(("batches", "batches_after_first", "batches_after_break", "bundles"), "i"),
    "forgetting_machines": "j",
    "orders": "o",
    "closures": "jip",
    "closed_in_break": "ji",
}
OTHER_LETTERS = "qmhg"  # for the sets of an edit
DATA_LETTERS = "ab"  # for the numbers that differ from row to row
PART_LETTERS = "uvz"  # for the parts of a long formula

_GREEK = {
    unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}"): name
    for case, names in {
        "SMALL": "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
        "sigma tau upsilon phi chi psi omega",
        "CAPITAL": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
    }.items()
    for name in names.split()
}
_MATHEMATICS = {letter: f"\\{name}" for letter, name in _GREEK.items()} | {
    "ε": r"\varepsilon", "ℓ": r"\ell", "∞": r"\infty", "≤": r"\le", "≥": r"\ge", "≠": r"\ne",
    "≈": r"\approx", "−": "-", "×": r"\times", "·": r"\cdot", "±": r"\pm", "→": r"\to",
    "∈": r"\in", "∑": r"\sum", "∫": r"\int", "√": r"\surd", "²": "^2", "³": "^3", "°": r"^\circ",
    "µ": r"\mu", "<": "<", ">": ">", "|": "|",
}  # fmt: skip
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # or \\ would take them as its own
    | {character: f"${command}$" for character, command in _MATHEMATICS.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)
_IN_THE_FONTS = "ßæÆøØœŒłŁı–—‘’“”…£§"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_LAST_LATIN = "\u017f"


def escaped(text: str) -> str:
    """`text` for LaTeX, in which nothing is a command."""
    return text.translate(_ESCAPES)


def prose(text: str) -> str:
    """As `escaped`, on one line, and with the code of any character that pdflatex cannot set."""
    line = unicodedata.normalize("NFC", re.sub(r"\s+", " ", text))
    return escaped("".join(map(_settable, line)))


def _settable(character: str) -> str:
    base, *accents = list(unicodedata.normalize("NFD", character))
    is_latin = base.isascii() and base.isprintable() and character <= _LAST_LATIN
    is_known = character in _MATHEMATICS or character in _IN_THE_FONTS
    if is_known or (is_latin and all(accent in _ACCENTS for accent in accents)):
        return character
    return f"[U+{ord(character):04X}]"


def word(name: str) -> str:
    """A user's name for a component, in mathematics."""
    if name in _GREEK.values() or name in _GREEK:
        return f"\\{_GREEK.get(name, name)}"
    if re.fullmatch("[A-Za-z]", name):
        return name
    if re.fullmatch(r"[\w.]+", name, re.ASCII):
        return r"\mathit{" + name.replace("_", r"\_") + "}"
    return rf"\text{{{prose(name)}}}"


def fresh(letters: str, taken: set[str]) -> Iterator[str]:
    """Those of `letters` that are not taken, and then the same with more and more primes."""
    candidates = (letter + "'" * primes for primes in count() for letter in letters)
    return (letter for letter in candidates if letter not in taken)


def primed(letter: str, taken: Container[str]) -> str:
    while letter in taken:
        letter += "'"
    return letter
