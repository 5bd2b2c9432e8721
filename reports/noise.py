"""A result's numbers without the digits that are only a solver's noise."""

from typing import TYPE_CHECKING

from ..solvers import Result
from .wording.words import decimals

if TYPE_CHECKING:
    import pandas as pd


def operations_frame(result: Result) -> "pd.DataFrame":
    """`schedule_frame()` to the seven digits that a solver gets right."""
    frame = result.schedule_frame()
    for scale, names in (
        (frame["duration"].median(), ["start", "end", "duration", "wait"]),
        (frame["size"].min(), ["size"]),
        (frame["first_part_time"].fillna(1).min(), ["first_part_time", "last_part_time"]),
    ):
        frame[names] = frame[names].round(decimals(scale, 7)) + 0  # which turns −0.0 to 0.0
    return frame


def own_values(result: Result) -> dict[str, float | None]:
    """An edit's variables and expressions, each to six digits of the largest of its name."""
    largest: dict[str, float] = {}
    for name, value in result.values.items():
        family = name.partition("[")[0]
        largest[family] = max(largest.get(family, 0.1), abs(value or 0))
    return {
        name: value and round(value, decimals(largest[name.partition("[")[0]], 6)) + 0
        for name, value in result.values.items()
    }


def duals(result: Result) -> list[float | None]:
    """Those of the binding constraints, to seven digits of the largest."""
    largest = max((abs(row.dual or 0) for row in result.binding), default=0)
    return [row.dual and round(row.dual, min(decimals(largest, 7), 6)) for row in result.binding]
