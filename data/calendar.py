"""The shop's calendar: from the model's working time to the wall clock, and back."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate, pairwise

from .dates import WEEK
from .errors import InputError
from .shifts import DAY, OTHER_DAYS, Day, Span, shifts_by_day
from .units import MILLISECONDS

_LAST_DAY = date(9999, 12, 1).toordinal()


@dataclass(frozen=True)
class Calendar:
    """Work pauses when the shop closes, and resumes when it opens. Time zero is `start_date`.

    Working time is in `time_unit`. Within this class a day is its ordinal, and working time is in
    whole seconds from the first day of year 1: so many plain weeks, corrected for the dates that
    have hours of their own. A shift counts toward the day on which it begins.
    """

    start_date: datetime
    time_unit: str
    shifts: tuple[str, ...] = ()
    workdays: tuple[str, ...] = WEEK
    holidays: tuple[date, ...] = ()
    breaks: tuple[str, ...] = ()

    def start_at(self, working_time: float) -> datetime:
        """When work that starts at `working_time` does so. On a boundary, at the opening."""
        second = self._second(working_time)
        if second == self._last_second:  # the shop never opens again
            return self.end_at(working_time)
        return self._clock(second)

    def end_at(self, working_time: float) -> datetime:
        """When work that ends at `working_time` does so. On a boundary, at the closing."""
        second = self._second(working_time)
        if second == self._zero:
            return self._clock(second)
        return self._clock(second - 1) + timedelta(seconds=1)

    def working_time(self, moment: date) -> float:
        """The working time up to `moment`. A day with no time counts to the end of its shifts."""
        if isinstance(moment, datetime):
            seconds = self._worked(max(moment, self.start_date))
        else:
            seconds = self._before(moment.toordinal() + 1)
        return self._in_unit(max(0, seconds - self._zero))

    def closed(self, first: datetime, last: datetime) -> list[tuple[datetime, datetime]]:
        """The stretches from `first` to `last` in which the shop is closed."""
        stretches, since = [], first
        for opening, closing in self._open(first.toordinal() - 1, last.toordinal()):
            stretches.append((since, min(opening, last)))
            since = max(since, closing)
        return [(begin, end) for begin, end in [*stretches, (since, last)] if begin < end]

    def closures(self, until: float) -> list[tuple[float, float]]:
        """The closed stretches at working times over 0 and up to `until`, in order.

        Each is the working time at which it falls, and its length on the clock, in `time_unit`.
        """
        return [
            (self.working_time(begin), self._in_unit((end - begin).total_seconds()))
            for begin, end in self.closed(self.start_at(0), self.start_at(until))
        ]

    @property
    def capacity(self) -> float:
        """All the working time that there is. It is finite if only some dates have shifts."""
        return math.inf if self._into_week[-1] else self._in_unit(self._last_second - self._zero)

    def hours(self, day: date) -> list[Span]:
        """The open hours of the shifts that begin on `day`."""
        return self._hours(day.toordinal())

    def overlap(self) -> tuple[Span, Span] | None:
        """Two shifts that run at the same time, if there are any."""
        pairs_of_days = list(pairwise([*self._weekday_shifts, self._weekday_shifts[0]]))
        for day in self._date_shifts:
            pairs_of_days += pairwise(map(self._shifts, (day - 1, day, day + 1)))
        for today, tomorrow in pairs_of_days:
            for earlier, later in pairwise(today):
                if later.begin < earlier.end:
                    return earlier, later
            if today and tomorrow and tomorrow[0].begin + DAY < today[-1].end:
                return today[-1], tomorrow[0]
        return None

    @cached_property
    def _by_day(self) -> dict[Day, list[Span]]:
        return shifts_by_day(self.shifts) or {OTHER_DAYS: [Span(0, DAY)]}

    @cached_property
    def _weekday_shifts(self) -> list[list[Span]]:
        usual = self._by_day.get(OTHER_DAYS, [])
        return [self._by_day.get(day, usual) if day in self.workdays else [] for day in WEEK]

    @cached_property
    def _date_shifts(self) -> dict[int, list[Span]]:
        """The holidays and the dates that `shifts` names, in order."""
        closed: dict[date, list[Span]] = {day: [] for day in self.holidays}
        named = {day: spans for day, spans in self._by_day.items() if isinstance(day, date)}
        return {day.toordinal(): spans for day, spans in sorted((closed | named).items())}

    def _shifts(self, day: int) -> list[Span]:
        return self._date_shifts.get(day, self._weekday_shifts[_weekday(day)])

    @cached_property
    def _cuts(self) -> list[Span]:
        """The breaks that a day's shifts can meet: those of its eve, its own and the next day's."""
        breaks = shifts_by_day(self.breaks).get(OTHER_DAYS, [])
        return [span.moved(offset) for span in breaks for offset in (-DAY, 0, DAY)]

    def _hours(self, day: int) -> list[Span]:
        return without(self._shifts(day), self._cuts)

    @cached_property
    def _into_week(self) -> list[int]:
        """The seconds of a plain week before each of its days, and then those of the whole week."""
        lengths = (_length(without(shifts, self._cuts)) for shifts in self._weekday_shifts)
        return list(accumulate(lengths, initial=0))

    @cached_property
    def _dates(self) -> list[int]:
        return list(self._date_shifts)

    @cached_property
    def _corrections(self) -> list[int]:
        """The seconds that the first 0, 1, 2, … of `_dates` add to the plain weeks."""
        plain = [after - before for before, after in pairwise(self._into_week)]
        gains = (_length(self._hours(day)) - plain[_weekday(day)] for day in self._dates)
        return list(accumulate(gains, initial=0))

    def _before(self, day: int) -> int:
        """The seconds in all shifts that begin before `day`."""
        weeks, weekday = divmod(day - 1, 7)
        plain = weeks * self._into_week[-1] + self._into_week[weekday]
        return plain + self._corrections[bisect_left(self._dates, day)]

    def _open(self, first_day: int, last_day: int) -> Iterator[tuple[datetime, datetime]]:
        for day in range(first_day, last_day + 1):
            for span in self._hours(day):
                yield _moment(day, span.begin), _moment(day, span.end)

    def _worked(self, moment: datetime) -> int:
        yesterday = moment.toordinal() - 1  # whose night shift may still be running
        lately = sum(
            (min(moment, closing) - opening).total_seconds()
            for opening, closing in self._open(yesterday, yesterday + 1)
            if opening < moment
        )
        return self._before(yesterday) + round(lately)

    @cached_property
    def _zero(self) -> int:
        return self._worked(self.start_date)

    @cached_property
    def _last_second(self) -> int:
        return self._before(_LAST_DAY)

    def _in_unit(self, seconds: float) -> float:
        return seconds * 1000 / MILLISECONDS[self.time_unit]

    def _second(self, working_time: float) -> int:
        # Halves are common, so they round up even with a solver's noise on them.
        seconds = math.floor(working_time * MILLISECONDS[self.time_unit] / 1000 + 0.51)
        return self._zero + max(0, seconds)

    def _clock(self, second: int) -> datetime:
        """When this working second begins."""
        if second >= self._last_second:
            if self._into_week[-1]:
                raise InputError("the plan runs past the year 9999; check due_date and time_unit")
            raise InputError("the plan runs past the last shift; give shifts for further days")
        day = bisect_right(range(_LAST_DAY), second, key=self._before) - 1
        rest = second - self._before(day)
        for span in self._hours(day):
            if rest < span.length:
                break
            rest -= span.length
        return _moment(day, span.begin + rest)


def without(spans: list[Span], cuts: Iterable[Span]) -> list[Span]:
    """What is left of `spans` when `cuts` are taken out."""
    for cut in cuts:
        before = [Span(span.begin, min(span.end, cut.begin)) for span in spans]
        after = [Span(max(span.begin, cut.end), span.end) for span in spans]
        spans = [span for span in before + after if span.length > 0]
    return spans


def _length(spans: list[Span]) -> int:
    return sum(span.length for span in spans)


def _weekday(day: int) -> int:
    return (day - 1) % 7  # the first day of year 1 is a Monday


def _moment(day: int, seconds: int) -> datetime:
    return datetime.combine(date.fromordinal(day), time()) + timedelta(seconds=seconds)
