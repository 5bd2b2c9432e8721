"""The result file: format 1, as JSON."""

import json
from dataclasses import fields
from pathlib import Path

import numpy as np
from pydantic import BaseModel, ConfigDict

from ..data import InputError, Instance
from ..data.text import read_json
from ..data.validation import validated
from ..model.check import TOLERANCE, Violation, check_schedule
from ..model.edits import unchecked
from ..model.schedule import Schedule
from ..model.times import Shop, pauses_between, waits_between
from .result import Attempt, Binding, Result

__all__ = ["check_result", "load_result"]

FORMAT = 1
MAX_BYTES = 200_000_000  # several times the result of the largest model
Grid = list[list[float]]


class ResultFile(BaseModel):
    """The keys, in the order in which they are written. Those with a default may be absent."""

    model_config = ConfigDict(allow_inf_nan=False)

    format: int
    status: str
    instance: Instance
    solver: str
    batches: int | None
    flow_time: float | None
    sizes: list[float] | None
    start: Grid | None
    duration: Grid | None
    experience: Grid | None = None
    wear: Grid | None = None
    lower_bound: float | None = None
    bound_scope: str | None = None
    warnings: tuple[str, ...] = ()
    search: tuple[Attempt, ...] = ()
    search_method: str = "fixed"
    objective: float | None = None
    objective_name: str = "flow_time"
    forgetting: str = "smooth"
    edited: bool = False
    replaced: tuple[str, ...] = ()
    shortest_lead_time: float | None = None
    lead_time_bound: float | None = None
    continuous: Attempt | None = None
    continuous_search: tuple[Attempt, ...] = ()
    optimum: Attempt | None = None
    binding: tuple[Binding, ...] = ()
    seconds: float = 0.0


_SHARED = [field.name for field in fields(Result) if field.name in ResultFile.model_fields]
_ARRAYS = ("sizes", "start", "duration", "experience", "wear")


def to_json(result: Result) -> str:
    """One key a line, so that a file can be read and compared."""
    schedule = result.schedule
    given = {name: getattr(result, name) for name in ("batches", "flow_time", *_SHARED)}
    given |= {name: getattr(schedule, name).tolist() if schedule else None for name in _ARRAYS}
    content = ResultFile(format=FORMAT, **given).model_dump(mode="json")
    if schedule and result.instance.whole_parts:
        content["sizes"] = [round(size) for size in content["sizes"]]
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def load_result(path: str | Path) -> Result:
    """Read a saved result. One whose schedule fails the check is refused."""
    result, violations = read_result(Path(path))
    if violations:
        raise InputError(f"{path}: the schedule fails the check: {violations[0]}")
    return result


def check_result(result: Result) -> list[Violation]:
    """Check a result's schedule against every built-in equation that its edit left alone."""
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
    result = Result(schedule=schedule, **{name: getattr(saved, name) for name in _SHARED})
    violations = check_result(result)
    for name, slack in (("batches", 0), ("flow_time", TOLERANCE)):
        stated, actual = getattr(saved, name), getattr(result, name)
        if stated != actual and (None in (stated, actual) or abs(stated - actual) > slack * actual):
            message = f"{name} is given as {stated}, but the schedule has {actual}"
            violations.append(Violation(name, message, np.inf))
    if schedule and (saved.lower_bound or 0) > schedule.flow_time * (1 + 10 * TOLERANCE):
        violations.append(Violation("lower_bound", "lower_bound is above the flow time", np.inf))
    return result, violations


def _schedule(saved: ResultFile, path: Path) -> Schedule | None:
    if not saved.sizes:
        return None
    machines, batches = len(saved.instance.machines), len(saved.sizes)
    grids = {}
    for name in _ARRAYS[1:]:
        grid = getattr(saved, name)
        if grid is None and name in ("experience", "wear"):
            continue
        if grid is None or [len(row) for row in grid] != [batches] * machines:
            raise InputError(f"{path}: {name}: must hold {machines} lists of {batches} numbers")
        grids[name] = np.array(grid)
    shop, sizes = Shop(saved.instance), np.array(saved.sizes)
    times = grids["start"], grids["duration"]
    with np.errstate(all="ignore"):  # the check reports what has no value
        if "experience" not in grids:
            grids["experience"] = shop.experience(sizes[None], pauses_between(*times))
        if "wear" not in grids:
            grids["wear"] = shop.wear(sizes[None], waits_between(*times))
    return Schedule(saved.instance, sizes, **grids)
