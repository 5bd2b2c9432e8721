"""Run a branch-and-bound solver from the default's solutions, so that it is never worse."""

from dataclasses import replace

from ..settings import Deadline, Settings
from ..single.solution import AS_GOOD
from .history import SearchHistory
from .tuning import TUNING


def branch_from(found: SearchHistory, settings: Settings, deadline: Deadline) -> SearchHistory:
    """The history of the solver of `settings`, run on the sequences that the default `found`."""
    history = SearchHistory(found.instance, settings, deadline)
    history.carry_on_from(found)
    history.solutions, history.incumbent = dict(found.solutions), found.incumbent
    if history.ending == "time_limit" and history.is_one_model:  # no other was left untried
        history.ending = None

    starts = [start for start in found.ranked() if start.plan and start.status != "ruled_out"]
    if settings.search == "auto":
        starts = starts[: TUNING.branched_counts]
    with history.stoppable():
        for place, start in enumerate(starts):
            if place > 0 or history.ending == "interrupted":  # the first runs however late it is
                history.stop_if_over()
            own_deadline = replace(deadline, shares=len(starts) - place)
            solution = history.solver.resume(start, own_deadline, settings.backend)
            history.record(solution, margin=-AS_GOOD)  # on a tie, the solver's own claim is kept
    history.confirm()
    return history
