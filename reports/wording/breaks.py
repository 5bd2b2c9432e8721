"""What breaks cost a plan: those of the closed hours, and those that an earlier start would make.

Each figure comes from running the plan again under that change.
"""

import numpy as np

from ...data.words import listed
from ...model import Schedule
from ...model.curves import Array
from ...model.replay import replay
from .times import length
from .words import plural

NOTICEABLE = 1e-3  # of a typical operation: a shorter delay or wait is not worth a sentence
THE_KEY = "set forget_when_closed = true (--forget-when-closed)"


def closed_hours(schedule: Schedule) -> str:
    """Nothing, unless the shop closes during the plan and time alone changes something."""
    instance, formulation = schedule.instance, schedule.formulation
    calendar = instance.calendar
    if calendar is None or not formulation.may_idle:
        return ""
    first, last = calendar.start_at(schedule.start.min()), calendar.end_at(schedule.end.max())
    if not calendar.closed(first, last):
        return ""
    wears = formulation.stations.deterioration.any()
    if not formulation.forgets.any():
        return "do not count toward deterioration" if wears else ""
    if instance.forget_when_closed:
        return "count toward forgetting" + (", but not toward deterioration" if wears else "")
    ignored = "do not count toward forgetting" + (" or deterioration" if wears else "")
    if not _follows_the_laws(schedule):
        return f"{ignored}, and the edit hides what that would cost. To count them, {THE_KEY}."
    delays = _delays(replay(schedule, forget_when_closed=True))
    outcome = _lateness(schedule, delays) if delays.any() else "this plan would still be on time"
    return f"{ignored}. If operators forget in them, {outcome}. To plan for that, {THE_KEY}."


def idle_stations(schedule: Schedule) -> str:
    """Nothing, unless a batch waits before a free station, and not waiting would be late."""
    instance, formulation = schedule.instance, schedule.formulation
    is_idle = schedule.idle_wait > NOTICEABLE * schedule.duration.mean()
    machines = np.flatnonzero((is_idle & formulation.forgets).any(axis=1)).tolist()
    if not (formulation.may_idle and machines and _follows_the_laws(schedule)):
        return ""
    hurried = replay(schedule, forget_when_closed=instance.forget_when_closed, at_once=machines)
    delays = _delays(hurried)
    forgets_more = (hurried.gained() < schedule.gained() * (1 - 1e-6)).any()
    if not (delays.any() and forgets_more):
        return ""
    names = listed([instance.machines[j].name for j in machines])
    stands, it = ("stands", "it") if len(machines) == 1 else ("stand", "they")
    return (
        f"{names} {stands} idle at times while a batch waits, because an earlier start would cost "
        f"more in forgetting. If {it} began every batch at once, {_lateness(schedule, delays)}."
    )


def _follows_the_laws(schedule: Schedule) -> bool:
    """Whether a replay gives the plan's own times, as it does unless an edit has other laws."""
    if not schedule.replaced:
        return True
    again = replay(schedule, forget_when_closed=schedule.instance.forget_when_closed)
    return np.allclose(again.end, schedule.end, rtol=0, atol=NOTICEABLE * schedule.duration.mean())


def _delays(replayed: Schedule) -> Array:
    """How late each order of the book is; zero where that is not noticeable."""
    delays = np.zeros(len(replayed.instance.book))
    by_batch = replayed.delivery - replayed.formulation.orders.due_date
    np.maximum.at(delays, replayed.sequence, by_batch)
    return np.where(delays > NOTICEABLE * replayed.duration.mean(), delays, 0.0)


def _lateness(schedule: Schedule, delays: Array) -> str:
    instance = schedule.instance
    late = f"{length(delays.max(), instance)} late" + " (in working time)" * bool(instance.calendar)
    if len(instance.book) == 1:
        return f"this plan would end {late}"
    others = int(np.count_nonzero(delays)) - 1
    worst = f"order {instance.book[delays.argmax()].name} would end {late}"
    return worst + (f", and {plural(others, 'other order')} by less" if others else "")
