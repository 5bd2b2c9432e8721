"""Shifts and breaks, as people write them. A ValueError says what is amiss.

An instance holds each as text, such as "06:00-14:00". A shift that is for some days only begins
with them: "mon-thu 07:00-15:30", "2027-03-06 08:00-11:00" or "fri closed".
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from .dates import (
    FIGURES_DATE,
    TO,
    WEEK,
    list_items,
    looks_like_date,
    parse_holidays,
    parse_workdays,
)

HOUR = 3600
DAY = 24 * HOUR
OTHER_DAYS = "other days"  # the day of the shifts that name none
CLOSED = r"\b(?:closed|off)\b"
_TIME = r"(?:\d\d?(?:[:.h]?[0-5]\d(?::00)?)?(?: ?(?:[ap]m|noon|h|hrs|uhr)\b)?|noon|midnight)"
SPAN = rf"(?<!\d)(?P<begin>{_TIME}) ?{TO} ?(?P<end>{_TIME})(?!\d)"
_BETWEEN = r"^(?:[\s,;+&/|:=(){}]|and\b)+|(?:[\s,;+&/|:=(){}]|\band)+$"

Day = str | date  # one of WEEK, a date, or OTHER_DAYS


class Span(NamedTuple):
    """A stretch of the clock, in seconds from the midnight that begins its day."""

    begin: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.begin

    def moved(self, seconds: int) -> "Span":
        return Span(self.begin + seconds, self.end + seconds)

    def __str__(self) -> str:
        times = (time if time <= DAY else time - DAY for time in self)
        return "-".join(f"{time // HOUR:02}:{time // 60 % 60:02}" for time in times)


def parse_shifts(given: Any) -> tuple[str, ...]:
    """The shifts as an instance holds them: those that name no day, then weekdays, then dates."""
    by_day = shifts_by_day(given)
    named = [(day, by_day[day]) for day in sorted(d for d in by_day if isinstance(d, date))]
    texts = [str(span) for span in by_day.get(OTHER_DAYS, [])]
    for days, spans in [*_runs_of_weekdays(by_day), *named]:
        texts += [f"{days} {span}" for span in spans] or [f"{days} closed"]
    return tuple(texts)


def parse_breaks(given: Any) -> tuple[str, ...]:
    """Spans such as "10:00-10:30", in the order of the day."""
    by_day = shifts_by_day(given)
    if by_day.keys() - {OTHER_DAYS}:
        raise ValueError(
            "are the same on every day; for a break on one day only, give that day two shifts, "
            "as in fri 06:00-12:00, 13:00-15:00"
        )
    return tuple(map(str, by_day.get(OTHER_DAYS, [])))


def shifts_by_day(given: Any) -> dict[Day, list[Span]]:
    """The spans of each day that is named, in order. A day that is named as closed has none."""
    if isinstance(given, Mapping):
        entries = [entry for days, spans in given.items() for entry in _table_entries(days, spans)]
    else:
        entries = [entry for item in list_items(given) for entry in _entries(str(item))]
    by_day: dict[Day, list[Span]] = {}
    for day, span in entries:
        by_day.setdefault(day, []).extend([span] if span else [])
    for day, span in entries:
        if span is None and by_day[day]:
            raise ValueError(f"{day} is closed, and has the hours {by_day[day][0]}; keep one")
    return {day: sorted(spans) for day, spans in by_day.items()}


def parse_days(text: str) -> tuple[Day, ...]:
    """The days that some shifts are for: weekdays, or dates."""
    if looks_like_date(text):
        return parse_holidays(text)
    if len(text) == 1:
        raise ValueError(f"{text!r} could be a day or the name of a shift")
    return parse_workdays(text)


def _table_entries(days: Any, spans: Any) -> list[tuple[Day, Span | None]]:
    """The entries of one key of a table such as {mon-thu = ["07:00-15:30"], fri = []}."""
    parse_days(str(days))  # a key that is no day must not pass for hours
    hours = ", ".join(map(str, list_items(spans))) or "closed"
    return list(_entries(f"{list_items(str(days))[0]} {hours}"))


def _entries(text: str) -> Iterator[tuple[Day, Span | None]]:
    """Each span in `text`, for each of the days that were last named before it."""
    days: tuple[Day, ...] = (OTHER_DAYS,)
    position = 0
    # Dates are matched only so that their dashes are not taken for those of spans.
    for found in re.finditer(f"{FIGURES_DATE}|(?P<hours>{SPAN}|{CLOSED})", text):
        if not found["hours"]:
            continue
        if before := re.sub(_BETWEEN, "", text[position : found.start()]):
            days = _days_before(before, text)
        span = _span(found) if found["begin"] else None
        if span is None and days == (OTHER_DAYS,):
            raise _not_a_span(text)
        yield from ((day, span) for day in days)
        position = found.end()
    if re.sub(_BETWEEN, "", text[position:]):
        raise _not_a_span(text)


def _days_before(words: str, text: str) -> tuple[Day, ...]:
    try:
        return parse_days(words)
    except ValueError:
        if looks_like_date(words):
            raise
        raise _not_a_span(text) from None


def _span(found: re.Match[str]) -> Span:
    begin, end = _seconds(found["begin"]), _seconds(found["end"])
    if begin is None or end is None:
        raise _not_a_span(found[0])
    halves = [bool(re.search("[ap]m", found[side])) for side in ("begin", "end")]
    half_missing = halves[0] != halves[1] and not re.search("noon|midnight", found[0])
    # 9:00-5:00 is on the 12-hour clock, and 09:00-05:00 is a long shift.
    twelve_hour = end < begin < 13 * HOUR and re.fullmatch(r"\d([:.h]?\d\d)*h?", found["end"])
    if half_missing or twelve_hour:
        raise _not_a_span(found[0])
    return Span(begin, end if end > begin else end + DAY)


def _seconds(time: str) -> int | None:
    """The time of day from midnight, or None if there is no such time."""
    if time in ("noon", "midnight"):
        return 12 * HOUR if time == "noon" else 0
    hour, minute = re.findall(r"^(\d\d?)[:.h]?(\d\d)?(?!\d)", time)[0]
    hours = int(hour)
    if time.endswith(("am", "pm")):
        if hours > 12:
            return None
        hours = hours % 12 + (12 if time.endswith("pm") else 0)
    seconds = hours * HOUR + int(minute or 0) * 60
    return seconds if seconds <= DAY else None


def _not_a_span(text: str) -> ValueError:
    return ValueError(
        "must be spans on the 24-hour clock, as in 06:00-14:00, or with their days first, as in "
        f"fri 06:00-12:00 (got {text!r:.60})"
    )


def _runs_of_weekdays(by_day: dict[Day, list[Span]]) -> Iterator[tuple[str, list[Span]]]:
    """Weekdays in a row that have the same spans, named as in "mon-thu"."""
    for spans, run in groupby(WEEK, by_day.get):
        first, *rest = run
        if spans is not None:
            yield f"{first}-{rest[-1]}" if rest else first, spans
