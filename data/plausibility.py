"""Dates, hours and names that are possible but unlikely. Each warning gives the other reading."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby

from .calendar import Calendar, without
from .dates import WEEK
from .shifts import DAY, HOUR, OTHER_DAYS, Span, shifts_by_day
from .words import listed

SERIAL_ZERO = datetime(1899, 12, 30)  # from which a spreadsheet counts its days
LIKELY_DUE = (datetime(2020, 1, 1), datetime(2040, 1, 1))  # in a shop with no start_date
LIKELY_LEAD = timedelta(days=730)  # from start_date to the due date, at most
LONGEST_SHIFT = 18 * HOUR  # 06:00-24:00; anything longer but a whole day is rare
LONGEST_NIGHT = 13 * HOUR  # a night of twelve hours, and its break
LONGEST_BREAK = 2 * HOUR
DAWN = 5 * HOUR  # few day shifts begin before this
HALF_DAY = 12 * HOUR
_ONE_OF_SEVERAL = r"(?P<task>.*?[^\W\d_])(?:[\W_]+(?:[a-h]|i{1,3}|iv|left|right)|[\W_]*0?\d)\)?"
_NO_TASK = r".{1,2}|machine|maschine|(work ?)?station|stage|step|operation|process|work cent(re|er)"


def parallel_doubts(names: list[str]) -> Iterator[str]:
    """For machines in a row, such as Sew A and Sew B, that may stand side by side."""
    for task, group in groupby(names, _task):
        alike = list(group)
        if task and len(set(alike)) > 1:
            yield (
                f"{listed(alike):.200} are run one after the other, so every part visits each. If "
                f"they work side by side, give them as one machine with operators = {len(alike)}."
            )


def _task(name: str) -> str:
    """The "sew" of Sew A, Sew #2 or Sew (left). A name such as Machine 1 tells of no task."""
    found = re.fullmatch(_ONE_OF_SEVERAL, name.lower())
    task = found["task"] if found else ""
    return "" if re.fullmatch(_NO_TASK, task) else task


def date_doubts(key: str, number: float, start_date: datetime | None) -> Iterator[str]:
    """For a date that was given as a number, which may be a date that has lost its format."""
    if meant := _as_serial(number, start_date) or _as_digits(number):
        spelling = f"{meant:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        needs = "" if start_date else ", and give a start_date"
        yield (
            f"{key} = {number:.10g} is read as working time. If it is a date that has lost "
            f"its format, write it as {spelling}{needs}."
        )


def _as_serial(number: float, start_date: datetime | None) -> datetime | None:
    first, last = (start_date, start_date + LIKELY_LEAD) if start_date else LIKELY_DUE
    is_round = number % 100 == 0 or number % 60 == 0
    in_range = (first - SERIAL_ZERO).days <= number <= (last - SERIAL_ZERO).days
    if not in_range or (is_round and not start_date):
        return None
    return SERIAL_ZERO + timedelta(minutes=round(number * 24 * 60))


def _as_digits(number: float) -> datetime | None:
    """20270308 as 8 March 2027."""
    if number % 1 or not 2000_01_01 <= number <= 2099_12_31:
        return None
    try:
        return datetime.fromisoformat(f"{number:.0f}")
    except ValueError:
        return None


def calendar_doubts(calendar: Calendar) -> list[str]:
    by_day = shifts_by_day(calendar.shifts)
    days_differ = calendar.workdays != WEEK or calendar.holidays or by_day.keys() - {OTHER_DAYS}
    doubts: list[str] = []
    for shifts in filter(None, by_day.values()):
        doubts += _long_shifts(shifts)
        doubts += _afternoon_at_night(shifts)
        if days_differ:  # or else it does not matter to which day the morning belongs
            doubts += _split_night(shifts)
    all_shifts = [span for shifts in by_day.values() for span in shifts] or [Span(0, DAY)]
    for span in shifts_by_day(calendar.breaks).get(OTHER_DAYS, []):
        doubts += _odd_break(span, all_shifts)
    doubts += _days_at_odds(calendar)
    return list(dict.fromkeys(doubts))


def _long_shifts(shifts: list[Span]) -> Iterator[str]:
    for shift in shifts:
        if _may_end_after_noon(shift):
            meant = Span(shift.begin, shift.end - HALF_DAY)
        elif not LONGEST_SHIFT < shift.length < DAY:
            continue
        elif shift.end > DAY:
            meant = Span(shift.end - DAY, shift.begin)
        else:
            meant = Span(shift.begin + HALF_DAY, shift.end)
        yield f"The shift {shift} lasts {shift.length / HOUR:.3g} hours. Did you mean {meant}?"


def _may_end_after_noon(span: Span) -> bool:
    """Whether it is such as 08:00-04:00, which on a 12-hour clock ends on the same day."""
    return span.begin < 13 * HOUR and span.end > DAY and HALF_DAY < span.length < DAY


def _afternoon_at_night(shifts: list[Span]) -> Iterator[str]:
    first, last = shifts[0], shifts[-1]
    meant = first.moved(HALF_DAY)
    if first != last and first.begin < DAWN and 0 <= meant.begin - last.end <= LONGEST_BREAK:
        yield (
            f"The shift {first} is read on the 24-hour clock, and so runs at night. If it follows "
            f"{last} in the afternoon, write {meant}."
        )


def _split_night(shifts: list[Span]) -> Iterator[str]:
    morning, evening = shifts[0], shifts[-1]
    pause = Span(evening.end, morning.begin + DAY)
    night = Span(evening.begin, morning.end + DAY)
    if morning.begin < DAWN and 0 <= pause.length <= HOUR and night.length <= LONGEST_NIGHT:
        with_break = f" with the break {pause}" if pause.length else ""
        yield (
            f"The shift {morning} belongs to the day on which it begins, and not to the night of "
            f"{evening}: it runs on the mornings of working days. If they are one night that "
            f"passes midnight, write the shift {night}{with_break}."
        )


def _odd_break(span: Span, shifts: list[Span]) -> Iterator[str]:
    def falls_in_a_shift(span: Span) -> bool:
        cuts = [span.moved(offset) for offset in (-DAY, 0, DAY)]
        return any(without([shift], cuts) != [shift] for shift in shifts)

    if span.length > HALF_DAY and span.end > DAY:
        shorter = Span(span.begin, span.end - HALF_DAY)
        meant = shorter if _may_end_after_noon(span) else Span(span.end - DAY, span.begin)
        yield f"The break {span} lasts {span.length / HOUR:.3g} hours. Did you mean {meant}?"
    elif not falls_in_a_shift(span):
        later = span.moved(HALF_DAY)
        may_be_later = later.end <= DAY and falls_in_a_shift(later)
        advice = f" Did you mean {later}?" if may_be_later else ""
        yield f"The break {span} falls in no shift, and so has no effect.{advice}"


def _days_at_odds(calendar: Calendar) -> Iterator[str]:
    """Weekdays that only one of `shifts` and `workdays` opens. They are closed."""
    by_day = shifts_by_day(calendar.shifts)
    if not by_day or calendar.workdays == WEEK:
        return
    if days := [day for day in WEEK if by_day.get(day) and day not in calendar.workdays]:
        yield f"The shifts of {', '.join(days)} are not worked, since workdays leaves that out."
    unnamed = [day for day in calendar.workdays if day not in by_day]
    if unnamed and OTHER_DAYS not in by_day:
        yield f"The shop is closed on {', '.join(unnamed)}, for which shifts gives no hours."
