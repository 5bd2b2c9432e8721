"""Dates and days of the week, as people write them. A ValueError says what is amiss."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial
from typing import Any

WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DATE_KEYS = ("start_date", "due_date", "release_date", "holidays", "shifts")
TO = r"(?:-+|~|\.\.|\b(?:to|till?|until|through|thru)\b)"  # between the ends of a range
AND = r"[,;+&/|\s]+|\band\b"  # between the items of a list
FIGURES_DATE = (
    r"(?<!\d)(?:\d{4}[./-]\d\d?[./-]\d\d?"
    r"|(?P<first>\d\d?)(?P<mark>[./-])(?P<second>\d\d?)(?P=mark)(?P<year>\d{4}))(?!\d)"
)
_ISO = r"\d{4}-\d\d-\d\d(?P<clock>[T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?"
_YEAR = r"(?<![\d.,:])\d{4}(?!\d)|(?<=\d\.)\d{4}(?!\d)"
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_SETS_OF_DAYS = {r"weekdays?": "mon-fri", r"weekends?": "sat-sun", r"daily|every ?day": "mon-sun"}
# A comma parts two dates unless a year or a weekday stands alone by it, and so does a space
# between two that are all figures.
_BETWEEN_DATES = (
    r"[;+|&]|(?<=\d),(?! ?\d{4} ?(?:$|[,;-]|to ))|(?:(?<=[-/.]\d\d)|(?<=[-/.]\d{4})) (?=\d+[-/.])"
)


@lru_cache(1024)
def plain_text(text: str) -> str:
    """`text` in lower case, with one kind of space and of dash, and with "a.m." as "am"."""
    text = re.sub("[‐-―−〜]", "-", unicodedata.normalize("NFKC", text)).lower()
    text = re.sub(r"(?<=[\d ])([ap])\. ?m\b\.?", r"\1m", text)
    return " ".join(text.split())


def list_items(given: Any) -> list[Any]:
    """The items of a list, or `given` alone. Text is made plain, and loses brackets and quotes."""
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return [
        re.sub(r"""[\[\]"']|\bfrom\b""", "", plain_text(item.strip().replace("\n", ";"))).strip()
        if isinstance(item, str)
        else item
        for item in (given if several else [given])
    ]


def looks_like_date(given: Any) -> bool:
    """Whether `given` is meant as a day on the calendar, rather than as a length of time."""
    if not isinstance(given, str):
        return isinstance(given, date)
    pattern = rf"\d+([-/])\d+\1\d|\d\.\d\d?\.\d|\b({_MONTHS})|年"
    may_be = len(given) >= len("1/1/1") and re.search(r"\d", given)
    return bool(may_be and re.search(pattern, plain_text(given[:80])))


def parse_date(given: Any) -> date:
    """A `datetime` to the second, or a `date` where no time of day is given."""
    moment = parse_moment(given)
    return datetime(*moment.timetuple()[:6]) if isinstance(moment, datetime) else moment


def parse_moment(given: Any) -> date:
    """As `parse_date`, but with any fraction of a second."""
    moment = _from_text(given) if isinstance(given, str) else given
    if not isinstance(moment, date):
        raise ValueError(f"must be a date, such as 2027-03-05 (got {given!r:.40})")
    if not 1900 < moment.year < 9000:
        raise ValueError(f"the year {moment.year} is out of range")
    if isinstance(moment, datetime) and moment.tzinfo:
        raise ValueError(f"must be the shop's wall clock, with no zone (got {given})")
    return moment


def parse_start(given: Any) -> datetime:
    moment = parse_date(given)
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def _from_text(given: str) -> date | None:
    text = re.sub(r"(\d+)年(\d+)月(\d+)日", r"\1-\2-\3 ", plain_text(given)[:80]).upper()
    if end_of_day := re.fullmatch(r"(.*\d),?[T ]24:00(:00)?", text):
        return parse_start(end_of_day[1]) + timedelta(days=1)
    if iso := re.fullmatch(_ISO, text):
        try:
            return datetime.fromisoformat(text) if iso["clock"] else date.fromisoformat(text)
        except ValueError:
            return None
    if not re.search(_YEAR, text):
        raise ValueError(f"must be a date with its year in full, as in 2027-03-05 (got {given!r})")
    return _from_free_text(text, given)


def _from_free_text(text: str, given: str) -> date | None:
    """Read `text` twice, under other defaults. Whatever it leaves open shows as a difference."""
    from dateutil import parser

    parse = partial(parser.parse, text, tzinfos=_any_zone)
    year_first = re.match(r"\D*\d{4}", text)
    try:
        one = parse(default=datetime(2000, 1, 1, 0))
        other = parse(default=datetime(2004, 3, 2, 1), dayfirst=not year_first)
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
    named_days = {weekday(word) for word in re.findall("[a-z]{2,}", text.lower())}
    if named_days - {None, one.weekday()}:
        raise ValueError(f"{given!r} names the wrong day: it is a {one:%A}")
    return one if one.hour == other.hour else one.date()


