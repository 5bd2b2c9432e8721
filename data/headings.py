"""What a table's cells say apart from their numbers: a name, a unit, or nothing."""

import re
import unicodedata

from .cells import Cell

_BLANK = ("", "-", "–", "—", "n/a", "na", "none", "null")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]][\s:]*$")
_TIME_UNITS = {
    "ms": "ms|milliseconds?",
    "s": "s|secs?|sek|seconds?",
    "min": "m|mins?|minute[ns]?",
    "h": "h|hrs?|hours?|std",
    "shifts": "shifts?",
    "days": "d|days?",
    "weeks": "wks?|weeks?",
}


def key(cell: Cell) -> str:
    """A heading without its case, spacing, punctuation or unit."""
    text = _BRACKETS.sub("", unicodedata.normalize("NFKC", str(cell)[:200]))
    return "".join(filter(str.isalnum, text.lower()))


def time_unit(cell: Cell) -> str | None:
    """The unit in "setup (minutes)", "[min/part]" or "hours", under one name for its spellings."""
    text = str(cell)[:200].lower()
    brackets = _BRACKETS.search(text)
    for word in re.findall("[a-z]+", brackets[1]) if brackets else [key(text)]:
        for unit, spellings in _TIME_UNITS.items():
            if re.fullmatch(spellings, word):
                return unit
    return None


def stated_unit(heading: Cell) -> str | None:
    """A heading's unit. One that is not known stands as written, so that it is still compared."""
    brackets = _BRACKETS.search(str(heading)[:200].lower())
    return time_unit(heading) or (brackets[1].strip() if brackets else None)


def is_blank(cell: Cell) -> bool:
    return str(cell).lower() in _BLANK


def is_figure(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[\d.,]+ ?%?", str(cell)))
