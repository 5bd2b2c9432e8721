"""What a planner asks first: when to start, how many batches, and how long a part stays."""

import numpy as np

from ...model import Schedule
from ...solvers import Result
from .breaks import closed_hours, idle_stations
from .due_dates import later_dates, no_schedule
from .effects import effects
from .objective import is_flow_time, objective_name, stated
from .times import Times, due_at, in_full, length, with_unit
from .words import Facts, for_each_item, number, plural, short


def headline(result: Result) -> str:
    instance, schedule = result.instance, result.schedule
    if schedule is None:
        return no_schedule(result)
    text = plural(schedule.batches, "batch")
    if len(instance.book) > 1:
        text = f"{plural(len(instance.book), 'order')} in {text}"
    if result.due_date_is_earliest:
        text += f", done {'' if instance.calendar else 'at '}{due_at(instance.due_date, instance)}"
    elif calendar := instance.calendar:
        text += f", starting {in_full(calendar.start_at(_first_step(schedule)[0]))}"
    if instance.calendar and is_flow_time(result):
        return text
    return f"{text}, {objective_name(result)} {stated(result)}"


def plan_facts(result: Result) -> Facts:
    instance, schedule, calendar = result.instance, result.schedule, result.instance.calendar
    if schedule is None:
        return later_dates(result)

    time, step = _first_step(schedule)
    start = with_unit(f"at {Times(schedule).amount(time)}", instance)
    lines = [
        ("Start", f"{in_full(calendar.start_at(time)) if calendar else start}, with {step}"),
        ("Due", _due(result)),
        ("Batches", _batches(schedule)),
        ("In the shop", _stay(schedule)),
        ("Flow time", _flow_time(schedule)),
        ("Effects", effects(schedule)),
        ("Closed hours", closed_hours(schedule)),
        ("Waiting", idle_stations(schedule)),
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


def _due(result: Result) -> str:
    """Nothing for several orders, which have a table."""
    instance = result.instance
    if len(instance.book) > 1:
        return ""
    text = ("" if instance.calendar else "at ") + due_at(instance.due_date, instance)
    if result.due_date_is_earliest:
        text += ", the earliest date found; it is not proven that none is earlier"
    return text


def _batches(schedule: Schedule) -> str:
    least, most = (short(size, 3) for size in (schedule.sizes.min(), schedule.sizes.max()))
    sizes = f"{least} to {most}" if least != most else most
    text = f"{schedule.batches:,}, of {sizes} part{'s' * (sizes != '1')}"
    bundles = for_each_item(schedule.instance.bundle, schedule.instance)
    return f"{text}, in bundles of {bundles}" if bundles else text


def _stay(schedule: Schedule) -> str:
    instance = schedule.instance
    stays = schedule.formulation.orders.due_date - schedule.start[0]
    mean = length(float(np.average(stays, weights=schedule.sizes)), instance)
    kind = " of working time" if instance.calendar else "" if instance.time_unit else " time units"
    return f"{mean}{kind}, for the average part"


def _flow_time(schedule: Schedule) -> str:
    instance = schedule.instance
    total = with_unit(number(schedule.flow_time), instance)
    due = "the due date" if len(instance.book) == 1 else "its due date"
    weighted = ", times its order's weight" * any(order.weight != 1 for order in instance.book)
    return f"{total} in all, counting each part from its start to {due}{weighted}"
