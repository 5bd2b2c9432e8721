"""From the words of a heading or a label to the column that it names, and its measure.

A heading is the name of a column, and then a measure. Every word outside brackets must be one or
the other, or it names no column. Unknown words inside brackets stay in `Measure.unknown`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from typing import Literal

from ..validation import nearest
from .cells import Cell
from .measures import Measure, folded, has_measure_words, measure_of

Kind = Literal[
    "name",  # of a machine or an operator
    "word",
    "list",
    "date",
    "number",
    "count",  # of parts
    "share",  # 0.01, or 1%
    "rate",  # of learning: 0.8, 80 or 80%
    "time",  # a length of time
    "moment",  # a date, or a length of time from time zero
    "part_time",  # that of one part, which may be given as a rate or for 100 parts
    "reading",  # that of one part or one lot, which may have been skipped
    "stamp",  # a time of day
]
MISSPELT = 0.85  # a heading this near to a known word is a slip, not another column
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_QUALIFIER = r"(average|avg|mean|standard|std|measured|approx)\b\W*"  # before the name of a time
_PER = r"/|\b(per|pro|je|an?|each|ea|[up]p[hm]|sam|smv)\b"  # in any such heading; a quick test
_OUTPUT = ("", "rate", "output", "speed", "capacity", "throughput", "productionrate", "runrate")


class Rank(IntEnum):
    """Of several headings for one column, the lowest is read."""

    CHOSEN = 0
    KEY = 1
    WORD = 2
    FALLBACK = 3


@dataclass(frozen=True)
class Column:
    """A column that a reader knows.

    `words` are its other headings, between bars. `fallbacks` are vaguer ones, which serve only
    where no other column does. A table with this column can do without the column `instead_of`.
    The heading of an `aside` is often there for people, over other things than its values. So
    a near miss is no reason to refuse a table, and nor is a second such column. `if_several` is
    the advice for a table in which more than one column could be this one.
    """

    name: str
    kind: Kind
    words: str = ""
    fallbacks: str = ""
    required: bool = False
    instead_of: str = ""
    aside: bool = False
    if_several: str = ""

    @property
    def timed(self) -> bool:
        return self.kind in ("time", "moment", "part_time", "reading")

    @property
    def numeric(self) -> bool:
        return self.kind not in ("name", "word", "list", "date")


# What is made: a column of machines, of orders and of timings alike.
ITEM = Column(
    "item",
    "word",
    "item name|item code|item no|item number|product|product name|product code|style|style no|"
    "article|article no|sku|part name|model|artikel",
    aside=True,
)


@dataclass(frozen=True)
class Heading:
    """A column as a file names it. `word` is the name that was recognised, as `key` spells it."""

    column: Column
    measure: Measure
    rank: Rank
    word: str
    text: str
    cell: Cell = field(default_factory=Cell)

    @property
    def chosen(self) -> bool:
        """Whether --column has named it."""
        return self.rank == Rank.CHOSEN

    @property
    def literal(self) -> bool:
        """Whether it is spelt as the key is, as "start_date" is and "Start date" is not."""
        return self.chosen or self.text.startswith(self.column.name)


class Vocabulary:
    """The columns of one kind of table, or the labels of its settings.

    Messages call a line an `entry`, if that is given, as in "order 1041". The table ends at the
    header of its `neighbour`, which is another kind of table that may share its sheet.
    """

    def __init__(
        self, *columns: Column, entry: str = "", neighbour: "Vocabulary | None" = None
    ) -> None:
        self.columns, self.entry, self.neighbour = columns, entry, neighbour
        self.required = [column.name for column in columns if column.required]
        self.words: dict[str, tuple[Column, Rank]] = {}  # each column's in order of preference
        for column in columns:
            ranked = {
                Rank.KEY: column.name,
                Rank.WORD: column.words,
                Rank.FALLBACK: column.fallbacks,
            }
            for rank, words in ranked.items():
                self.words |= {key(word): (column, rank) for word in words.split("|") if word}
        self.parse = lru_cache(4096)(self._parse)

    def heading(self, cell: Cell) -> Heading | None:
        """The column that `cell` names, by its alias or else by its own words."""
        if cell.alias:
            return self._chosen(cell)
        if cell.empty or cell.struck or not isinstance(cell.value, str) or cell.is_figure:
            return None
        heading = self.parse(cell.value)
        return heading and replace(heading, cell=cell)

    def columns_in(self, cells: Iterable[Cell]) -> list[Column]:
        """The columns that these cells name."""
        return [heading.column for cell in cells if (heading := self.heading(cell))]

    def missing(self, present: list[Column]) -> list[str]:
        """The required columns for which none of these stands."""
        served = {name for column in present for name in (column.name, column.instead_of)}
        return [name for name in self.required if name not in served]

    def heads_its_neighbour(self, cells: list[Cell]) -> bool:
        """Whether `cells` are the header of the neighbour, if perhaps with a column unknown."""
        if self.neighbour is None:
            return False
        own, theirs = self.columns_in(cells), set(self.neighbour.columns_in(cells))
        is_theirs = len(theirs) > 1 and any(column.required for column in theirs)
        return is_theirs and not any(column.required for column in own)

    def is_word(self, text: str) -> bool:
        """Whether `text` is a known name, whatever its brackets say."""
        return key(text) in self.words

    def is_key(self, text: str) -> bool:
        """Whether `text` names a column by its key, as "unit_time (s)" does."""
        heading = self.parse(text)
        return heading is not None and heading.rank == Rank.KEY

    def likely_meant(
        self, text: str, cutoff: float = MISSPELT, keys_only: bool = False
    ) -> Column | None:
        """The column that `text` may be a misspelling of. This is only ever for a message."""
        words = [
            word for word, (_, rank) in self.words.items() if rank == Rank.KEY or not keys_only
        ]
        word = nearest(key(text), words, cutoff)
        return self.words[word][0] if word else None

    def _chosen(self, cell: Cell) -> Heading | None:
        """Where the alias gives no measure, the cell's own words do."""
        heading = self.parse(cell.alias)
        if heading is None:
            return None
        measure = heading.measure
        if measure == Measure(mark=measure.mark):
            text = folded(cell.text)
            if not has_measure_words(_BRACKETS.sub(" ", text)):
                text = " ".join(_BRACKETS.findall(text))
            measure = replace(_measure_for(heading.column, text), mark=measure.mark)
        return Heading(heading.column, measure, Rank.CHOSEN, heading.word, cell.text, cell)

    def _parse(self, text: str) -> Heading | None:
        plain = folded(text)
        found = self._named(plain) or self._named_by_measure(plain) or self._qualified(plain)
        if found is None:
            return None
        measure = found.measure
        if measure.rate and not measure.pieces and re.search(r"\btimes?\b", plain):
            measure = Measure(unknown=f"per {measure.unit}")  # "Time per minute" may mean "in"
        return replace(found, measure=measure, text=text)

    def _qualified(self, text: str) -> Heading | None:
        """As in "Average time per piece"."""
        qualifier = re.match(_QUALIFIER, text)
        found = self._named(text[qualifier.end() :]) if qualifier else None
        return replace(found, rank=Rank.FALLBACK) if found and found.column.timed else None

    def _named(self, text: str) -> Heading | None:
        """As in "Set-up [min]", "setup in minutes" or "Learning (rate)"."""
        for word, rest in _divisions(text):
            if word not in self.words:
                continue
            column, rank = self.words[word]
            rest = _without_ornament(column, rest)
            outside = _BRACKETS.sub(" ", rest)
            is_numbered = outside.strip().isdecimal()  # "Cycle 12" is not a dozen
            if (
                is_numbered
                or _measure_for(column, outside).unknown
                or not _may_follow(column, rest)
            ):
                continue
            measure = _measure_for(column, rest)
            if column.timed and not measure.unit and measure_of(word).unit:  # SMV, or Seconds
                measure = _measure_for(column, f"{word} {rest}")
            return Heading(column, measure, rank, word, text)
        return None

    def _named_by_measure(self, text: str) -> Heading | None:
        """As in "Parts per hour", "Output (pcs/h)" or "Minutes per 100"."""
        column = next((c for c in self.columns if c.kind in ("part_time", "reading")), None)
        if column is None or not re.search(_PER, text):
            return None
        for word, rest in _divisions(text):
            if word in _OUTPUT and not measure_of(_BRACKETS.sub(" ", rest)).unknown:
                measure = measure_of(rest)
                if measure.unit and (measure.rate or measure.per):
                    return Heading(column, measure, Rank.WORD, word, text)
        return None


