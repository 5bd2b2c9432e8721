"""The time axis of a chart: working time, with a narrow band wherever the shop is closed."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from ...data.calendar import Calendar
from ...model import Schedule
from ...model.curves import Array
from ...solvers import Result
from ..figures import label
from ..wording.times import day, seconds_in

CLOSED = "#ece7dc"
_STEPS = [1, 5, 15, 30] + [60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 240, 360)]
_HOUR_LABEL, _DAY_LABEL = 0.5, 0.85  # the inches that each takes


def schedule_of(result: Result) -> Schedule:
    if result.schedule is None:
        raise ValueError(f"there is no schedule to draw: the status is {result.status}")
    return result.schedule


def machine_label(schedule: Schedule, machine: int, separator: str = ", ", most: int = 32) -> str:
    """The machine's name, in `most` characters, and its crew if it has one."""
    name = label(schedule.instance.machines[machine].name)
    if len(name) > most:
        name = name[: most - 1] + "…"
    crews = schedule.formulation.stations.operators[machine]
    smallest, largest = int(crews.min()), int(crews.max())
    crew = f"crew of {largest}" if smallest == largest else f"crew of {smallest}–{largest}"
    return name if largest == 1 else name + separator + crew


def width_for(batches: float) -> float:
    return float(np.clip(8 + batches / 8, 10, 22))


class Timeline:
    """Places along an axis that is cut into `strips`, each of them `inches` long.

    Drawn to scale, nights and weekends would leave a quarter of the room for the work.
    """

    def __init__(self, schedule: Schedule, inches: float, strips: int = 1) -> None:
        instance = schedule.instance
        self.calendar, self.unit = instance.calendar, instance.time_unit
        self.first = float((schedule.start - np.nan_to_num(schedule.setup)).min())
        self.last = max(instance.due_date, float(schedule.end.max()))
        self.closed: list[tuple[datetime, datetime]] = []
        self.least_hours = 0.0
        self.pauses = widths = np.zeros(0)
        if calendar := self.calendar:
            self.closed = calendar.closed(calendar.start_at(self.first), calendar.end_at(self.last))
            hours = np.array([(end - begin) / timedelta(hours=1) for begin, end in self.closed])
            widths = np.select([hours > 24, hours > 3], [0.3, 0.15], 0.05) / (inches * strips)
            # Over months there is no room for every break, and then none for every night.
            self.least_hours = next(h for h in (0, 3, 24, np.inf) if widths[hours > h].sum() < 0.8)
            shown = hours > self.least_hours
            self.pauses = np.array([calendar.working_time(begin) for begin, _ in self.closed])[
                shown
            ]
            widths = widths[shown] * (self.last - self.first) / max(4 * widths[shown].sum(), 1)
        self._before = np.r_[0, np.cumsum(widths)]
        span = self.last - self.first + self._before[-1]
        self.inch = span / (inches * strips)
        edges = self.first + np.linspace(0, span, strips + 1)
        self.windows = list(pairwise(edges))
        self._noise = 1e-6 * float(schedule.duration.mean())

    def start(self, times: Any) -> Array:
        """Where work starts at these working times: on a boundary, after the band."""
        return times + self._before[np.searchsorted(self.pauses, times + self._noise)]

    def end(self, times: Any) -> Array:
        return times + self._before[np.searchsorted(self.pauses, times - self._noise)]

    def strip_of(self, place: float) -> int:
        """The strip that holds `place`. Each edge belongs to the strip that ends there."""
        return sum(place > right for _, right in self.windows[:-1])

    def pieces(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """The place and the width of each stretch of one bar, which pauses at every band."""
        inside = self.pauses[
            (start + self._noise < self.pauses) & (self.pauses < end - self._noise)
        ]
        for begin, until in zip([start, *inside], [*inside, end], strict=True):
            yield float(self.start(begin)), until - begin

    def shade(self, axes: Any) -> None:
        if len(self.pauses):
            bands, across = (
                np.c_[self.end(self.pauses), np.diff(self._before)],
                axes.get_xaxis_transform(),
            )
            axes.broken_barh(bands, (0, 1), transform=across, color=CLOSED, lw=0, zorder=0)

    def mark(self, axes: Any, strip: int = 0) -> None:
        """Set the limits and the ticks of `axes` for a strip."""
        left, right = self.windows[strip]
        margin = 0.06 * self.inch
        axes.set_xlim(
            left - margin * (strip == 0), right + margin * (strip == len(self.windows) - 1)
        )
        if self.calendar:
            ticks = self._ticks(self.calendar, left, right)
            axes.set_xticks(list(ticks), list(ticks.values()), fontsize=9)

    @property
    def label(self) -> str:
        return "" if self.calendar else f"Time ({self.unit})" if self.unit else "Time"

    def _ticks(self, calendar: Calendar, left: float, right: float) -> dict[float, str]:
        """Each day's first time with its date, and then what hours of it there is room for."""
        least = _HOUR_LABEL * self.inch * seconds_in(calendar.time_unit)
        step = next((step for step in _STEPS if step >= least), 24 * 3600)
        opens = [calendar.start_at(self.first), *(end for _, end in self.closed)]
        closes = [*(begin for begin, _ in self.closed), calendar.end_at(self.last)]
        days: dict[date, list[tuple[float, str]]] = {}
        for opening, closing in zip(opens, closes, strict=True):
            for moment in _round_times(opening, closing, step):
                place = float(self.start(calendar.working_time(moment)))
                if left - self.inch / 20 <= place <= right:
                    hour = f"{moment:%H:%M:%S}" if step < 60 else f"{moment:%H:%M}"
                    days.setdefault(moment.date(), []).append((place, hour))
        ticks: dict[float, str] = {}

        def has_room(place: float, inches: float) -> bool:
            return all(abs(place - other) >= 0.99 * inches * self.inch for other in ticks)

        hours = []
        for today in [*list(days)[1:], *list(days)[:1]]:  # the first may be the tail of a day
            (place, hour), *later = days[today]
            if has_room(place, _DAY_LABEL):
                ticks[place] = f"{hour}\n{day(today)}"
                hours += later
        for place, hour in hours:
            if has_room(place, _DAY_LABEL if step < 60 else _HOUR_LABEL):
                ticks[place] = hour
        return dict(sorted(ticks.items()))


def _round_times(opening: datetime, closing: datetime, step: int) -> Iterator[datetime]:
    """`opening`, and then each multiple of `step` seconds on the clock until `closing`."""
    moment, stride = opening, timedelta(seconds=step)
    while moment < closing:
        yield moment
        moment += stride - (moment - datetime.combine(moment.date(), time())) % stride
