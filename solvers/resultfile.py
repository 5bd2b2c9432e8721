"""Read a result file back, and check it."""

from dataclasses import replace
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np

from ..data import InputError
from ..data.text import read_json
from ..data.validation import validated
from ..model.check import TOLERANCE, Violation, check_schedule
from ..model.curves import Indices
from ..model.editing.edits import unchecked
from ..model.schedule import Schedule
from ..model.starts import sequence_named
from .result import ARRAYS, FORMAT, SHARED, Result, ResultFile

__all__ = ["check_result", "load_result"]

MAX_BYTES = 200_000_000  # several times the result of the largest model


def load_result(path: str | Path) -> Result:
    """Read a saved result. One whose schedule fails the check is refused.

    Args:
        path: A file that `Result.save` or `--out FILE.json` wrote.
    """
    result, violations = read_result(Path(path))
    if violations:
        raise InputError(f"{path}: the schedule fails the check: {violations[0]}")
    return result


def check_result(result: Result) -> list[Violation]:
    """Check a result's schedule against every built-in equation that its edit left alone.

    Args:
        result: What to check. One with no schedule has no violations.
    """
    if result.schedule is None:
        return []
    return check_schedule(result.schedule, skip=unchecked(result.replaced))


def read_result(path: Path) -> tuple[Result, list[Violation]]:
    """A saved result, and what is wrong with it."""
    content = read_json(path, MAX_BYTES)
    if not isinstance(content, dict) or "format" not in content:
        raise InputError(f"{path}: format: missing, so this is not a result file")
    if content["format"] != FORMAT:
        raise InputError(f"{path}: format: this release reads {FORMAT}, not {content['format']!r}")
    saved = validated(ResultFile, content, str(path))
    schedule = _schedule(saved, path)
    result = Result(schedule=schedule, **{name: getattr(saved, name) for name in SHARED})
    violations = check_result(result)
    for name, slack in (("batches", 0), ("flow_time", TOLERANCE)):
        stated, actual = getattr(saved, name), getattr(result, name)
        if stated != actual and (
            None in (stated, actual) or not isclose(stated, actual, rel_tol=slack)
        ):
            message = f"{name} is given as {stated}, but the schedule has {actual}"
            violations.append(Violation(name, message, np.inf))
    bound, flow_time = saved.lower_bound, result.flow_time  # which an edit can make negative
    if (
        bound is not None
        and flow_time is not None
        and bound > flow_time + 10 * TOLERANCE * abs(flow_time)
    ):
        violations.append(Violation("lower_bound", "lower_bound is above the flow time", np.inf))
    return result, violations


def _schedule(saved: Any, path: Path) -> Schedule | None:
    if not saved.sizes:
        return None
    machines, batches = len(saved.instance.machines), len(saved.sizes)
    grids: dict[str, Any] = {}
    for name in ARRAYS[1:]:
        grid = getattr(saved, name)
        if grid is None and name in ("experience", "wear"):
            grid = [[0.0] * batches] * machines
        if grid is None or [len(row) for row in grid] != [batches] * machines:
            raise InputError(f"{path}: {name}: must hold {machines} lists of {batches} numbers")
        grids[name] = np.array(grid)
    schedule = Schedule(
        saved.instance, np.array(saved.sizes), sequence=_sequence(saved, path), **grids
    )
    with np.errstate(all="ignore"):  # the check reports what has no value
        if saved.wear is None:
            schedule = replace(
                schedule, wear=schedule.formulation.wear(schedule.sizes[None], schedule.wait[1:])
            )
        for _ in range(batches if saved.experience is None else 0):  # each settles one more batch
            schedule = replace(schedule, experience=schedule.retained())
    return schedule


def _sequence(saved: Any, path: Path) -> Indices:
    names = saved.orders or [order.name for order in saved.instance.book[:1]] * len(saved.sizes)
    if len(names) != len(saved.sizes):
        raise InputError(
            f"{path}: orders: must name the order of each of the {len(saved.sizes)} sizes"
        )
    try:
        return np.asarray(sequence_named(saved.instance, names[::-1]))
    except InputError as error:
        raise InputError(f"{path}: orders: {str(error).removeprefix('sequence: ')}") from None