def key(text: str) -> str:
    """A heading without its case, spacing, punctuation or brackets."""
    return _squeezed(_BRACKETS.sub("", folded(text)))


def _squeezed(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _divisions(text: str) -> list[tuple[str, str]]:
    """Each way to divide a heading into a name and the rest, the longest name first.

    A name holds no comma, so that "Lap,Time" is two headings. It may hold brackets only if they
    state no measure, so that "setup(s)" is in seconds.
    """
    divisions = []
    masked = _BRACKETS.sub(lambda found: " " * len(found[0]), text)
    for cut in [0, *(word.end() for word in re.finditer(r"[^\W\d_]+|\d+", masked.split(",")[0]))]:
        name = text[:cut]
        signs = re.findall(r"[(\[][^()\[\]]*[)\]]|[%‰]", name)
        divisions.append((key(name), " ".join([*signs, text[cut:]])))
    if "," not in text and measure_of(" ".join(_BRACKETS.findall(text))).unknown:
        divisions.append((_squeezed(text), ""))
    return divisions[::-1]


def _without_ornament(column: Column, rest: str) -> str:
    """`rest` without the slash of "setup / min", or the number of "Shift 2"."""
    if column.kind == "list":
        return re.sub(r"^\W*(\d|\d{4}|[a-c]|i+)\b", "", rest)
    unit = rest.strip().removeprefix("/")
    return unit if measure_of(unit).unit else rest


def _may_follow(column: Column, rest: str) -> bool:
    """Whether it is still this column, as "Machine time" and "Experience (years)" are not."""
    if column.kind == "count" and measure_of(rest).unit:
        return False
    holds_times = column.timed or column.kind in ("list", "date", "stamp")
    return holds_times or not re.search(r"\btimes?\b", rest)


def _measure_for(column: Column, text: str) -> Measure:
    """The measure in `text`. If it makes no sense for this column, all its words are unknown."""
    measure = measure_of(text)
    for_a_part = measure.per in (None, 1) and not measure.batch
    if column.timed or column.kind == "stamp":
        # Of a time, "×100" may mean that the number has been multiplied, or that it must be.
        suits = measure.rate or (measure.factor == 1 and not measure.pieces)
    elif column.kind == "count":
        suits = for_a_part and not measure.unit
    elif column.numeric:
        suits = for_a_part and not measure.unit and measure.factor == 1
    else:
        suits = bool(measure.clock) or measure == Measure(pieces=measure.pieces)
    return measure if suits else Measure(unknown=folded(text).strip("()[] :,"))
