"""Times that carry a unit, such as "90 s" or "0:01:30", and the one unit that they all come to."""

import datetime as dt
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Self

from .errors import TwoReadings
from .numbers import parse_number
from .validation import FieldError, Location

CLOCK = "h:mm:ss"  # the unit of a time as a stopwatch shows it, which is counted in seconds
MILLISECONDS = {"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000, CLOCK: 1000}
TIME_UNITS = ("s", "min", "h")  # those that results can be in
_SPELLINGS = {
    "ms": "ms|msecs?|milliseconds?",
    "s": "s|secs?|sek|seg|seconds?|sekunden?|secondes?|segundos?|detik",
    "min": "m|mn|mins?|minute[ns]?|minutos?|menit",
    "h": "h|hrs?|hours?|std|stunden?|heures?|horas?|jam",
    "shifts": "shifts?",
    "days": "d|days?",
    "weeks": "wks?|weeks?",
    "months": "months?",
    "years": "yrs?|years?",
}
_TERM = r"([+-]?[\d.,](?:[\d.,' ]*\d)?(?:e[+-]?\d+)?) ?([^\W\d_]+)\.? ?"
_CLOCK = r"(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?) ?([^\W\d_]*)"
_TIMEDELTA = r"(\d+) days?,? (\d+:\d\d:[0-5]\d(?:\.\d+)?)"  # as pandas and Python write one


class Time(float):
    """A number of `unit`s. Arithmetic gives a bare number, so `convert` it first."""

    unit: str

    def __new__(cls, value: float, unit: str) -> Self:
        time = super().__new__(cls, value)
        time.unit = unit
        return time

    def __reduce__(self) -> tuple[Any, ...]:
        return Time, (float(self), self.unit)

    def __eq__(self, other: object) -> bool:
        return getattr(other, "unit", self.unit) == self.unit and float(self) == other

    __hash__ = float.__hash__

    def __repr__(self) -> str:
        if self.unit != CLOCK:
            return f"{repr(float(self)).removesuffix('.0')} {self.unit}"
        minutes, seconds = divmod(float(self), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")


@lru_cache(1024)
def unit_named(word: str) -> str | None:
    """The unit that `word` spells: "min" for "Minutes"."""
    word = word.strip(" .").lower()
    return next((unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, word)), None)


def unit_of(time: float) -> str | None:
    return time.unit if isinstance(time, Time) else None


def parse_time(given: Any, mark: str | None = "", unit: str | None = None) -> Any:
    """A `Time` if `given` states a unit, and else `given` itself. A ValueError says what is amiss.

    `mark` is the decimal mark, as `parse_number` takes it. `unit` tells what leads in "1:30".
    """
    if isinstance(given, dt.time):
        given = dt.datetime.combine(dt.date.min, given, None) - dt.datetime.min
    if isinstance(given, dt.timedelta):
        return Time(given.total_seconds(), CLOCK)
    if not isinstance(given, str):
        return given
    text = " ".join(unicodedata.normalize("NFKC", given[:80]).lower().split())
    if elapsed := re.fullmatch(_TIMEDELTA, text):
        return Time(24 * 3600 * int(elapsed[1]) + parse_time(elapsed[2]), CLOCK)
    if clock := re.fullmatch(_CLOCK, text):
        return _from_clock(given, clock, unit)
    if not re.fullmatch(f"(?>{_TERM})+", text) or re.fullmatch(r"[\d.,+-]+e[+-]?\d+", text):
        return given
    terms = []
    for number, word in re.findall(_TERM, text):
        if not (named := unit_named(word)):
            raise ValueError(f"the unit of {given[:40]!r} is not known; use s, min or h")
        terms.append(Time(parse_number(number, mark), named))
    if len(terms) == 1:
        return terms[0]
    if len({term.unit for term in terms}) < len(terms) or min(terms) < 0:
        raise ValueError(f"must be one time, such as 1 h 30 min (got {given[:40]!r})")
    return Time(sum(convert(term, "s") for term in terms), CLOCK)


def _from_clock(given: str, clock: re.Match[str], unit: str | None) -> Time:
    hours, middle, last, word = clock.groups()
    seconds = 60 * int(middle) + float(last.replace(",", "."))
    leading = unit_named(word) if word else unit
    if (word and leading not in ("h", "min")) or (hours and int(middle) > 59):
        raise ValueError(f"must be a length of time, such as 0:01:30 (got {given!r})")
    if hours:
        return Time(3600 * int(hours) + seconds, CLOCK)
    if leading in ("h", "min"):
        return Time(seconds / 60, leading)
    if not last.isdigit():  # only seconds have decimals
        return Time(seconds, CLOCK)
    cause = f"{given!r} could be hours or minutes; write '{given} h' or '{given} min'"
    raise TwoReadings(cause, "mm:ss", "h:mm")


def convert(time: float, unit: str | None) -> float:
    """`time` as a bare number of `unit`s. One that is bare already stays as it is."""
    if not isinstance(time, Time) or time.unit == unit:
        return float(time)
    for name in (time.unit, unit):
        if name not in MILLISECONDS:
            raise ValueError(_no_way(time, name, unit))
    return time * MILLISECONDS[time.unit] / MILLISECONDS[str(unit)]


def _no_way(time: float, odd: str | None, unit: str | None) -> str:
    cause = "have no fixed working length" if odd in _SPELLINGS else "is not a known unit"
    return f"{time} cannot be put in {unit}, since {odd} {cause}; use one unit, or s, min and h"


def _key(where: Location) -> str | int:
    """The key that a time stands under. That of a machine or an order may have an item after it."""
    return where[2] if len(where) > 2 else where[-1]


def common_unit(times: Mapping[Location, float]) -> str | None:
    """The unit of a shop that has no `time_unit`: the only one stated, or that of the set-ups.

    A bare number passes only where all set-ups and unit times state one and the same unit.
    """
    stated = {where: time.unit for where, time in times.items() if isinstance(time, Time)}
    units = list(dict.fromkeys(stated.values()))
    if not units:
        return None
    if len(units) > 1 and (odd := [w for w, unit in stated.items() if unit not in MILLISECONDS]):
        other = next(unit for unit in units if unit != stated[odd[0]])
        raise FieldError(odd[0], _no_way(times[odd[0]], stated[odd[0]], other))
    single = len(units) == 1 and units != [CLOCK]
    for where, time in times.items():
        if where not in stated and time and (not single or _key(where) in ("setup", "unit_time")):
            raise FieldError(
                where,
                f"{time:g} has no unit, while other times are in {' and '.join(units)}; "
                f"give time_unit (s, min or h), or a unit as in '{time:g} min'",
            )
    if single:
        return units[0]
    setups = Counter(u for where, u in stated.items() if _key(where) == "setup" and u != CLOCK)
    unit = setups.most_common(1)[0][0] if setups else "min"
    return "s" if unit == "ms" else unit
