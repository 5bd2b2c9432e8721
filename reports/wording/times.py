"""Times in words: on the clock where the shop has a calendar, and else as working time."""

import math
from datetime import date, datetime, timedelta

import numpy as np

from ...data import Instance
from ...data.calendar import Calendar
from ...data.units import MILLISECONDS
from ...model import Schedule
from .words import decimals, short


class Times:
    """The times of one schedule, as finely as its operations call for."""

    def __init__(self, schedule: Schedule, weekdays: bool = True) -> None:
        instance, typical = schedule.instance, float(np.median(schedule.duration))
        self.calendar, self.unit = instance.calendar, instance.time_unit
        self.weekdays = weekdays
        self.places = decimals(typical, 3)
        self.in_seconds = self.unit is not None and typical * seconds_in(self.unit) < 300

    def amount(self, time: float) -> str:
        return "" if math.isnan(time) else f"{time:z,.{self.places}f}"

    def start(self, time: float, today: date | None = None) -> str:
        if self.calendar is None or math.isnan(time):
            return self.amount(time)
        return self._clock(self.calendar.start_at(time), today)

    def end(self, time: float, today: date | None = None) -> str:
        if self.calendar is None:
            return self.amount(time)
        return self._clock(self.calendar.end_at(time), today)

    def heading(self, words: str) -> str:
        return f"{words} ({self.unit})" if self.unit else words

    @property
    def unit_note(self) -> str:
        """A sentence to add under a table of starts and ends."""
        return f" Times are in {self.unit}." if self.unit and not self.calendar else ""

    def _clock(self, moment: datetime, today: date | None) -> str:
        """Such as "Tue 2 Mar 09:59". The day is left out if it is `today`."""
        hour = f"{moment:%H:%M:%S}" if self.in_seconds else f"{moment:%H:%M}"
        if moment.date() == today:
            return hour
        return f"{day(moment)} {hour}" if self.weekdays else f"{moment.day} {moment:%b} {hour}"


def seconds_in(unit: str) -> float:
    return MILLISECONDS[unit] / 1000


def day(moment: date) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"


def in_full(moment: datetime) -> str:
    return f"{day(moment)} {moment.year}, {moment:%H:%M}"


def with_unit(amount: str, instance: Instance) -> str:
    return f"{amount} {instance.time_unit}" if instance.time_unit else amount


def length(time: float, instance: Instance) -> str:
    """A stretch of working time, such as "8 h 57 min". Never in days, whose length varies."""
    if instance.time_unit is None:
        return short(time, 4)
    seconds = time * seconds_in(instance.time_unit)
    if seconds < 59.5:
        return f"{short(seconds, 2)} s"
    names, count = (("min", "s"), seconds) if seconds < 3599.5 else (("h", "min"), seconds / 60)
    parts = zip(divmod(round(count), 60), names, strict=True)
    return " ".join(f"{amount:,} {name}" for amount, name in parts if amount)


def due_at(time: float, instance: Instance) -> str:
    """A due date in full: on the clock, or as working time with its unit."""
    if calendar := instance.calendar:
        return in_full(calendar.end_at(time))
    return with_unit(short(time, 10), instance)


def first_minute_after(lead_time: float, calendar: Calendar) -> datetime:
    """The first whole minute by which `lead_time` has been worked, with room for a solver."""
    moment = calendar.end_at(lead_time * (1 + 1e-6) + 0.5 / seconds_in(calendar.time_unit))
    return moment + timedelta(seconds=-moment.second % 60)
