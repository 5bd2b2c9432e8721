"""`solve` and `evaluate`: from an instance to a result."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..data import InputError, Instance
from ..data.instance import require_batches
from ..data.sources import Source
from ..model.curves import Array
from ..model.editing.edited import EditedModel
from ..model.editing.extension import Extend
from ..model.editing.parameters import Values
from ..model.equations.maximum import Forgetting
from ..model.numerics.simulation import simulate
from ..model.numerics.starts import simulated_starts, timings
from .backends.base import Options, noting_ctrl_c
from .result import Attempt, Result
from .search import search
from .search.trace import Trace
from .search.whole import search_whole
from .settings import Deadline, Settings, configured
from .single.conflict import find_conflict
from .single.starts import time_sizes
from .single.ties import break_ties
from .single.verdict import Verdict
from .summary import summarise, with_proofs

__all__ = ["evaluate", "solve"]

REASON_SECONDS = 10.0  # to find out why there is no schedule


def solve(
    instance: Source,
    *,
    batches: int | None = None,
    search: str = "auto",
    starts: int = 1,
    seed: int = 0,
    solver: str | None = None,
    executable: str | Path | None = None,
    options: Options | None = None,
    forgetting: Forgetting = "smooth",
    extend: Extend | str | Path | Sequence[Extend | str | Path] | None = None,
    parameters: Values | None = None,
    time_limit: float | None = None,
    bound: bool = False,
    verbose: bool = False,
    progress: Callable[[Attempt], object] | None = None,
    **shop: Any,
) -> Result:
    """Find the number of batches, their sizes and their times. Ctrl-C returns the best so far.

    Args:
        instance: An `Instance`, the path of a file, or "paper:1" to "paper:16".
        batches: Solve for this N only.
        search: "algorithm1", "bracket", "all", or "auto" for one of the first two.
        starts: Starting points for each N; those after the first are drawn from `seed`.
        solver: A solver's name. The default is the bundled IPOPT, or the bundled Bonmin for a
            model with binaries.
        executable: The solver's program, by path or by name.
        options: The solver's own options.
        forgetting: The form of the max in (23): "smooth" or "big-m".
        extend: Called with the model of every N, to edit it. It may be a file that defines
            `extend`, or a list of edits.
        parameters: Values for the arguments that `extend` takes after the model.
        time_limit: Seconds for the whole search.
        bound: Also prove a lower bound on F over every N.
        verbose: Print the solver's log.
        progress: Called with the `Attempt` of each N as it ends.
        shop: Fields of `Instance` that replace the source's, and a text file's `encoding`.

    Raises:
        InputError: For an instance, a setting or a solver that cannot be used.
    """
    keywords = {name: value for name, value in locals().items() if name not in ("instance", "shop")}
    return solve_with(*configured(instance, keywords | shop))


def solve_with(instance: Instance, settings: Settings) -> Result:
    if settings.batches is not None:
        require_batches(instance, settings.batches)
    began, deadline = time.monotonic(), Deadline.after(settings.time_limit)
    if instance.whole_parts:
        trace, continuous = search_whole(instance, settings, deadline)
    else:
        trace, continuous = search(Trace(instance, settings, deadline)), None
    result = _result_of(trace, continuous)
    try:
        if result.edited:
            barren = continuous if continuous and not continuous.best else trace
            result = _with_reason(result, barren)
        result = with_proofs(result, settings)
    except KeyboardInterrupt:
        result = replace(result, status="interrupted")
    return replace(result, seconds=time.monotonic() - began)


def evaluate(instance: Source, sizes: Sequence[float], **keywords: Any) -> Result:
    """Time `sizes`, given in the order in which they are made, and compare with the optimum.

    It takes the keywords of `solve`. The result's `optimum` is the best that `solve` finds.
    """
    instance, settings = configured(instance, keywords)
    backward = np.array(_checked(instance, sizes)[::-1], dtype=float)
    began, deadline = time.monotonic(), Deadline.after(settings.time_limit)
    trace = Trace(instance, replace(settings, progress=None), deadline)
    trace.method = "given sizes"
    start = simulate(instance, backward).schedule(0)
    model = EditedModel(start, settings.forgetting, settings.extend)
    total, parts = sum(sizes), instance.parts
    if abs(total - parts) > 1e-9 * parts and "all_parts" not in model.edit.replaced:
        raise InputError(f"sizes: they add up to {total:.10g}, but parts is {parts}")
    if any(q.fixed and q.value != backward[i - 1] for i, q in model.pyomo.Q.items()):
        raise InputError("sizes: the edit fixes a batch at another size")
    lower, upper = model.size_limits()
    if np.any(backward < lower - 1e-9 * abs(lower)) or np.any(backward > upper * (1 + 1e-9)):
        trace.record(Verdict(len(backward), "ruled_out", "a size is outside its limits"))
    else:
        trace.record(time_sizes(model, backward, settings, deadline).of_given_sizes())
    result = _result_of(trace)
    try:
        result = replace(_with_reason(result, trace, backward), seconds=time.monotonic() - began)
    except KeyboardInterrupt:
        result = replace(result, status="interrupted")
    if result.status == "interrupted":
        return result
    best = solve_with(instance, settings)
    return replace(
        result,
        status="interrupted" if best.status == "interrupted" else result.status,
        optimum=_optimum(best, trace),
        lower_bound=best.lower_bound if best.bound_scope == "every N" else None,
        bound_scope=best.bound_scope if best.bound_scope == "every N" else None,
        warnings=tuple(dict.fromkeys(result.warnings + best.warnings)),
    )


def _optimum(searched: Result, given: Trace) -> Attempt | None:
    """The best of the search, or what the given sizes lead to if they beat that."""
    found = next((a for a in searched.search if a.batches == searched.batches), None)
    own, sign = given.best, -1 if searched.maximised else 1
    if own is None or own.schedule is None or (found and sign * (found.objective or 0) <= own.cost):
        return found and replace(found, status=searched.status)
    if not given.instance.whole_parts and searched.status != "interrupted":
        with given.stoppable():
            given.attempt_from(own.schedule.sizes)
        given.confirm()
    return (given.best or own).attempt()


def _with_reason(result: Result, trace: Trace, sizes: Array | None = None) -> Result:
    """With no schedule, name what conflicts at the N that came nearest, or with these `sizes`."""
    if result.status not in ("not_found", "infeasible") or not trace.verdicts:
        return result
    batches = min(trace.verdicts, key=lambda n: (trace.verdicts[n].merit, n))
    instance, settings, left = trace.instance, trace.settings, trace.deadline.remaining
    start = simulated_starts(instance, batches)[0] if sizes is None else timings(instance, sizes)[0]
    model = EditedModel(start, settings.forgetting, settings.extend)
    deadline = Deadline.after(REASON_SECONDS if left is None else min(left, REASON_SECONDS))
    with nullcontext() if sizes is None else model.holding_sizes(sizes):
        found = find_conflict(model, deadline, given_sizes=sizes is not None)
    return replace(result, conflict=found.names, reason=found.reason)


def _result_of(trace: Trace, continuous: Trace | None = None) -> Result:
    """The result, with its ties broken. A Ctrl-C this late does not lose it."""
    if trace.best is not None and trace.ending != "interrupted":
        trace.best = trace.verdicts[trace.best.batches] = break_ties(trace.best, trace.deadline)
        trace.ending = "interrupted" if trace.best.interrupted else trace.ending
    with noting_ctrl_c(finish=True) as pressed:
        result = summarise(trace, continuous)
    return replace(result, status="interrupted") if pressed.is_set() else result


def _checked(instance: Instance, sizes: Sequence[float]) -> Sequence[float]:
    for size in sizes:
        if not math.isfinite(size) or size < instance.smallest_batch:
            raise InputError(
                f"sizes: {size:g} is not a size of {instance.smallest_batch:g} or more"
            )
        if instance.whole_parts and size != round(size):
            raise InputError(f"sizes: {size:g} is not a whole number, and whole_parts is set")
    require_batches(instance, len(sizes))
    return sizes
