"""The shop's calendar: from the model's working time to the wall clock, and back."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from .dates import DAY, WEEK, span
from .errors import InputError
from .units import MILLISECONDS

_ONE_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Calendar:
    """Work pauses when the shop closes, and resumes when it opens. Time zero is `start_date`.

    Working time is in `time_unit`. Within, it is in whole seconds from the day before the start,
    whose night shift may still be running. Every working day holds the same number of them.
    """

    start_date: datetime
    time_unit: str
    shifts: tuple[str, ...] = ()
    workdays: tuple[str, ...] = WEEK
    holidays: tuple[date, ...] = ()

    def start_at(self, working_time: float) -> datetime:
        """When work that starts at `working_time` does so. On a boundary, at the opening."""
        return self._clock(self._second(working_time))

    def end_at(self, working_time: float) -> datetime:
        """When work that ends at `working_time` does so. On a boundary, at the closing."""
        second = self._second(working_time)
        if second == self._zero:
            return self._clock(second)
        return self._clock(second - 1) + timedelta(seconds=1)

    def working_time(self, moment: date) -> float:
        """The working time up to `moment`. A day with no time counts to the end of its shifts."""
        if isinstance(moment, datetime):
            seconds = self._worked(moment)
        else:
            seconds = self._days_before(moment + _ONE_DAY) * self._day_length
        return max(0, seconds - self._zero) * 1000 / MILLISECONDS[self.time_unit]

    def closed(self, first: datetime, last: datetime) -> list[tuple[datetime, datetime]]:
        """The stretches from `first` to `last` in which the shop is closed."""
        stretches, since = [], first
        for number in range(-1, (last.date() - first.date()).days + 1):
            for opening, closing in self._shifts_of(first.date() + timedelta(number)):
                stretches.append((since, min(opening, last)))
                since = max(since, closing)
        return [(begin, end) for begin, end in [*stretches, (since, last)] if begin < end]

    def closures(self, until: float) -> list[tuple[float, float]]:
        unit = MILLISECONDS[self.time_unit] / 1000
        return [
            (self.working_time(begin), (end - begin).total_seconds() / unit)
            for begin, end in self.closed(self.start_at(0), self.start_at(until))
        ]

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        return sorted(map(span, self.shifts)) or [(0, DAY)]

    @cached_property
    def _day_length(self) -> int:
        return sum(end - begin for begin, end in self._spans)

    @cached_property
    def _week(self) -> dict[str, Any]:
        """The working days, as the keywords of NumPy's business-day functions."""
        return {
            "weekmask": np.array([day in self.workdays for day in WEEK]),
            "holidays": np.array(self.holidays, dtype="datetime64[D]"),
        }

    @cached_property
    def _zero(self) -> int:
        return self._worked(self.start_date)

    @property
    def _eve(self) -> date:
        return self.start_date.date() - _ONE_DAY

    def _days_before(self, day: date) -> int:
        return int(np.busday_count(self._eve, day, **self._week))

    def _shifts_of(self, day: date) -> list[tuple[datetime, datetime]]:
        if WEEK[day.weekday()] not in self.workdays or day in self.holidays:
            return []
        return [(_after(day, begin), _after(day, end)) for begin, end in self._spans]

    def _worked(self, moment: datetime) -> int:
        moment = max(moment, self.start_date)
        yesterday = moment.date() - _ONE_DAY
        shifts = self._shifts_of(yesterday) + self._shifts_of(moment.date())
        lately = sum(
            (min(moment, end) - begin for begin, end in shifts if begin < moment), timedelta()
        )
        return self._days_before(yesterday) * self._day_length + round(lately.total_seconds())

    def _second(self, working_time: float) -> int:
        # Halves are common, so they round up even with a solver's noise on them.
        seconds = math.floor(working_time * MILLISECONDS[self.time_unit] / 1000 + 0.51)
        return self._zero + max(0, seconds)

    def _clock(self, second: int) -> datetime:
        """When this working second begins."""
        days, rest = divmod(second, self._day_length)
        if days > (date.max - self._eve).days * len(self.workdays) / 7 - len(self.holidays) - 7:
            raise InputError("the plan runs past the year 9999; check due_date and time_unit")
        day = np.busday_offset(self._eve, days, roll="forward", **self._week).item()
        for begin, end in self._spans:
            if rest < end - begin:
                break
            rest -= end - begin
        return _after(day, begin + rest)


def _after(day: date, seconds: int) -> datetime:
    return datetime.combine(day, time()) + timedelta(seconds=seconds)
