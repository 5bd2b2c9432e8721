"""What a planner asks first: when to start, how many batches, and how long a part stays."""

import numpy as np

from ...model import Schedule
from ...solvers import Result
from .effects import effects
from .objective import is_flow_time, objective_name, stated
from .solving import cannot_be_met, sizes_are_late
from .times import Times, due, first_minute_after, in_full, length, with_unit
from .words import Facts, number, plural, short


def headline(result: Result) -> str:
    if sizes_are_late(result):
        return "These batches miss the due date"
    if result.schedule is None:
        return "This due date cannot be met" if cannot_be_met(result) else "No schedule"
    batches = plural(result.schedule.batches, "batch")
    objective = f", {objective_name(result)} {stated(result)}"
    if calendar := result.instance.calendar:
        start = in_full(calendar.start_at(_first_step(result.schedule)[0]))
        return f"{batches}, starting {start}" + objective * (not is_flow_time(result))
    return batches + objective


def plan_facts(result: Result) -> Facts:
    instance, schedule, calendar = result.instance, result.schedule, result.instance.calendar
    if schedule is None:
        lines = [("Due", due(instance))] if calendar else []
        if calendar and result.shortest_lead_time is not None:
            earliest = first_minute_after(result.shortest_lead_time, calendar)
            flag = f"--due-date '{earliest:%Y-%m-%d %H:%M}'"
            lines.append(("Earliest", f"{in_full(earliest)} is the earliest date found: {flag}"))
        return lines

    time, step = _first_step(schedule)
    start = with_unit(f"at {Times(schedule).amount(time)}", instance)
    least, most = (short(size, 3) for size in (schedule.sizes.min(), schedule.sizes.max()))
    sizes = f"{least} to {most}" if least != most else most
    kind = " of working time" if calendar else "" if instance.time_unit else " time units"
    stay = length(schedule.flow_time / schedule.sizes.sum(), instance) + kind
    total = with_unit(number(schedule.flow_time), instance)
    lines = [
        ("Start", f"{in_full(calendar.start_at(time)) if calendar else start}, with {step}"),
        ("Due", due(instance) if calendar else f"at {due(instance)}"),
        ("Batches", f"{schedule.batches:,}, of {sizes} part{'s' * (sizes != '1')}"),
        ("In the shop", f"{stay}, for the average part"),
        ("Flow time", f"{total} in all, counting each part from its start to the due date"),
        ("Effects", effects(schedule)),
        ("Closed hours", _closed_hours(schedule, time)),
        *(("Note", reason) for reason in schedule.left_out.values()),
    ]
    if calendar and time < -1e-5 * schedule.duration.mean():
        early = length(-time, instance)
        lines.append(("Note", f"Work begins {early} before start_date, but is shown at that date."))
    return [(label, text) for label, text in lines if text]


def _first_step(schedule: Schedule) -> tuple[float, str]:
    """When the plan begins, and with what. A long set-up further on may come first."""
    setups = schedule.formulation.stations.earliest_start[:, -1]
    first = int(np.argmin(times := schedule.start[:, -1] - setups))
    step = "the set-up of" if setups[first] else "the first batch on"
    return float(times[first]), f"{step} {schedule.instance.machines[first].name}"


def _closed_hours(schedule: Schedule, first: float) -> str:
    """The warning matters if the shop closes during the plan, and time alone changes something."""
    instance, calendar = schedule.instance, schedule.instance.calendar
    if calendar is None or not (instance.deterioration or schedule.formulation.forgets.any()):
        return ""
    closes = calendar.closed(calendar.start_at(first), calendar.end_at(instance.due_date))
    return bool(closes) * (
        "count toward neither forgetting nor deterioration, so work after a night or a weekend "
        "may take longer than planned"
    )
