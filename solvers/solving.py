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
from ..model.editing.edited import EditedModel
from ..model.editing.extension import Extend
from ..model.editing.parameters import Values
from ..model.equations.maximum import Forgetting
from ..model.simulation import Plan, simulate
from ..model.starts import by_due_date, first_plan, sequence_named
from .backends.base import Options, noting_ctrl_c
from .bound import lead_time_bound, lower_bound
from .due_dates import search_earliest, with_dates_of, with_later_dates, with_overbooking
from .result import Attempt, Result
from .search import search
from .search.history import SearchHistory
from .settings import Deadline, Settings, configured
from .single.conflict import find_conflict
from .single.ties import break_ties
from .summary import GIVEN_SIZES, summarise

__all__ = ["evaluate", "solve"]

REASON_SECONDS = 10.0  # to find out why there is no schedule


def solve(
    instance: Source,
    *,
    batches: int | None = None,
    sequence: Sequence[str] | None = None,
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
        sequence: Solve for this batch sequence only: the name of each batch's order, as made.
        search: "algorithm1", "bracket", "all", or "auto" for one of the first two.
        starts: How many starting points to try for each N.
        seed: That of the random starting points and of the annealing.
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
        shop: Fields of `Instance` that replace the source's, and a file's `encoding` and `column`.

    Raises:
        InputError: For an instance, a setting or a solver that cannot be used.
    """
    keywords = {name: value for name, value in locals().items() if name not in ("instance", "shop")}
    return solve_with(*configured(instance, keywords | shop))


def solve_with(instance: Instance, settings: Settings) -> Result:
    sequence_named(instance, settings.sequence, settings.batches)
    if settings.batches is not None:
        require_batches(instance, settings.batches, edited=settings.edited)
    began, deadline = time.monotonic(), Deadline.after(settings.time_limit)
    run_search = search_earliest if settings.earliest else search
    history, relaxed = run_search(instance, settings, deadline)
    result = _result_of(history, relaxed)
    try:
        if result.edited:
            fractions_fail_too = relaxed is not None and relaxed.incumbent is None
            result = _with_reason(result, relaxed if relaxed and fractions_fail_too else history)
        # For one order, the model has found the shortest lead time. But nights do not move with it.
        needs_a_new_run = bool(instance.orders) or len(history.solver.shop.closed_at) > 0
        if result.status == "not_found" and needs_a_new_run and not settings.earliest:
            result = with_later_dates(result, history, settings, deadline)
        result = _with_proofs(result, history)
    except KeyboardInterrupt:
        result = replace(result, status="interrupted")
    return replace(result, seconds=time.monotonic() - began)


def evaluate(instance: Source, sizes: Sequence[float], **keywords: Any) -> Result:
    """Time given batches, and compare them with the best that `solve` finds, its `optimum`.

    Args:
        instance: An `Instance`, the path of a file, or "paper:1" to "paper:16".
        sizes: The size of each batch, in the order in which they are made.
        keywords: Those of `solve`. With several orders, `sequence` names the order of each size.
    """
    names = keywords.pop("sequence", None)
    instance, settings = configured(instance, keywords)
    if settings.earliest:
        raise InputError(
            "due_date: earliest is for solve; given sizes that are late are told their date"
        )
    plan = _given_plan(instance, sizes, names, settings.edited)
    began, deadline = time.monotonic(), Deadline.after(settings.time_limit)
    history = SearchHistory(instance, replace(settings, progress=None), deadline)
    history.method, history.solver.checks_fully = GIVEN_SIZES, True
    _require_the_parts(history, plan)
    history.time(plan)
    result = _result_of(history)
    if result.status == "not_found" and not settings.edited:
        result = with_dates_of(result, plan)
    try:
        result = replace(_with_reason(result, history, plan), seconds=time.monotonic() - began)
    except KeyboardInterrupt:
        result = replace(result, status="interrupted")
    if result.status == "interrupted":
        return result
    best = solve_with(instance, settings)
    has_bound = best.bound_scope == "every N"
    return replace(
        result,
        status="interrupted" if best.status == "interrupted" else result.status,
        optimum=_optimum(best, history),
        lower_bound=best.lower_bound if has_bound else None,
        bound_scope=best.bound_scope if has_bound else None,
        warnings=tuple(dict.fromkeys(result.warnings + best.warnings)),
    )


def _given_plan(
    instance: Instance, sizes: Sequence[float], names: Sequence[str] | None, edited: bool
) -> Plan:
    for size in sizes:
        least = 0 if edited else instance.smallest_batch  # an edit may lift min_batch
        if not math.isfinite(size) or size < least or size <= 0:
            raise InputError(
                f"sizes: {size:g} is not a size of {instance.smallest_batch:g} or more"
            )
        if instance.whole_parts and size != round(size):
            raise InputError(f"sizes: {size:g} is not a whole number, and whole_parts is set")
    if names is None and len(instance.book) > 1:
        raise InputError(
            "sequence: is missing; name the order of each size, as in --sequence A,B,A"
        )
    if names is not None and not isinstance(names, str) and len(names) != len(sizes):
        raise InputError(f"sequence: names {len(names)} batches, but there are {len(sizes)} sizes")
    sequence = sequence_named(instance, names)
    require_batches(instance, len(sizes), edited=edited)
    if sequence is None:
        sequence = by_due_date(instance, len(sizes))
    return Plan(sequence, np.array(sizes[::-1], dtype=float))


def _require_the_parts(history: SearchHistory, plan: Plan) -> None:
    instance = history.instance
    model = history.solver.model_for(simulate(instance, plan))
    totals = np.bincount(plan.sequence, weights=plan.sizes)
    for order, total in zip(instance.book, totals, strict=True):
        if not math.isclose(total, order.parts) and "all_parts" not in model.edit.replaced:
            whose = f"those of order {order.name}" if instance.orders else "they"
            raise InputError(f"sizes: {whose} add up to {total:.10g}, but parts is {order.parts}")
    if any(q.fixed and q.value != plan.sizes[i - 1] for i, q in model.pyomo.Q.items()):
        raise InputError("sizes: the edit fixes a batch at another size")


def _optimum(searched: Result, given: SearchHistory) -> Attempt | None:
    """The best of the search, or what the given sizes lead to if they beat that."""
    found = next((a for a in searched.search if a.batches == searched.batches), None)
    own, sign = given.incumbent, -1 if searched.maximised else 1
    if own is None or own.plan is None or (found and sign * (found.objective or 0) <= own.cost):
        return found and replace(found, status=searched.status)
    if not given.instance.whole_parts and searched.status != "interrupted":
        with given.stoppable():
            given.solve_from(own.plan)
    return (given.incumbent or own).attempt()


def _with_reason(result: Result, history: SearchHistory, given: Plan | None = None) -> Result:
    """With no schedule, name what conflicts at the N that came nearest, or in the `given` plan."""
    if result.status not in ("not_found", "infeasible") or not history.solutions:
        return result
    nearest, left = history.ranked()[0], history.deadline.remaining
    plan = given or nearest.plan or first_plan(history.instance, nearest.batches)
    settings = history.settings
    model = EditedModel(simulate(history.instance, plan), settings.forgetting, settings.extend)
    deadline = Deadline.after(REASON_SECONDS if left is None else min(left, REASON_SECONDS))
    with nullcontext() if given is None else model.holding_sizes(given.sizes):
        found = find_conflict(model, deadline, given_sizes=given is not None)
    return replace(result, conflict=found.names, reason=found.reason)


def _with_proofs(result: Result, history: SearchHistory) -> Result:
    """A bound on F if it was asked for, and a proof that there is no schedule if none was found."""
    settings = history.settings
    if result.edited or result.status == "interrupted":
        reason = "an edit can void its argument" if result.edited else "the run was interrupted"
        withheld = (
            (f"The lower bound over every N is withheld: {reason}.",) if settings.bound else ()
        )
        return replace(result, warnings=result.warnings + withheld)
    if result.schedule is None and len(result.instance.book) > 1:
        result = with_overbooking(result, history)
    elif result.status == "not_found" and result.shortest_lead_time is not None:
        least = lead_time_bound(result.instance)
        status = "infeasible" if least > result.instance.due_date else "not_found"
        result = replace(result, lead_time_bound=least, status=status)
    if settings.bound and result.status != "infeasible":
        result = replace(result, lower_bound=lower_bound(result.instance), bound_scope="every N")
    return result


def _result_of(history: SearchHistory, relaxed: SearchHistory | None = None) -> Result:
    """The result, with its ties broken. A Ctrl-C this late does not lose it."""
    if history.incumbent is not None and history.ending != "interrupted":
        best = break_ties(history.incumbent, history.deadline)
        history.incumbent = history.solutions[best.batches] = best
        if best.interrupted:
            history.ending = "interrupted"
    with noting_ctrl_c(finish=True) as pressed:
        result = summarise(history, relaxed)
    return replace(result, status="interrupted") if pressed.is_set() else result
