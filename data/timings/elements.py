"""A time study that times each element of a cycle, such as load, cut and unload."""

from collections import Counter
from dataclasses import replace

from ..tables.ledger import Ledger
from ..tables.table import Row


def summed_by_cycle(ledger: Ledger, rows: list[Row]) -> list[Row]:
    """One operator's rows, with those of each cycle made one. Times are bare numbers by now.

    A cycle that lacks an element which most cycles have is not timed.
    """
    if len({_element(row) for row in rows} - {""}) < 2:
        return rows
    cycles: dict[float, list[Row]] = {}
    for part, row in zip(_cycle_numbers(ledger, rows), rows, strict=True):
        cycles.setdefault(part, []).append(row)
    counts = Counter(element for cycle in cycles.values() for element in _timed_elements(cycle))
    usual = {element for element, count in counts.items() if count > len(cycles) / 2}
    summed = []
    for part, cycle in cycles.items():
        timed = [row for row in cycle if "time" in row.values]
        if len(_timed_elements(cycle)) < len(timed):
            raise ledger.error(f"{timed[-1].place}: element: cycle {part:g} has one of them twice")
        values = {key: value for key, value in cycle[0].values.items() if key != "time"}
        if timed and usual <= _timed_elements(cycle):
            values["time"] = sum(row.values["time"] for row in timed)
        if pause := sum(row.values.get("break_before", 0) for row in cycle):
            values["break_before"] = pause
        if "part" in values or "quantity" not in values:
            values["part"] = part
        cells = {f"{key} {n}": row.cells[key] for n, row in enumerate(cycle) for key in row.cells}
        summed.append(replace(cycle[0], values=values, cells=cells))
    return summed


def _timed_elements(cycle: list[Row]) -> set[str]:
    return {_element(row) for row in cycle if "time" in row.values}


def _element(row: Row) -> str:
    return str(row.values.get("element", "")).casefold()


def _cycle_numbers(ledger: Ledger, rows: list[Row]) -> list[float]:
    """Each row's `part`, or that above it. With none, an element's nth row is of cycle n."""
    numbers: list[float] = []
    if "part" in rows[0].values:
        for row in rows:
            numbers.append(row.values["part"] if "part" in row.values else numbers[-1])
        return numbers
    seen: Counter[str] = Counter()
    for row in rows:
        seen[_element(row)] += 1
        numbers.append(seen[_element(row)])
    if max(seen.values()) - min(seen.values()) > 1:  # the last cycle may be cut short
        raise ledger.error(
            f"{rows[0].place}: the elements do not all come equally often, so their cycles cannot "
            "be told apart; add a column part, with the number of each row's cycle"
        )
    return numbers
