"""The paper's Algorithm 1: raise N from 1 until F stops improving."""

from ..single.solution import Outcome
from .history import SearchHistory
from .tuning import TUNING


def algorithm_1(history: SearchHistory) -> None:
    """The paper's steps. They foresee no N without a schedule: such an N is passed over."""
    if history.settings.edited:
        history.solver.learn_edit(history.allowed[0])
    batches = history.allowed[0]  # begin with N = 1, or the least that fits
    while batches in history.allowed:
        best = history.incumbent
        solution = history.solve_count(batches)  # solve Model 1 for this N
        if solution.schedule is None:
            if _has_passed_the_feasible_window(history, batches):
                return
        elif best is not None and solution.cost >= best.cost:  # F has stopped improving
            return  # and the N before is N*
        batches += 1


def _has_passed_the_feasible_window(history: SearchHistory, batches: int) -> bool:
    """Whether so many N up to this one have brought no improvement that no later one will."""
    without_improvement = batches - history.ranked()[0].batches
    outcome = history.solutions[batches].rank.outcome
    # An edit can be equally far off for all small N, and then come within reach.
    is_conclusive = outcome is Outcome.LATE or (
        outcome is Outcome.CONFLICT and batches >= history.estimate
    )
    if is_conclusive:
        return without_improvement >= TUNING.late_patience
    gives_up = without_improvement >= TUNING.failure_patience
    if gives_up and outcome is not Outcome.RULED_OUT and batches + 1 in history.allowed:
        history.warnings.append(
            f"The search gave up at N = {batches}, after {without_improvement} N with no schedule."
        )
    return gives_up
