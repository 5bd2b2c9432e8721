"""The objective that was optimised, which is F unless an edit changed it."""

from ...solvers import Attempt, Result
from .words import number


def is_flow_time(result: Result) -> bool:
    return result.objective_name == "flow_time" and not result.maximised


def objective_name(result: Result) -> str:
    """An edit's own name stays as it was written."""
    name = result.objective_name
    return ("total actual flow time" if name == "flow_time" else name) + (
        " (maximised)" * result.maximised
    )


def objective_of(found: Attempt | Result) -> float | None:
    """None with no schedule. A solver's noise around zero is zero."""
    if found.objective is None or found.flow_time is None:
        return found.flow_time
    return found.objective if abs(found.objective) > 1e-5 * min(found.flow_time / 10, 1) else 0.0


def shortfall(result: Result, other: Attempt) -> float:
    """By how much `result` is worse than `other`."""
    difference = (objective_of(result) or 0) - (objective_of(other) or 0)
    return -difference if result.maximised else difference


def stated(found: Attempt | Result) -> str:
    value = objective_of(found)
    return "" if value is None else number(value)
