"""The paper's Algorithm 1: raise N from 1 until F stops improving."""

import math

from .trace import Trace

RISING_LEADS = 5  # late N in a row, none the shortest so far, that show the window is behind
PATIENCE = 25  # N in a row with no schedule after which the walk gives up; four times it at first


def algorithm_1(trace: Trace, estimate: int) -> None:
    """The paper's steps. They foresee no N without a schedule: such an N is passed over."""
    trace.expected = min(estimate + 2, trace.limit)
    for batches in trace.allowed:  # begin with N = 1, or the least that fits, and raise it by one
        best = trace.best
        verdict = trace.attempt(batches)  # solve Model 1 for this N
        if verdict.schedule is None:
            if _hopeless(trace, batches) or _ever_further(trace, batches, estimate):
                return
        elif best is not None and verdict.cost >= best.cost:  # F has stopped improving
            return  # and the N before is N*


def _hopeless(trace: Trace, last: int) -> bool:
    """Whether the N up to `last` show that no later one will have a schedule."""
    shortest, rising, barren = math.inf, 0, 0
    for batches in range(trace.allowed.start, last + 1):
        verdict = trace.verdicts[batches]
        if verdict.schedule is not None:
            shortest, rising, barren = min(shortest, trace.instance.due_date), 0, 0
        elif verdict.lead_time is not None:
            rising = rising + 1 if verdict.lead_time >= shortest else 0
            shortest = min(shortest, verdict.lead_time)
        elif not (
            batches - 1 in trace.verdicts and verdict.merit < trace.verdicts[batches - 1].merit
        ):
            barren += 1  # an N that is ruled out, but by less than the one before, is progress
    gives_up = barren >= PATIENCE * (1 if trace.best else 4) and last < trace.limit
    if gives_up and verdict.status != "ruled_out":
        trace.warnings.append(
            f"The search gave up at N = {last}, after {barren} N with no schedule."
        )
    return gives_up or rising >= RISING_LEADS


def _ever_further(trace: Trace, last: int, estimate: int) -> bool:
    """Whether several N in a row, up to `last`, came no nearer to what an edit asks."""
    verdicts = [trace.verdicts[batches] for batches in range(trace.allowed.start, last + 1)]
    earlier, latest = verdicts[:-RISING_LEADS], verdicts[-RISING_LEADS:]
    if not earlier or last < estimate or any(verdict.shortfall is None for verdict in latest):
        return False
    return min(v.merit for v in earlier) <= min(v.merit for v in latest)
