"""Refuse one time that is written in two columns, such as Hours and Minutes."""

from itertools import pairwise

from . import IGNORE
from .cells import Line
from .choices import flag
from .columns import TableColumn
from .ledger import Ledger
from .measures import Measure, measure_of
from .values import magnitude
from .vocabulary import key

_UNITS_IN_TURN = ((Measure("h"), Measure("min")), (Measure("min"), Measure("s")))
_SMALL_IN_A_LARGE = 60  # minutes in an hour, or seconds in a minute


def refuse_split_times(ledger: Ledger, columns: list[TableColumn], lines: list[Line]) -> None:
    """For neighbours that seem to hold one time, of which only one would be read."""
    min_means_least = any(key(column.text) == "max" for column in columns)
    for large, small in pairwise(columns):
        if (_measure(large), _measure(small)) not in _UNITS_IN_TURN:
            continue
        read, other = (large, small) if large.heading else (small, large)
        is_left_out = other.name == read.name or (other.is_unknown and not min_means_least)
        if not (read.heading and is_left_out and any(_numbers(other, lines))):
            continue
        large_are_whole = all(number % 1 == 0 for number in _numbers(large, lines))
        small_are_remainders = all(number < _SMALL_IN_A_LARGE for number in _numbers(small, lines))
        if large_are_whole and small_are_remainders:
            raise ledger.error(
                f"{large.text!r} and {small.text!r} seem to be two parts of one time. Write it "
                "in one column, as in '1 h 30 min' or '1 min 30 s'. If they are not, give "
                + flag(IGNORE, other.cell)
            )


def _measure(column: TableColumn) -> Measure:
    return column.heading.measure if column.heading else measure_of(column.text)


def _numbers(column: TableColumn, lines: list[Line]) -> list[float]:
    """An empty cell counts as 0."""
    return [magnitude(cell, "") or 0 for cell in column.cells(lines)]
