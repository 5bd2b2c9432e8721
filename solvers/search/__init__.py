"""The searches over N. Each is a function of a `Trace` and an estimate of the best N."""

from ...data import InputError
from ...model.numerics.starts import simulated_starts
from ..bound import lead_time_bound
from .algorithm1 import algorithm_1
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
        if trace.settings.batches is not None:
            trace.attempt(int(trace.settings.batches))
            return trace
        estimate = estimate_batches(trace.instance)
        if trace.method == "auto":
            trace.method = "algorithm1" if estimate <= WALK_UP_TO else "bracket"
        if name in ("auto", "bracket") and _cannot_be_met(trace, estimate):
            trace.method = "bracket"  # all that is left to find is a short lead time to report
            if estimate > WALK_UP_TO:
                trace.attempt(estimate)
                return trace
        SEARCHES[trace.method](trace, estimate)
        if trace.limit < trace.instance.max_batches and trace.limit in trace.verdicts:
            trace.warnings.append(
                f"The search stopped at N = {trace.limit}, the limit on the size of a model."
            )
    return trace


def _cannot_be_met(trace: Trace, estimate: int) -> bool:
    instance = trace.instance
    if trace.settings.extend is not None:
        return False
    near_miss = simulated_starts(instance, estimate)[0].lead_time < 1.05 * instance.due_date
    return not near_miss and lead_time_bound(instance) > instance.due_date
