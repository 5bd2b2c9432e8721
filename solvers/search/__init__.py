"""The searches over N. Each is a function of a `Trace` and an estimate of the best N."""

from ...data import InputError
from ...model.formulations import formulation_of
from ...model.numerics.starts import simulated_starts
from ..bound import lead_time_bound
from .algorithm1 import algorithm_1
from .basins import try_other_basins
from .bracket import bracket_search
from .estimate import estimate_batches
from .trace import Trace

WALK_UP_TO = 30  # `auto` is Algorithm 1 where the estimate of N is no more than this


def every_n(trace: Trace, estimate: int) -> None:
    trace.expected = trace.limit
    for batches in trace.allowed:
        trace.attempt(batches)


SEARCHES = {"algorithm1": algorithm_1, "bracket": bracket_search, "all": every_n}


def search(trace: Trace) -> Trace:
    """Fill `trace` by the search that its settings name."""
    if (name := trace.settings.search) not in ("auto", *SEARCHES):
        raise InputError(f"search: must be auto or {' or '.join(SEARCHES)} (got {name!r})")
    with trace.stoppable():
        _search(trace)
    trace.confirm()
    return trace


def _search(trace: Trace) -> None:
    # With a batch time of t·Q², large batches never pay, and F has shown only one basin.
    basins = formulation_of(trace.instance).size_power == 1
    if trace.settings.batches is not None:
        trace.attempt(trace.allowed.start)
    else:
        estimate = estimate_batches(trace.instance)
        if trace.method == "auto":
            trace.method = "bracket" if basins or estimate > WALK_UP_TO else "algorithm1"
        if trace.settings.search in ("auto", "bracket") and _cannot_be_met(trace, estimate):
            trace.method = "bracket"  # all that is left to find is a short lead time to report
            if estimate > WALK_UP_TO:
                trace.attempt(estimate)
                return
        SEARCHES[trace.method](trace, estimate)
        if trace.settings.search == "auto" and trace.settings.extend is not None:
            _look_past_ridges(trace)
        if trace.limit < trace.instance.max_batches and trace.limit in trace.verdicts:
            trace.warnings.append(
                f"The search stopped at N = {trace.limit}, the limit on the size of a model."
            )
    if basins and trace.method != "algorithm1" and not trace.branches:
        try_other_basins(trace)


def _look_past_ridges(trace: Trace) -> None:
    """An edit's choices can suit one N and not the next, so try two to each side of the best."""
    while (best := trace.best) and best.model and best.model.integers():
        near = (best.batches + step for step in (1, -1, 2, -2))
        if not (new := [n for n in near if n in trace.allowed and n not in trace.verdicts]):
            return
        trace.attempt(new[0])


def _cannot_be_met(trace: Trace, estimate: int) -> bool:
    instance = trace.instance
    if trace.settings.extend is not None:
        return False
    near_miss = simulated_starts(instance, estimate)[0].lead_time < 1.05 * instance.due_date
    return not near_miss and lead_time_bound(instance) > instance.due_date
