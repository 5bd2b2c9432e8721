"""From stopwatch readings to the values of a shop.

`curve` is what is fitted and `regression` fits it. `machine` tells the story for one operator,
through `outliers`, `inference` and `advice`. `shop` puts a `result` into a shop's file.
"""

from typing import Any

from ...data import InputError
from ...data.errors import noting_warnings, warn
from ...data.readings import Readings
from ...data.tables import Choices
from .result import Fit

__all__ = ["Fit", "fit"]

LEAST_READINGS, LEAST_PARTS = 5, 3


def fit(timings: Any, *, encoding: str | None = None, column: Choices | None = None) -> Fit:
    """Estimate each operator's learning curve from stopwatch readings.

    Each item is fitted apart. An operator with too few readings is left out with a warning. If that
    leaves none, the readings are refused.

    Args:
        timings: A .csv or .xlsx file, a DataFrame, or a dict of columns. It has `time`, and perhaps
            `machine`, `item`, `part`, `quantity` and `break_before`.
        encoding: That of a text file which is in neither Unicode nor Windows-1252.
        column: Which column is which, as in {"time": "Observed"}.
    """
    from ...data.timings import read_timings  # only a fit needs the readers of tables

    with noting_warnings() as warned:
        table = read_timings(timings, encoding, column)
        lacks = [_lack(readings) for readings in table.operators]
        if all(lacks):
            more = f" The other {len(lacks) - 1} have too few as well." * (len(lacks) > 1)
            raise InputError(f"{table.path}: {lacks[0]}.{more}")
        for lack in filter(None, lacks):
            warn(f"{table.path}: {lack}. It is left out.")
    from .machine import fit_machine  # SciPy is slow to import

    machines = tuple(
        fit_machine(readings, table.unit)
        for readings, lack in zip(table.operators, lacks, strict=True)
        if not lack
    )
    return Fit(machines, tuple(warned), table)


def _lack(readings: Readings) -> str:
    count, parts = len(readings.times), len(set(readings.parts))
    if count >= LEAST_READINGS and parts >= LEAST_PARTS:
        return ""
    found = f"{count}" if count < LEAST_READINGS else f"{count}, of only {parts} part numbers"
    return (
        f"{readings.title}: too few readings ({found}); a fit needs at least {LEAST_READINGS}, of "
        f"{LEAST_PARTS} different parts, and 30 or more serve it well"
    )
