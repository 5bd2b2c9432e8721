"""Run a schedule forward as the shop would, with each operation taking the time that it needs.

Reports use this to put a figure on "what if": the closed hours counted, or no batch waited.
"""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from . import laws
from .parameters import Shop, shop_of
from .schedule import Schedule


def replay(
    schedule: Schedule, *, forget_when_closed: bool, at_once: Container[int] = ()
) -> Schedule:
    """The times that the batches of a `physical` schedule would have. They may miss due dates.

    An operation starts as planned, or later if its batch or its machine is not ready by then.
    The machines in `at_once`, counted from 0, do not wait for a planned start.
    """
    instance = schedule.instance.model_copy(update={"forget_when_closed": forget_when_closed})
    shop, formulation = shop_of(instance), schedule.formulation
    start, end, gained, alpha, beta = np.zeros((5, *schedule.start.shape))
    for i in reversed(range(schedule.batches)):
        stations, previous = shop.stations[:, formulation.items[i]], formulation.previous[i]
        for j, station in enumerate(stations):
            planned = 0.0 if j in at_once else schedule.start[j, i]
            free_since = end[j, i + 1] if i + 1 < schedule.batches else 0.0
            start[j, i] = max(planned, free_since + station.setup)
            if j > 0:
                sender = stations[j - 1]
                start[j, i] = max(start[j, i], end[j - 1, i] + sender.transfer_time)
                handed_on = beta[j - 1, i] + schedule.sizes[i] / sender.operators
                wait = start[j, i] - end[j - 1, i]
                beta[j, i] = laws.wear_on_arrival(sender, station, handed_on, wait)
            alpha[j, i] = station.first_experience
            if previous >= 0:
                pause = _on_the_clock(shop, end[j, previous], start[j, i])
                alpha[j, i] = laws.physical_retained(station, gained[j, previous], pause)
            parts = schedule.sizes[i] / station.operators
            end[j, i], gained[j, i] = _work(
                shop, station, start[j, i], parts, alpha[j, i], beta[j, i]
            )
    times = {"start": start, "duration": end - start, "experience": alpha, "wear": beta}
    return replace(schedule, instance=instance, **times)


def _on_the_clock(shop: Shop, begin: float, end: float) -> float:
    """The length of a break, with the closed hours in it and on its boundaries."""
    first = np.searchsorted(shop.closed_at, begin - shop.instant, "right")
    last = np.searchsorted(shop.closed_at, end + shop.instant, "right")
    return end - begin + float(shop.closed_before[last] - shop.closed_before[first])


def _work(
    shop: Shop, station: laws.Station, now: float, parts: float, alpha: float, beta: float
) -> tuple[float, float]:
    """The end of an operation that starts `now`, and the operator's experience by then."""
    rest = laws.single_integral(station, parts, alpha, beta)
    first = np.searchsorted(shop.closed_at, now + shop.instant, "right")
    for closure in range(first, len(shop.closed_at)):
        until = shop.closed_at[closure] - now
        if rest <= until + shop.instant:
            break
        closed_for = shop.closed_before[closure + 1] - shop.closed_before[closure]
        made, alpha = laws.across_closure(station, until, closed_for, alpha, beta)
        now, parts, beta = now + until, parts - made, beta + made
        rest = laws.single_integral(station, parts, alpha, beta)
    return now + rest, alpha + parts
