"""How a result was found, and what is known of it."""

import math

from ...data.words import runs
from ...model.formulations import formulation_of
from ...solvers import Result
from ...solvers.summary import GIVEN_SEQUENCE, GIVEN_SIZES
from .due_dates import cannot_be_met, sizes_are_late
from .objective import is_flow_time, objective_name, objective_of, shortfall, stated
from .times import with_unit
from .words import Facts, number, plural, rounded, short

_SEARCHES = {
    "algorithm1": "Algorithm 1",
    "all": "every N",
    "whole range": "a scan",
    "fixed": None,
}
_WITH_SCHEDULE = {
    "optimal": "optimal, as proven by the solver, for {model} only",
    "locally_optimal": "locally optimal; the schedule passed the check",
    "feasible": "feasible; the schedule passed the check, and may not be the best",
    "time_limit": "stopped at the time limit; this is the best checked schedule so far",
    "interrupted": "interrupted; this is the best checked schedule so far",
}
_WITHOUT = {
    "infeasible": "no schedule exists with {model}, as proven by the solver",
    "not_found": "no schedule found, which does not prove that there is none",
    "time_limit": "stopped at the time limit before a schedule was found",
    "interrupted": "interrupted before a schedule was found",
}


def facts(result: Result) -> Facts:
    """Labelled lines that sum the result up."""
    instance, schedule = result.instance, result.schedule
    formulation = formulation_of(instance)
    lines = [
        ("Status", _status(result)),
        ("Proof", _proof(result)),
        ("Shop", _shop(result)),
        ("Formulation", f"{instance.formulation}, {formulation.summary}"),
        ("Search", _search(result)),
    ]
    if result.edited:
        lines.append(("Edit", _edit(result)))
    if result.objective is not None and not is_flow_time(result):
        lines.append(("Objective", f"{objective_name(result)} = {stated(result)}"))
    if schedule is not None:
        setup = ", with the first set-up" * formulation.sets_up_first
        lines.append(("Lead time", with_unit(number(schedule.lead_time), instance) + setup))
    elif result.shortest_lead_time is not None:
        found = f"the shortest found is {rounded(result.shortest_lead_time, math.ceil)}"
        found = with_unit(found, instance)
        if cannot_be_met(result):
            found += f"; none is under {rounded(result.lead_time_bound or 0, math.floor)}"
        lines.append(("Lead time", found))
        if formulation.size_power > 1:
            lines.append(("Note", "for a real shop's times, use --formulation physical"))
    if schedule is None:
        lines.insert(1, ("Reason", _reason(result)))
    return [(label, text) for label, text in lines + _comparisons(result) if text]


def _one_model(result: Result) -> str:
    """What one Pyomo model, and so a solver's claim, covers."""
    return "this N" if len(result.instance.book) == 1 else "this batch sequence"


def _status(result: Result) -> str:
    is_one_order = len(result.instance.book) == 1
    if cannot_be_met(result):
        if is_one_order:
            return "no schedule exists, with any number of batches"
        return "it is proven that no schedule exists, with any batches in any sequence"
    if sizes_are_late(result):
        dates = "the due date" if is_one_order else "every due date"
        return f"no timing of the given sizes was found that meets {dates}"
    if result.status == "locally_optimal" and not is_one_order:
        return "locally optimal for this batch sequence only; the schedule passed the check"
    wording = (_WITH_SCHEDULE if result.schedule else _WITHOUT).get(result.status)
    return wording.format(model=_one_model(result)) if wording else result.status


def _proof(result: Result) -> str:
    """A global solver's claim about the best sequence of a search, which the status leaves out."""
    is_proven = any(a.batches == result.batches and a.status == "optimal" for a in result.search)
    n_is_the_model = len(result.instance.book) == 1 and not result.instance.forget_when_closed
    if not is_proven or result.status == "optimal" or n_is_the_model:
        return ""
    closed = ", with its closed hours where they fall," * result.instance.forget_when_closed
    return f"the solver proved this plan optimal for its batch sequence{closed} and for no other"


def _shop(result: Result) -> str:
    instance = result.instance
    parts = plural(instance.parts, "whole part" if instance.whole_parts else "part")
    machines = plural(len(instance.machines), "machine")
    if len(instance.book) > 1:
        return f"{parts} in {plural(len(instance.book), 'order')} on {machines}"
    if result.due_date_is_earliest and result.schedule is None:
        return f"{parts} on {machines}"
    due = with_unit(short(instance.due_date, 10), instance)
    due = f"after {due} of working time" if instance.calendar else f"at {due}"
    return f"{parts} on {machines}, due {due}"


def _edit(result: Result) -> str:
    values = ", ".join(f"{name} = {value}" for name, value in result.parameters.items())
    replaced = ", ".join(result.replaced)
    return (
        "applied" + f" with {values}" * bool(values) + f", in place of {replaced}" * bool(replaced)
    )


def _reason(result: Result) -> str:
    if result.reason or result.shortest_lead_time is not None:
        return result.reason
    details = [a.detail for a in result.search if a.detail and a.status != "failed"]
    return details[-1] if details else ""


def _search(result: Result) -> str:
    method = _SEARCHES.get(result.search_method, result.search_method)
    tried = runs(attempt.batches for attempt in result.search)
    text = f"{method} over N = {tried}" if method else f"N = {tried} only"
    if result.search_method == GIVEN_SIZES:
        text = "none: the given sizes, timed"
    elif result.search_method == GIVEN_SEQUENCE:
        text = f"the given sequence only, with N = {tried}"
    elif not result.search:
        text = "stopped before any model was solved"
    elif method and result.continuous_search not in ((), result.search):
        text = f"{method} with fractions, then whole parts at N = {tried}"
    text += f", by {result.solver} in {result.seconds:.1f} s"
    barren = [attempt.batches for attempt in result.search if attempt.flow_time is None]
    return text + (f"; no schedule at N = {runs(barren)}" if barren and result.schedule else "")


def _comparisons(result: Result) -> Facts:
    lines, own = [], objective_of(result)
    if own is not None and (best := result.continuous):
        loss, relaxed = shortfall(result, best), objective_of(best)
        cost = _percent(loss / abs(relaxed)) if relaxed else short(loss)
        optimum = f"the continuous optimum, {stated(best)} at N = {best.batches}"
        lines.append(("Whole parts", f"cost {cost} against {optimum}"))
    if (best := result.optimum) and best.objective is not None:
        text = f"{plural(best.batches, 'batch')} give {stated(best)}"
        if own is not None and abs(saving := shortfall(result, best)) > 1e-6 * abs(own):
            text += f", which would {'gain' if result.maximised else 'save'} {number(saving)}"
            text += f" ({saving / abs(own):.1%})" if own else ""
            text = text if saving > 0 else "none that is as good as the given sizes"
        lines.append(("Optimum found", text))
    if result.lower_bound is not None:
        text = rounded(result.lower_bound, math.floor)
        scope = "any number of batches" if result.bound_scope == "every N" else _one_model(result)
        if result.bound_scope == "every N" and len(result.instance.book) > 1:
            scope += " in any sequence"
        if result.gap is not None:  # rounded up, so that the sentence stays true
            gap = math.ceil(result.gap * 1e4) / 1e4
            text += f", gap {gap:.2%}: no schedule, with {scope}, is better by more"
        if result.bound_scope == "this sequence":
            text += "; the bound holds for that sequence only"
        lines.append(("Lower bound", text))
    return lines


def _percent(share: float) -> str:
    return f"{share if abs(share) > 5e-5 else 0:.2%}"
