"""What a heading, a label or a format says about its numbers: "min", "%", "pcs/h", "s per 100"."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ..units import unit_named

_PIECES = (
    "pcs?|pce|pieces?|parts?|units?|items?|ea|each|garments?|cycles?|stk|st|stück|teile?|pièces?"
)
_BATCHES = "batch(es)?|lots?|bundles?|setups?|changeovers?|runs?"
_FILLERS = "in|of|the|times?|number|no|approx|avg|average|mean|measured|standard|working|decimal"
_MULTIPLES = {"dozen": 12, "doz": 12, "hundred": 100, "thousand": 1000, "k": 1000}
_SHORT = {
    r"\b[up]ph\b": "pcs/h",
    r"\b[up]pm\b": "pcs/min",
    r"\b(sam|smv)\b": "min/pc",
    r"\b(per ?cent(age)?|pct)\b": "%",
    r"\b(per|pro|je|an?)\b": "/",
    r"^1 ?/ ?(?=[^\d ])": "pcs/",
    r"\b[x×] ?(?=\d)|×": "",
    r"(?<=\d)[,. ](?=000\b)": "",
    r"\[?\b(h+|hrs?)\]?:(m+|min)(:(s+|sec))?\b": "h",
    r"\[?\b(m+|min)\]?:(s+|sec)\b": "min",
}


@dataclass(frozen=True)
class Measure:
    """A number stands for `times` itself, in `unit`, for `per` parts; as a `rate`, the reverse."""

    unit: str | None = None
    share: float | None = None  # 100 for a percentage
    times: float = 1
    per: float | None = None
    rate: bool = False
    pieces: bool = False  # it counts parts
    batch: bool = False  # it is for a whole batch
    clock: bool = False  # it is written as h:mm or mm:ss, with `unit` leading
    unknown: str = ""  # the words that were not understood

    @property
    def percent(self) -> bool:
        return self.share == 100


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:200]).lower().replace("_", " ").split())


@lru_cache(1024)
def measure_of(text: str) -> Measure:
    whole = text = folded(text).strip("()[] :,")
    for short, full in _SHORT.items():
        text = re.sub(short, full, text)
    above, _, below = text.partition("/")
    top, bottom = _Side(above), _Side(below)
    rate = bool(bottom.units and not top.units)
    timed, counted = (bottom, top) if rate else (top, bottom)
    stray = top.number is not None and (top.batch or top.number not in _MULTIPLES.values())
    if len(timed.units) > 1 or counted.units or stray or (timed.units and timed.number is not None):
        return Measure(unknown=whole)  # a unit of its own, as 1/100 min is; or a year, say
    if (rate and (top.unknown or top.batch)) or bottom.unknown or 0 in (top.number, bottom.number):
        return Measure(per=0, unknown=whole)  # per something that is not a number of parts
    return Measure(
        unit=next(iter(timed.units), None),
        share=1000 if "‰" in text else 100 if "%" in text else None,
        times=top.number or 1,
        per=(bottom.number or 1) if bottom.pieces or bottom.number else None,
        rate=rate,
        pieces=top.pieces and not rate,
        batch=top.batch or bottom.batch,
        clock=bool(re.search(r"[hm]\]?:[ms]|min:s", whole)),
        unknown=" ".join(top.unknown),
    )


def mentions_measure(text: str) -> bool:
    """Whether a remark seems to speak of a unit, and so must not be passed over."""
    text = folded(text)
    words = re.findall(r"(?:\bin |\bper |[(\[/])([^\W\d]+)", text)
    return any(map(unit_named, words)) or bool(re.search(r"\bin (%|per ?cent)|\bper \d|\(%", text))


class _Side:
    """The words on one side of a slash."""

    def __init__(self, text: str) -> None:
        self.units: set[str] = set()
        self.unknown: list[str] = []
        self.number: float | None = None
        self.pieces = self.batch = False
        for word in re.findall(r"\d+(?:\.\d+)?|[^\W\d]+|/", text):
            if unit := unit_named(word):
                self.units.add(unit)
            elif word[0].isdecimal() or word.removesuffix("s") in _MULTIPLES:
                factor = _MULTIPLES.get(word.removesuffix("s")) or float(word)
                self.number = (self.number or 1) * factor
            elif re.fullmatch(_PIECES, word):
                self.pieces = True
            elif re.fullmatch(_BATCHES, word):
                self.batch = True
            elif not re.fullmatch(_FILLERS, word):
                self.unknown.append(word)
