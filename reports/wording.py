"""What a result says, in the words that the terminal, the workbook and the web page share."""

import itertools
import math
from collections.abc import Callable, Iterable

from ..model.formulations import formulation_of
from ..solvers import Result

_SEARCHES = {"algorithm1": "Algorithm 1", "all": "every N", "fixed": None, "given sizes": None}
_WITH_SCHEDULE = {
    "optimal": "optimal, as proven by the solver, for this N alone",
    "locally_optimal": "locally optimal; the schedule passed the check",
    "feasible": "feasible; the schedule passed the check, and may not be the best",
    "time_limit": "stopped at the time limit; this is the best checked schedule so far",
    "interrupted": "interrupted; this is the best checked schedule so far",
}
_WITHOUT = {
    "infeasible": "no schedule exists with this N, as proven by the solver",
    "not_found": "no schedule found, which does not prove that there is none",
    "time_limit": "stopped at the time limit before a schedule was found",
    "interrupted": "interrupted before a schedule was found",
}


def decimals(scale: float, digits: int = 4) -> int:
    """Decimal places that show `digits` significant ones of a number near `scale`."""
    return max(0, digits - 1 - math.floor(math.log10(abs(scale) or 1)))


def number(value: float) -> str:
    """Six significant digits or more, with digit groups."""
    return f"{value:,.{max(decimals(value, 6), 1)}f}"


def _rounded(value: float, direction: Callable[[float], int]) -> str:
    """`value` as `number` shows it, but rounded to the side on which its claim stays true."""
    scale = 10 ** max(decimals(value, 6), 1)
    return number(direction(value * scale) / scale)


def plural(count: int, word: str) -> str:
    return f"{count:,} {word}" + ("" if count == 1 else "es" if word.endswith("h") else "s")


def runs(numbers: Iterable[int]) -> str:
    """1, 2, 3, 7 as "1–3, 7"."""
    groups = itertools.groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    spans = [[n for _, n in group] for _, group in groups]
    return ", ".join(f"{span[0]}–{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def printable(text: str) -> str:
    """`text` without the control characters that would steer a terminal or break a workbook."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in text)


def headline(result: Result) -> str:
    if _sizes_are_late(result):
        return "These batches miss the due date"
    if result.schedule is None:
        return "This due date cannot be met" if _cannot_be_met(result) else "No schedule"
    batches, flow_time = result.schedule.batches, result.schedule.flow_time
    return f"{plural(batches, 'batch')}, total actual flow time {number(flow_time)}"


def facts(result: Result) -> list[tuple[str, str]]:
    """Labelled lines that sum the result up."""
    instance, schedule, shop = result.instance, result.schedule, formulation_of(result.instance)
    parts = plural(instance.parts, "whole part" if instance.whole_parts else "part")
    machines = plural(len(instance.machines), "machine")
    status = (_WITH_SCHEDULE if schedule else _WITHOUT).get(result.status, result.status)
    if _cannot_be_met(result):
        status = "no schedule exists, with any number of batches"
    elif _sizes_are_late(result):
        status = "no timing of the given sizes was found that meets the due date"
    lines = [
        ("Status", status),
        ("Shop", f"{parts} on {machines}, due at {instance.due_date:,.10g}"),
        ("Formulation", f"{instance.formulation}, {shop.summary}"),
        ("Search", _search(result)),
    ]
    if result.edited:
        replaced = ", ".join(result.replaced)
        lines.append(("Edit", f"applied, in place of {replaced}" if replaced else "applied"))
    if result.objective is not None and result.objective_name != "flow_time":
        lines.append(("Objective", f"{result.objective_name} = {number(result.objective)}"))
    if schedule is not None:
        setup = ", with the first set-up" * shop.sets_up_first
        lines.append(("Lead time", number(schedule.lead_time) + setup))
    elif result.shortest_lead_time is not None:
        found = f"the shortest found is {_rounded(result.shortest_lead_time, math.ceil)}"
        if _cannot_be_met(result):
            found += f"; none is under {_rounded(result.lead_time_bound or 0, math.floor)}"
        lines.append(("Lead time", found))
        if shop.size_power > 1:
            lines.append(("Note", "for a real shop's times, use --formulation physical"))
    elif details := [a.detail for a in result.search if a.detail and a.status != "failed"]:
        lines.append(("Reason", details[-1].replace("_", " ")))
    return lines + _comparisons(result)


def _cannot_be_met(result: Result) -> bool:
    return result.status == "infeasible" and result.lead_time_bound is not None


def _sizes_are_late(result: Result) -> bool:
    return result.search_method == "given sizes" and result.shortest_lead_time is not None


def _search(result: Result) -> str:
    method = _SEARCHES.get(result.search_method, result.search_method)
    tried = runs(attempt.batches for attempt in result.search) or "none"
    text = f"{method} over N = {tried}" if method else f"N = {tried} only"
    if result.search_method == "given sizes":
        text = "none: the given sizes, timed"
    elif method and result.continuous_search:
        text = f"{method} with fractions, then whole parts at N = {tried}"
    text += f", by {result.solver} in {result.seconds:.1f} s"
    barren = [attempt.batches for attempt in result.search if attempt.flow_time is None]
    return text + (f"; no schedule at N = {runs(barren)}" if barren and result.schedule else "")


def _comparisons(result: Result) -> list[tuple[str, str]]:
    lines, own = [], result.objective
    if own and (best := result.continuous) and best.objective:
        cost = f"cost {_percent(own / best.objective - 1)} against the continuous optimum"
        lines.append(("Whole parts", f"{cost}, {number(best.objective)} at N = {best.batches}"))
    if (best := result.optimum) and best.objective is not None:
        text = f"{plural(best.batches, 'batch')} give {number(best.objective)}"
        if own and best.objective < own * (1 - 1e-6):
            saving = own - best.objective
            text += f", which would save {number(saving)} ({saving / own:.1%})"
        lines.append(("Optimum found", text))
    if result.lower_bound is not None:
        text = _rounded(result.lower_bound, math.floor)
        scope = "any number of batches" if result.bound_scope == "every N" else "this N"
        if result.gap is not None:  # rounded up, so that the sentence stays true
            gap = math.ceil(result.gap * 1e4) / 1e4
            text += f", gap {gap:.2%}: no schedule, with {scope}, is better by more"
        lines.append(("Lower bound", text))
    return lines


def _percent(share: float) -> str:
    return f"{share if abs(share) > 5e-5 else 0:.2%}"