def _any_zone(name: str | None, offset: int | None) -> int | None:
    """Any zone at all, known or not, so that it is refused."""
    return None if name is None and offset is None else 0


def with_settled_dates(fields: dict[str, Any]) -> dict[str, Any]:
    """An instance's `fields`, with their dates and their orders' as `settled_dates` gives them."""
    orders = fields.get("orders")
    orders = orders if isinstance(orders, list) and all(type(o) is dict for o in orders) else []
    records = [fields, *orders]
    dates = settled_dates([{key: r[key] for key in DATE_KEYS if key in r} for r in records])
    fields, *orders = (record | own for record, own in zip(records, dates, strict=True))
    return fields | {"orders": orders} if orders else fields


def settled_dates(given: Any) -> Any:
    """`given` with 01.03.2027 as 2027-03-01, if another of its dates is such as 15.03.2027.

    Dates settle each other only if they have the same mark between their figures, and all agree.
    """
    day_first: dict[str, set[bool]] = {}

    def note_order(found: re.Match[str]) -> str:
        if found["mark"] and max(int(found["first"]), int(found["second"])) > 12:
            day_first.setdefault(found["mark"], set()).add(int(found["first"]) > 12)
        return found[0]

    def as_iso(found: re.Match[str]) -> str:
        orders = day_first.get(found["mark"], set())
        if len(orders) != 1:
            return found[0]
        day, month = ("first", "second") if True in orders else ("second", "first")
        return f"{found['year']}-{found[month]:0>2}-{found[day]:0>2}"

    _rewrite_dates(given, note_order)
    return _rewrite_dates(given, as_iso)


def _rewrite_dates(given: Any, rewrite: Callable[[re.Match[str]], str]) -> Any:
    if isinstance(given, str):
        return re.sub(FIGURES_DATE, rewrite, given)
    if isinstance(given, dict):
        return dict(_rewrite_dates(list(given.items()), rewrite))
    if isinstance(given, list | tuple):
        return [_rewrite_dates(item, rewrite) for item in given]
    return given


def parse_holidays(given: Any) -> tuple[date, ...]:
    """Dates, and ranges such as "2027-12-24 to 2027-12-31"."""
    days: set[date] = set()
    for item in _split(given, _BETWEEN_DATES):
        first, last = map(parse_start, _ends(item))
        if first.time() != time() or last.time() != time():
            raise ValueError(f"must be whole days, with no time (got {item})")
        if not 0 <= (last - first).days <= 366:
            raise ValueError(f"a range must run forward, for a year at most (got {item!r})")
        days.update(first.date() + timedelta(n) for n in range((last - first).days + 1))
    return tuple(sorted(days))


def _ends(item: Any) -> tuple[Any, Any]:
    """The first and last date of a range. Dates have dashes too, so each end must hold a year."""
    if isinstance(item, str):
        for to in re.finditer(TO, item[:200]):
            first, last = item[: to.start()].strip(), item[to.end() :].strip()
            if all(looks_like_date(end) and re.search(_YEAR, end) for end in (first, last)):
                return first, last
    return item, item


def parse_workdays(given: Any) -> tuple[str, ...]:
    """Days by name, and ranges such as "mon-fri" or "M-F", in the order of the week."""
    days: set[int] = set()
    for item in _split([_with_plain_ranges(str(text)) for text in list_items(given)], AND):
        ends = [weekday(end) for end in item.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise ValueError(f"must be days from mon to sun, or as in mon-fri (got {item!r:.40})")
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    if not days:
        raise ValueError("none are given")
    return tuple(WEEK[day] for day in sorted(days))


def _with_plain_ranges(text: str) -> str:
    for words, days in _SETS_OF_DAYS.items():
        text = re.sub(rf"\b(?:{words})\b", days, text)
    return re.sub(f" ?{TO} ?", "-", text)


def weekday(word: str) -> int | None:
    """0 for "monday", "mondays", "mon." or "m". None if the word begins no day's name, or two."""
    word = word.rstrip(".")
    days = [number for number, name in enumerate(DAY_NAMES) if f"{name}s".startswith(word)]
    return days[0] if len(days) == 1 else None


def _split(given: Any, between: str) -> list[Any]:
    """The items of a list, each text among them split at `between`."""
    items: list[Any] = []
    for item in list_items(given):
        if isinstance(item, str):
            items += filter(None, map(str.strip, re.split(between, item)))
        else:
            items.append(item)
    return items
