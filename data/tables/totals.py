"""Lines that sum up or average the entries above them."""

import math
import re
from collections import defaultdict

from .cells import Cell, Line, filled, quoted
from .columns import TableColumn
from .layout import Layout
from .ledger import Ledger
from .measures import folded
from .values import magnitude
from .vocabulary import key

_TOTAL = (
    "(sub ?|grand ?)?totals?|sum|summe|gesamt|jumlah|σ|∑|average|avg|mean|median|maximum|minimum|"
    "(std|standard) ?dev(iation)?"
)
_PERHAPS_A_NAME = ("max", "min", "bottleneck")
ROUNDING = 0.005  # the share by which a total that a sheet has rounded may differ from the sum


def without_totals(
    ledger: Ledger, layout: Layout, lines: list[Line], columns: list[TableColumn], mark: str | None
) -> list[Line]:
    """A total is known by its label, by its formula, or by two weaker signs together."""
    timed = [column.place for column in columns if column.is_needed]
    named = _place_of_labels(columns, min(timed))
    names = [Cell() if named is None else line[named] for line in lines]
    most_have_names = len(filled(names)) >= len(lines) / 2
    figures = [[magnitude(line[place], mark) for place in timed] for line in lines]
    so_far, section, below_first = _Tally(), _Tally(), _Tally()
    for numbers in figures[1:]:
        below_first.add(numbers)
    kept = []
    for line, name, numbers in zip(lines, names, figures, strict=True):
        margin = filled(line[: min(timed)] or line)
        labels = [folded(cell.text) for cell in [name, *margin] if not cell.is_figure]
        label = labels[0] if not name.empty and not name.is_figure else " ".join(labels)
        is_worded = bool(re.search(rf"(?<!\w)({_TOTAL})(?!\w)", label))
        is_worded |= label in _PERHAPS_A_NAME and len(timed) > 1
        is_unnamed = most_have_names and name.empty
        is_suspect = is_worded or is_unnamed
        tallies = [below_first] if line is lines[0] and is_suspect else [so_far, section]
        adds_up = any(tally.comes_to(numbers, or_mean=is_suspect) for tally in tallies)
        adds_up &= not any(line[place].is_date for place in timed)  # a total is due on no day
        has_formula = any(line[place].sums for place in timed)
        where = f"{layout.place(line)} ({quoted(line)})"
        if re.fullmatch(_TOTAL, key(label)) or has_formula or (adds_up and is_suspect):
            ledger.leave_out(line, f"{where} is taken for a total, and left out.")
            section = _Tally()
            continue
        if is_worded or adds_up:
            ledger.warn(
                f"{where} looks like a total, but is read as an entry; if it is one, delete it."
            )
        kept.append(line)
        so_far.add(numbers)
        section.add(numbers)
    return kept


def _place_of_labels(columns: list[TableColumn], first_timed: int) -> int | None:
    """The column that an entry fills and a total may not: of names, or else of running numbers."""
    names = [column.place for column in columns if column.kind == "name"]
    numbers = [c.place for c in columns if c.kind == "count" and c.place < first_timed]
    return next(iter(names + numbers), None)


class _Tally:
    """The running sums of some lines, column by column."""

    def __init__(self) -> None:
        self.count = 0
        self.sums: defaultdict[int, float] = defaultdict(float)

    def add(self, numbers: list[float | None]) -> None:
        self.count += any(number is not None for number in numbers)
        for place, number in enumerate(numbers):
            self.sums[place] += number or 0

    def comes_to(self, numbers: list[float | None], or_mean: bool) -> bool:
        given = [(n, self.sums[place]) for place, n in enumerate(numbers) if n is not None]
        if self.count < 2 or not any(number for number, _ in given):
            return False
        return any(
            all(math.isclose(number * share, total, rel_tol=ROUNDING) for number, total in given)
            for share in ((1, self.count) if or_mean else (1,))
        )
