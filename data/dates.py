"""Dates, shifts and days of the week, as people write them. A ValueError says what is amiss."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAY = 24 * 3600
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TO = r" ?(?:-|\.\.|\bto\b|\bthrough\b) ?"
_AND = r"[,;+&/|\s]+|\band\b"
_HOUR = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)? ?([ap]m)?"
_YEAR = r"(?<![\d.,:])\d{4}(?!\d)|(?<=\d\.)\d{4}(?!\d)"
# A comma parts two dates unless a year or a weekday stands alone by it, and so does a space
# between two that are all figures.
_BETWEEN_DATES = (
    r"[;+|&]|(?<=\d),(?! ?\d{4} ?(?:$|[,;]|to ))|(?:(?<=[-/.]\d\d)|(?<=[-/.]\d{4})) (?=\d+[-/.])"
)


def looks_like_date(given: Any) -> bool:
    """Whether `given` is meant as a day on the calendar, rather than as a length of time."""
    months = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    pattern = rf"\d+([-/])\d+\1\d|\d\.\d\d?\.\d|\b({months})|年"
    return isinstance(given, date) or bool(
        isinstance(given, str) and re.search(pattern, _plain(given[:80]))
    )


def parse_date(given: Any) -> date:
    """A `datetime`, or a `date` where no time of day is given."""
    moment = _from_text(given) if isinstance(given, str) else given
    if not isinstance(moment, date):
        raise ValueError(f"must be a date, such as 2027-03-05 (got {given!r:.40})")
    if not 1900 < moment.year < 9000:
        raise ValueError(f"the year {moment.year} is out of range")
    if not isinstance(moment, datetime):
        return moment
    if moment.tzinfo:
        raise ValueError(f"must be the shop's wall clock, with no zone (got {given})")
    return datetime(*moment.timetuple()[:6])


def _from_text(given: str) -> date | None:
    from dateutil import parser

    text = re.sub(r"(\d+)年(\d+)月(\d+)日", r"\1-\2-\3 ", _plain(given)[:80]).upper()
    if not re.search(_YEAR, text):
        raise ValueError(f"must be a date with its year in full, as in 2027-03-05 (got {given!r})")
    # Whatever the text leaves open shows as a difference between two readings.
    year_first = bool(re.match(r"\D*\d{4}", text))
    try:
        one, other = (
            parser.parse(text, default=default, dayfirst=swap and not year_first, tzinfos=_zone)
            for default, swap in ((datetime(2000, 1, 1, 0), False), (datetime(2004, 3, 2, 1), True))
        )
    except (ValueError, OverflowError):
        return None
    if one.date() != other.date():
        if (one.year, one.month, one.day) != (other.year, other.day, other.month):
            return None
        raise ValueError(
            f"the day and month of {given!r} could be swapped; "
            f"write {other:%Y-%m-%d} for {other.day} {other:%B}, "
            f"or {one:%Y-%m-%d} for {one.day} {one:%B}"
        )
    if {_weekday(word) for word in re.findall("[a-z]+", text.lower())} - {None, one.weekday()}:
        raise ValueError(f"{given!r} names the wrong day: it is a {one:%A}")
    return one if one.hour == other.hour else one.date()


def _zone(name: str | None, offset: int | None) -> int | None:
    """Any zone at all, known or not, so that it is refused."""
    return None if name is None and offset is None else 0


def parse_start(given: Any) -> datetime:
    moment = parse_date(given)
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def parse_holidays(given: Any) -> tuple[date, ...]:
    """Dates, and ranges such as "2027-12-24 to 2027-12-31"."""
    days: set[date] = set()
    for item in _items(given, _BETWEEN_DATES):
        ends = re.split(r" (?:to|-) |\.\.", item, maxsplit=1) if isinstance(item, str) else [item]
        first, last = (parse_start(end) for end in (ends[0], ends[-1]))
        if first.time() != time() or last.time() != time():
            raise ValueError(f"must be whole days, with no time (got {item})")
        if not 0 <= (last - first).days <= 366:
            raise ValueError(f"a range must run forward, for a year at most (got {item!r})")
        days.update(first.date() + timedelta(n) for n in range((last - first).days + 1))
    return tuple(sorted(days))


def parse_workdays(given: Any) -> tuple[str, ...]:
    """Days by name, and ranges such as "mon-fri", in the order of the week."""
    days: set[int] = set()
    for item in _items(given, _AND, ranges=True):
        ends = [_weekday(end) for end in str(item).split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise ValueError(f"must be days from mon to sun, or as in mon-fri (got {item!r:.40})")
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    if not days:
        raise ValueError("none are given")
    return tuple(WEEK[day] for day in sorted(days))


def parse_shifts(given: Any) -> tuple[str, ...]:
    """Spans, each as "06:00-14:00", in the order of the day."""
    spans = sorted(span(item) for item in _items(given, r"(?! ?[ap]m)(?:" + _AND + ")", True))
    names = [f"{_hour(begin)}-{_hour(end if end == DAY else end % DAY)}" for begin, end in spans]
    following = [*spans, *((begin + DAY, end) for begin, end in spans[:1])]
    for place, ((_, end), (begin, _)) in enumerate(pairwise(following)):
        if begin < end:
            raise ValueError(
                f"{names[place]} and {names[(place + 1) % len(names)]} overlap; "
                "end the one where the other begins"
            )
    return tuple(names)


def split_night(shifts: tuple[str, ...]) -> bool:
    """Whether the day's first shift seems to be the last one, going on after a short break."""
    if len(shifts) < 2:
        return False
    (begin, _), (_, end) = span(shifts[0]), span(shifts[-1])
    return end >= DAY and end < DAY + begin <= end + 3600 and begin < 5 * 3600


def span(shift: Any) -> tuple[int, int]:
    """A shift's begin and end, in seconds from the midnight before it begins."""
    found = re.fullmatch(f"{_HOUR}-{_HOUR}", str(shift))
    with suppress(ValueError):
        if found:
            begin, end = _seconds(*found.groups()[:3]), _seconds(*found.groups()[3:])
            twelve_hour = end < begin < 13 * 3600 and len(found[4]) == 1 and not found[6]
            if begin < DAY and not twelve_hour and bool(found[3]) == bool(found[6]):
                return begin, end if end > begin else end + DAY
    raise ValueError(f"must be spans on the 24-hour clock, as in 06:00-14:00 (got {shift!r:.40})")


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute or 0)
    if seconds > DAY or (half and int(hour) > 12):
        raise ValueError(hour)
    return seconds


def _hour(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"


def _weekday(word: str) -> int | None:
    word = word.rstrip(".")
    return next((n for n, name in enumerate(_NAMES) if word[1:] and name.startswith(word)), None)


def _items(given: Any, between: str, ranges: bool = False) -> list[Any]:
    """The items of a list, or of a text that holds several."""
    several = isinstance(given, Iterable) and not isinstance(given, str | dict)
    items = []
    for item in given if several else [given]:
        if isinstance(item, str):
            text = re.sub(r"""[\[\]"']""", "", _plain(item.strip().replace("\n", ";")))
            parts = re.split(between, re.sub(_TO, "-", text) if ranges else text)
            items += [part.strip() for part in parts if part.strip()]
        else:
            items.append(item)
    return items


def _plain(text: str) -> str:
    return " ".join(re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text)).lower().split())
