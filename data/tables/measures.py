"""What a heading, a label or a format says about its numbers: "min", "%", "pcs/h", "s per 100".

Each word becomes a symbol, and the symbols must make one of a few forms. Words that are not known,
or that make no form, are kept as `unknown`, and never scale or invert a number.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ..units import unit_named

SLIPPED_CLOCK = "mm:ss:00"  # minutes and seconds that a spreadsheet took for hours and minutes
MARKS = {"decimal comma": ",", "decimal point": "."}
_CLOCKS = {  # by name: its pattern, and the unit that leads
    SLIPPED_CLOCK: (r"\bm+:s+:00\b", "min"),
    "h:mm": (r"\[?\b(h+|hrs?)\]?:(m+|min)(:(s+|sec))?\b(\.0+)?", "h"),
    "mm:ss": (r"\[?\b(m+|min)\]?:(s+|sec)\b(\.0+)?", "min"),
    "h.mm": (r"\b(h+|hrs?)\.(mm|min)\b", "h"),
    "mm.ss": (r"\b(m+|min)\.(ss|sec)\b", "min"),
}
_ABBREVIATIONS = {
    r"\b[up]ph\b": "pcs/h",
    r"\b[up]pm\b": "pcs/min",
    r"\b(sam|smv)\b": "min/pc",
    r"(/|\bper)? ?\b(each|ea)\b(?! ?/)": "/pc",
    r"\ban? (?=hour|minute|second|shift|day|week)": "/",
    r"\b(per ?cent(age)?|pct)\b": "%",
    r"(^|\()1 ?/ ?(?=[^\d ])": " pcs/",
    r"\b[x×] ?(?=\d)|×": "",
    r"(?<=\d)[,. ](?=000\b)": "",
}
_MULTIPLES = {"dozen": 12, "doz": 12, "hundred": 100, "thousand": 1000, "k": 1000}
# A unit of time is T, a number is N, and any word that is not known is ?.
_SYMBOLS = {
    "P": "pcs?|pce|pieces?|parts?|units?|items?|ea|each|garments?|cycles?|stk|st|stück|teile?|"
    "pièces?|nos?|nr|number",
    "B": "batch(es)?|lots?|bundles?|setups?|changeovers?|runs?",
    "/": "/|per|pro|je",
    "%": "%|‰",
    ",": r"[(\[,]|in",
    "": "of|the|times?|approx|avg|average|mean|measured|standard|working|decimal",
}
_PLAIN = r"T?|%(/P)?|N?P?"  # min; % per part; dozen pcs
_RATE = r"N?P?/T"  # pcs per hour
_PER_PARTS = r"T?/(NP?|P)|/(NP?|P)T"  # min per 100 pcs; per piece (s)
_PER_BATCH = r"T?/?B|/?BT"  # min per batch


@dataclass(frozen=True)
class Measure:
    """A number stands for `factor` times itself, in `unit`, for `per` parts."""

    unit: str | None = None
    share: float | None = None  # 100 for a percentage
    factor: float = 1
    per: float | None = None
    rate: bool = False  # it is parts for a time, and not a time for parts
    pieces: bool = False  # it counts parts
    batch: bool = False  # it is for a batch, a pallet or some other number of parts
    clock: str = ""  # a name in _CLOCKS
    mark: str = ""  # the decimal mark
    unknown: str = ""  # the words that were not understood


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:200]).lower().replace("_", " ").split())


@lru_cache(1024)
def measure_of(text: str) -> Measure:
    text = folded(text)
    clock = next((name for name, (form, _) in _CLOCKS.items() if re.search(form, text)), "")
    mark = next((mark for words, mark in MARKS.items() if words in text), "")
    words = _words(text)
    symbols = "".join(symbol for symbol, _ in words)
    form = re.sub("[?,]", "", symbols)
    units = [unit_named(word) for symbol, word in words if symbol == "T"]
    unknown = " ".join(word for symbol, word in words if symbol == "?")
    everything = text.strip("()[] :,")
    if re.search(r"/N?\?|\?/T", symbols):  # min per pallet; pallets per hour
        unit = units[0] if len(units) == 1 else None
        return Measure(unit, rate="/T" in form, batch=True, unknown=unknown if unit else everything)
    known_form = re.fullmatch("|".join((_PLAIN, _RATE, _PER_PARTS, _PER_BATCH)), form)
    number = _number(words)
    unit_of_its_own = "NT" in symbols  # 1/100 min; per 8 h
    stray_number = form.startswith("N") and number not in _MULTIPLES.values()  # a year, say
    if form in ("PT", "TP"):  # pcs min: neither a time nor a rate for sure
        return Measure(units[0], unknown=" ".join(w for s, w in words if s in ("P", "?")))
    if not known_form or unit_of_its_own or stray_number or number == 0:
        return Measure(unknown=everything)
    return Measure(
        unit=units[0] if units else None,
        share=(1000 if "‰" in text else 100) if "%" in form else None,
        factor=number if form.startswith("N") else 1,
        per=number if re.search("/[NP]", form) else None,
        rate=bool(re.fullmatch(_RATE, form)),
        pieces=bool(re.match("N?P", form)),
        batch="B" in form,
        clock=clock,
        mark=mark,
        unknown=unknown,
    )


def has_measure_words(text: str) -> bool:
    """Whether any word of `text` is a unit, a percent sign or "per"."""
    return any(symbol in ("T", "%", "/") for symbol, _ in _words(folded(text)))


def mentions_measure(text: str) -> bool:
    """Whether a sentence seems to say how numbers are meant, as "Weld is in seconds" does."""
    text = folded(text)
    words = re.findall(r"(?:\bin |\bper |[(\[/])([^\W\d]+)", text)
    return any(map(unit_named, words)) or bool(re.search(r"\bin (%|per ?cent)|\bper \d|\(%", text))


def _words(text: str) -> list[tuple[str, str]]:
    """Each word's symbol, and the word."""
    text = re.sub("|".join(MARKS), "", text)
    for form, unit in _CLOCKS.values():
        text = re.sub(form, unit, text)
    for short, full in _ABBREVIATIONS.items():
        text = re.sub(short, full, text)
    words = re.findall(r"\d+(?:\.\d+)?|[^\W\d]+|[/%‰(\[,]", text)
    if "/" not in map(_symbol, words):  # a unit may come twice, as in a heading and under it
        units = [unit_named(word) for word in words]
        words = [word for n, word in enumerate(words) if not units[n] or units[n] not in units[:n]]
    return [(_symbol(word), word) for word in words]


@lru_cache(1024)
def _symbol(word: str) -> str:
    if unit_named(word):
        return "T"
    if word[0].isdecimal() or word.removesuffix("s") in _MULTIPLES:
        return "N"
    return next((symbol for symbol, form in _SYMBOLS.items() if re.fullmatch(form, word)), "?")


def _number(words: list[tuple[str, str]]) -> float:
    number = next((word for symbol, word in words if symbol == "N"), "1")
    return _MULTIPLES.get(number.removesuffix("s")) or float(number)
