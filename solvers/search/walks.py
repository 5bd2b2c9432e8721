"""The walks over N, for one order. Each is a function of a `SearchHistory`, which it fills."""

from collections.abc import Callable

from .algorithm1 import algorithm_1
from .bracket import bracket, spread
from .history import SearchHistory
from .tuning import TUNING

WHOLE_RANGE = "whole range"  # the walk of `auto` under an edit


def bracket_from_estimate(history: SearchHistory) -> None:
    _bracket_from(history, history.estimate)


def every_count(history: SearchHistory) -> None:
    """From the least N upward."""
    if history.settings.edited:
        history.solver.learn_edit(history.allowed[0])
    batches = history.allowed[0]
    while batches in history.allowed:
        history.solves_to_come = history.allowed[-1] - batches + 1
        history.solve_count(batches)
        batches += 1


def whole_range(history: SearchHistory) -> None:
    """Under an edit, F may have any shape in N. Try every N if that is cheap, or else a spread."""
    first = history.estimate
    _bracket_from(history, first)
    if sum(map(history.cost_of_solving, history.allowed)) <= TUNING.cheap_operations:
        others = sorted(history.allowed, key=lambda batches: abs(batches - first))
    else:
        most_that_is_cheap = TUNING.cheap_model / history.cost_of_solving(1)
        most = max(most_that_is_cheap, TUNING.spread_ratio * first + 1)
        others = [batches for batches in spread(first, history.allowed) if batches <= most]
    for batches in others:
        needs_more_starts = history.incumbent is None or history.settings.starts > 1
        history.solve_count(batches, restart=needs_more_starts)
    _bracket_from(history, history.ranked()[0].batches)


WALKS: dict[str, Callable[[SearchHistory], None]] = {
    "algorithm1": algorithm_1,
    "bracket": bracket_from_estimate,
    "all": every_count,
}


def walk(history: SearchHistory) -> None:
    """Run the walk that the settings name, or choose one."""
    if history.method == "fixed":
        history.solve_count(history.allowed[0])
        return
    if history.method == "auto":
        history.method = _choose(history)
    history.solves_to_come = TUNING.solves_in_a_walk
    WALKS.get(history.method, whole_range)(history)
    most = history.allowed[-1]
    if most < history.instance.max_batches and most in history.solutions:
        history.warnings.append(
            f"The search stopped at N = {most}, the limit on the size of a model."
        )


def _choose(history: SearchHistory) -> str:
    if history.settings.edited:
        return WHOLE_RANGE
    if history.instance.formulation != "physical" and history.estimate <= TUNING.algorithm1_up_to:
        return "algorithm1"
    return "bracket"


def _bracket_from(history: SearchHistory, first: int) -> None:
    bracket(lambda batches: history.solve_count(batches).rank, first, lambda: history.allowed)
