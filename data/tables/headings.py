"""From the words of a heading or a label to the column that it names, and its measure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal

from ..units import MILLISECONDS
from ..validation import nearest
from .cells import Cell, Line
from .measures import Measure, folded, measure_of

Kind = Literal["name", "word", "number", "count", "share", "rate", "time", "part_time", "list"]
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_OUTPUT = ("", "rate", "output", "speed", "capacity", "throughput", "productionrate", "runrate")
MISSPELT = 0.85  # a heading this near to a known word is a slip, not another column


@dataclass(frozen=True)
class Column:
    """A column that a reader knows. `words` are its other headings, best first, between bars."""

    name: str
    kind: Kind
    words: str = ""
    required: bool = False

    @cached_property
    def keys(self) -> list[str]:
        return [key(word) for word in f"{self.name}|{self.words}".split("|") if word]

    @property
    def timed(self) -> bool:
        return self.kind in ("time", "part_time")


Vocabulary = tuple[Column, ...]


@dataclass(frozen=True)
class Heading:
    """A column as a file names it. `rank` is 0 for its own name, and higher for other words."""

    column: Column
    measure: Measure
    rank: int
    text: str
    cell: Cell = field(default_factory=Cell)

    @property
    def literal(self) -> bool:
        """Whether it is spelt as the key is, as "start_date" is and "Start date" is not."""
        return self.text.startswith(self.column.name)


def key(text: str) -> str:
    """A heading without its case, spacing, punctuation or brackets."""
    return "".join(filter(str.isalnum, _BRACKETS.sub("", folded(text))))


@lru_cache(4096)
def heading_of(text: str, vocabulary: Vocabulary) -> Heading | None:
    """The column that `text` names, as in "Set-up [min]", "setup in minutes" or "pcs/h"."""
    plain = folded(text)
    if not re.search(r"[^\W\d]", plain):
        return None
    notes, bare = " ".join(_BRACKETS.findall(plain)), _BRACKETS.sub(" ", plain)
    # Each reading is a name, and what stands after it outside the brackets.
    cuts = [word.end() for word in re.finditer(r"[^\W_]+", bare)]
    readings = [(f"{bare} {notes}", "", "")] * bool(measure_of(notes).unknown) + [
        (bare[:cut], bare[cut:], notes) for cut in reversed([0, *cuts])
    ]
    for name, rest, note in readings:
        word = key(name)
        known = word in _OUTPUT or any(word in column.keys for column in vocabulary)
        if not known or measure_of(rest).unknown:
            continue
        signs = "".join(re.findall("[%‰]", name))
        if word not in _OUTPUT and measure_of(unslashed := rest.strip().removeprefix("/")).unit:
            rest = unslashed  # in "setup / min" the slash only sets the unit off
        per_first = re.match(r"\s*(per\b|/)", rest)  # as in "time per 100 (min)"
        measure = measure_of(f"{signs}{note} {rest}" if per_first else f"{signs}{rest} {note}")
        for column in vocabulary:
            if word in column.keys:
                rank = column.keys.index(word)
                if not measure.unit and column.timed and measure_of(word).unit:
                    measure = measure_of(f"{word} {note}")  # a word such as SMV holds its unit
            elif column.kind == "part_time" and word in _OUTPUT and _is_per_part(measure):
                rank = len(column.keys)
            else:
                continue
            numbered = key(rest) and measure.times != 1  # "setup 2" is not two set-ups
            if not numbered and not (
                column.kind == "count" and measure.unit
            ):  # years of experience
                return Heading(column, measure, rank, text)
    return None


def stacked(cells: Line, own: int, vocabulary: Vocabulary) -> Heading | None:
    """The heading of a column whose header has several rows, of which row `own` is the main one.

    What stands below adds to the name or gives the measure. What stands above may be a title,
    and so counts only where it makes a known name or states a known measure.
    """
    parts = cells[:own], [cells[own]], [cell for cell in cells[own + 1 :] if not cell.blank]
    above, main, below = (
        " ".join(cell.text for cell in part if cell.merged != "down") for part in parts
    )
    if cells[own].merged == "across" and not below:
        return None
    whole = f"{above} {main} {below}"
    texts = [f"{main} {below}", f"{main} ({below.strip('()[]')})", below]
    texts.insert(0 if any(key(whole) in column.keys for column in vocabulary) else 3, whole)
    found = next(filter(None, (heading_of(text.strip(), vocabulary) for text in texts)), None)
    if found is None or (not main and not below and cells[0].merged == "across"):
        return None
    measure = found.measure
    if measure == Measure() and applies(group := group_measure(above), found.column):
        measure = group
    return replace(found, measure=measure, cell=cells[own])


def group_measure(text: str) -> Measure:
    """The measure in a heading over several columns, such as "Times (min)", if it is all known."""
    plain = folded(text)
    for part in (plain, *_BRACKETS.findall(plain), *re.findall(r"^times? in (.*)", plain)):
        measure = measure_of(part)
        if not measure.unknown and (measure.unit in MILLISECONDS or measure.share or measure.per):
            return measure
    return Measure()


def applies(measure: Measure, column: Column) -> bool:
    """Whether a measure that stands over several columns can be meant for this one."""
    if measure.share:
        return column.kind in ("share", "rate", "number")
    return column.timed and measure != Measure()


def likely_meant(text: str, columns: Sequence[Column], cutoff: float = MISSPELT) -> str | None:
    names = {word: column.name for column in columns for word in column.keys}
    return names.get(nearest(key(text), names, cutoff) or "")


def _is_per_part(measure: Measure) -> bool:
    return bool(measure.unit and (measure.rate or measure.per))
