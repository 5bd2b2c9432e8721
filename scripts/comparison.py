"""Our answers beside the paper's Tables 1 to 3, value by value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..data import paper
from ..model import Schedule
from ..solvers import Result


@dataclass(frozen=True)
class Known:
    """A known difference: the value that is expected in place of the paper's, and why."""

    value: float
    note: str


_BETTER = "a checked schedule that is better than the paper's"
KNOWN = {
    (1, 16): Known(52_956.84, _BETTER),
    (2, 7): Known(81_286.69, "the paper's lower value is not reached, and looks like a misprint"),
    (2, 20): Known(52_863.35, _BETTER),
}


@dataclass(frozen=True)
class Entry:
    """One value of a table. `row` is the data set, N or batch; `ours` is None if none was found."""

    table: int
    row: int
    quantity: str
    paper: float
    ours: float | None
    tolerance: float

    @property
    def difference(self) -> float:
        return math.inf if self.ours is None else self.ours - self.paper

    @property
    def known(self) -> Known | None:
        """The known difference that this is, if our value is still the one on record."""
        known = KNOWN.get((self.table, self.row)) if self.quantity == "F" else None
        same = known and self.ours is not None and abs(self.ours - known.value) <= 0.01
        return known if same else None

    @property
    def verdict(self) -> str:
        if abs(self.difference) <= self.tolerance:
            return "agrees"
        return "known" if self.known else "DIFFERS"


def table_1(results: dict[int, Result]) -> list[Entry]:
    entries = []
    for number, result in results.items():
        batches, flow_time = paper.TABLE_1[number]
        entries.append(Entry(1, number, "N", batches, result.batches, 0))
        entries.append(Entry(1, number, "F", flow_time, result.flow_time, 0.055))  # 0.05, as shown
    return entries


def table_2(walk: Result, single_batch: Result) -> list[Entry]:
    """`single_batch` is N = 1 with (21) lifted, since the paper's row breaks it."""
    ours = {attempt.batches: attempt.flow_time for attempt in (*walk.search, *single_batch.search)}
    return [Entry(2, n, "F", value, ours.get(n), 0.1) for n, value in enumerate(paper.TABLE_2, 1)]


def table_3(schedule: Schedule | None) -> list[Entry]:
    printed: dict[str, tuple[Sequence[float], float]] = {"Q": (paper.TABLE_3_SIZES, 0.01)}
    for j in range(3):
        printed[f"B{j + 1}"] = paper.TABLE_3_START[j][::-1], 1
        printed[f"First{j + 1}"] = paper.TABLE_3_FIRST[j][::-1], 0.01
        printed[f"Last{j + 1}"] = paper.TABLE_3_LAST[j][::-1], 0.05 if j else 0.01
    batches, ours = len(paper.TABLE_3_SIZES), {}
    if schedule is not None and schedule.batches == batches:
        grids = {"B": schedule.start, "First": schedule.part_time(0), "Last": schedule.part_time(1)}
        ours = {f"{name}{j + 1}": grid[j] for name, grid in grids.items() for j in range(3)}
        ours["Q"] = schedule.sizes
    return [
        Entry(3, i + 1, name, values[i], float(ours[name][i]) if ours else None, tolerance)
        for i in reversed(range(batches))
        for name, (values, tolerance) in printed.items()
    ]
