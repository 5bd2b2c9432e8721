"""When there is no schedule: what is known of the due dates, and the flags for later ones."""

import re
import shlex

from ...data import Instance
from ...solvers import Result
from ...solvers.summary import GIVEN_SEQUENCE, GIVEN_SIZES
from .times import due_at, first_minute_after, in_full, length
from .words import Facts


def cannot_be_met(result: Result) -> bool:
    """Whether it is proven that no plan at all is on time."""
    if result.status != "infeasible":
        return False
    if len(result.instance.book) > 1:
        return result.search_method != GIVEN_SEQUENCE
    return result.lead_time_bound is not None


def sizes_are_late(result: Result) -> bool:
    is_late = result.shortest_lead_time is not None or bool(result.earliest_due_dates)
    return result.search_method == GIVEN_SIZES and is_late


def no_schedule(result: Result) -> str:
    """The headline."""
    is_one_order = len(result.instance.book) == 1
    if result.due_date_is_earliest:
        return "No schedule found, for any due date"
    if sizes_are_late(result):
        return f"These batches miss {'the' if is_one_order else 'a'} due date"
    if cannot_be_met(result):
        if is_one_order:
            return "This due date cannot be met"
        return "Overbooked: these due dates cannot all be met"
    if result.earliest_due_dates and not is_one_order:
        return "No plan found that meets every due date"
    return "No schedule"


def later_dates(result: Result) -> Facts:
    """The due dates that were missed, beside the least late ones found."""
    instance, calendar = result.instance, result.instance.calendar
    if result.due_date_is_earliest:
        return []
    if instance.orders:
        return [
            (
                "Least late",
                f"order {order.name}: {due_at(date, instance)}, which is "
                f"{length(date - order.due_date, instance)}{' of working time' * bool(calendar)} "
                f"after its due date, {due_at(order.due_date, instance)}",
            )
            for order in instance.orders
            if (date := result.earliest_due_dates.get(order.name))
        ]
    if calendar is None:
        return []
    lines = [("Due", due_at(instance.due_date, instance))]
    if result.shortest_lead_time is not None:
        earliest = first_minute_after(result.shortest_lead_time, calendar)
        flag = f"--due-date '{earliest:%Y-%m-%d %H:%M}'"
        lines.append(("Earliest", f"{in_full(earliest)} is the earliest date found: {flag}"))
    return lines


RUN_AGAIN = "These are the least late dates found. To plan for them, run again with:"


def due_flags(result: Result) -> str:
    """The flags that move an order book's due dates to the least late ones found."""
    return " ".join(
        f"--due {_quoted(f'{name}={_as_typed(date, result.instance)}')}"
        for name, date in result.earliest_due_dates.items()
    )


def _as_typed(date: float, instance: Instance) -> str:
    calendar = instance.calendar
    return f"{calendar.end_at(date):%Y-%m-%dT%H:%M}" if calendar else f"{date:.12g}"


def _quoted(argument: str) -> str:
    """In double quotes where they are safe, since Windows knows no others."""
    quoted = shlex.quote(argument)
    return quoted if quoted == argument or re.search(r'["$`\\!]', argument) else f'"{argument}"'
