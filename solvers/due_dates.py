"""When the due dates are not met: whether that is proven, and the earliest dates that can be."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ..data import Instance
from ..data.words import listed
from ..model.parameters import shop_of
from ..model.simulation import Plan, earliest_due_dates
from .bound import earliest_finish
from .bound.capacity import find_overload
from .result import Result
from .search import Search, search
from .search.history import SearchHistory
from .settings import Deadline, Settings

# Each try gives the late orders this share of their date more than the least late plan needs. The
# first is only room for a solver; the others are for a search that does not find that plan again.
MARGINS = (1e-6, 3e-3, 1e-2)
RUN_SHARE = 0.5  # of the time that is left, for each search, since another may follow
DIGITS = 5  # to which a date without a calendar is rounded up
MOST_BOUNDED = 8  # late orders that are bounded one by one, since each takes up to half a second


def search_earliest(instance: Instance, settings: Settings, deadline: Deadline) -> Search:
    """Ask for a date that cannot be met, and then for the earliest that the search finds."""
    (order,) = instance.book
    too_early = (order.release_date + earliest_finish(instance, order)) / 2
    impossible = with_due_dates(instance, {order.name: too_early})
    local = settings.with_default_solver() if settings.backend.integers else settings
    first = search(impossible, local, deadline.part(RUN_SHARE))
    if first.history.incumbent or first.history.ending == "interrupted":
        return first
    try:
        return search_later(first.history, settings, deadline, by_itself=False) or first
    except KeyboardInterrupt:
        first.history.ending = "interrupted"
        return first


def with_due_dates(instance: Instance, dates: dict[str, float]) -> Instance:
    """`instance` with these dates, by the names in its `book`."""
    if instance.orders:
        return instance.replace(due=dates)
    return instance.replace(due_date=dates[instance.book[0].name])


def search_later(
    found: SearchHistory, settings: Settings, deadline: Deadline, *, by_itself: bool
) -> Search | None:
    """A search that meets the earliest dates which `found` has come upon, or dates a little later.

    With `by_itself`, it must find its plan unaided, as a user's run with those dates would have to.
    """
    for margin in MARGINS:
        instance, dates = found.instance, _dates_within_reach(found)
        if not dates:
            return None
        dates = {name: _rounded_up(instance, date * (1 + margin)) for name, date in dates.items()}
        known_plan = found.least_late
        found, relaxed = search(with_due_dates(instance, dates), settings, deadline.part(RUN_SHARE))
        needs_the_known_plan = found.incumbent is None and found.ending != "interrupted"
        if needs_the_known_plan and known_plan and not by_itself:
            found.deadline = deadline
            with found.stoppable():
                found.time(known_plan)
            found.confirm()
        if found.ending == "interrupted":
            raise KeyboardInterrupt
        if found.incumbent is not None:
            return Search(found, relaxed)
    return None


def with_later_dates(
    result: Result, found: SearchHistory, settings: Settings, deadline: Deadline
) -> Result:
    """`result`, which has no schedule, with the least late due dates that a new run can meet."""
    quiet = replace(settings.with_default_solver(), progress=None)
    later = None if deadline.passed else search_later(found, quiet, deadline, by_itself=True)
    if later is None:
        return result
    pairs = zip(result.instance.book, later.history.instance.book, strict=True)
    dates = {new.name: new.due_date for old, new in pairs if new.due_date > old.due_date}
    if len(result.instance.book) == 1:
        result = replace(result, shortest_lead_time=later.history.instance.due_date)
    return replace(result, earliest_due_dates=dates if result.instance.orders else {})


def with_dates_of(result: Result, plan: Plan) -> Result:
    """`result`, in which the given `plan` has no schedule, with the dates that it can meet."""
    instance = result.instance
    dates = {name: _rounded_up(instance, date) for name, date in _dates_of(instance, plan).items()}
    if len(instance.book) == 1 and dates and len(shop_of(instance).closed_at):
        result = replace(result, shortest_lead_time=max(dates.values()))
    return replace(result, earliest_due_dates=dates if instance.orders else {})


def with_overbooking(result: Result, found: SearchHistory) -> Result:
    """`result`, a book with no schedule, with the orders that cannot all be met and the reason."""
    instance, late = result.instance, _dates_within_reach(found)
    unit = f" {instance.time_unit}" if instance.time_unit else ""
    if overload := find_overload(instance):
        names = tuple(instance.book[order].name for order in overload.orders)
        subject = f"Order {names[0]} needs" if len(names) == 1 else f"Orders {listed(names)} need"
        reason = (
            f"{subject} at least {math.floor(overload.work):,}{unit} on "
            f"{instance.machines[overload.machine].name}, which has only "
            f"{overload.end - overload.begin:,.6g}{unit} for that. This is proven."
        )
        return replace(result, status="infeasible", conflict=names, reason=reason)
    for order in [order for order in instance.book if order.name in late][:MOST_BOUNDED]:
        if earliest_finish(instance, order) > order.due_date:
            reason = f"Order {order.name} is late even with the line to itself. This is proven."
            return replace(result, status="infeasible", conflict=(order.name,), reason=reason)
    if not late:
        return result
    reason = (
        f"The least late plan found misses the due date of {listed(list(late))}. "
        "It is not proven that every plan is late."
    )
    return replace(result, conflict=tuple(late), reason=reason)


def _dates_within_reach(found: SearchHistory) -> dict[str, float]:
    """The earliest date found for each order that is late."""
    instance, shop = found.instance, shop_of(found.instance)
    lead_times = [solution.lead_time for solution in found.solutions.values() if solution.lead_time]
    if len(instance.book) == 1 and lead_times and not len(shop.closed_at):
        return {instance.book[0].name: min(lead_times)}  # the model's, which knows any edit
    return {} if found.least_late is None else _dates_of(instance, found.least_late)


def _dates_of(instance: Instance, plan: Plan) -> dict[str, float]:
    dates = earliest_due_dates(shop_of(instance), plan).tolist()
    return {o.name: date for o, date in zip(instance.book, dates, strict=True) if date > o.due_date}


def _rounded_up(instance: Instance, time: float) -> float:
    """To a whole minute on the calendar, or else to a number that is easy to type."""
    if calendar := instance.calendar:
        moment = calendar.end_at(time) + timedelta(seconds=1)  # it was rounded to the second
        return calendar.working_time(moment + timedelta(seconds=-moment.second % 60))
    places = DIGITS - 1 - math.floor(math.log10(time))
    return float(np.round(math.ceil(time * 10**places) / 10**places, places))
