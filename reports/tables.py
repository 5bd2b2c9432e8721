"""A result's tables as text, which the terminal, the web page and LaTeX each lay out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data import Machine
from ..data.by_item import ByItem, entries, for_item
from ..model import Schedule
from ..model.parameters import items_of
from ..solvers import Result
from .noise import duals, own_values
from .wording.objective import is_flow_time, objective_name, stated
from .wording.times import Times, day
from .wording.words import number, short


@dataclass(frozen=True)
class Table:
    """Cells as text, by column heading. The columns in `words` are not numbers.

    `groups` are the rows that begin a new batch or day.
    """

    title: str
    columns: list[tuple[str, list[str]]]
    words: tuple[int, ...] = ()
    groups: frozenset[int] = frozenset()
    note: str = ""

    @property
    def headings(self) -> list[str]:
        return [heading for heading, _ in self.columns]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(cells for _, cells in self.columns), strict=True))


def batches_table(schedule: Schedule, room: int) -> Table:
    """One batch a row, with its start on each machine, or on the first and last if over `room`."""
    machines, times, count = schedule.instance.machines, Times(schedule), schedule.batches
    shown = list(range(len(machines))) if len(machines) <= room else [0, len(machines) - 1][:room]
    columns = [
        ("Order", [str(order + 1) for order in range(count)]),
        ("Batch", [str(count - order) for order in range(count)]),
        ("Size", _sizes(schedule, schedule.sizes[::-1])),
        *(
            (f"Start {machines[j].name[:30]}", list(map(times.start, schedule.start[j, ::-1])))
            for j in shown
        ),
        ("Done", list(map(times.end, schedule.end[-1, ::-1]))),
    ]
    note = "Batches are numbered back from the due date."
    if "setup" not in schedule.left_out and schedule.setup.any():
        note += " A set-up comes before each start."
    if times.unit and not times.calendar:
        note += f" Times are in {times.unit}."
    return Table("Batches", columns, note=note)


def operations_table(schedule: Schedule) -> Table:
    """One operation a row, in working time. A column that an edit has voided is left out."""
    frame, times = schedule.to_frame(), Times(schedule)
    columns = [
        ("Order", list(map(str, frame["order"]))),
        ("Batch", list(map(str, frame["batch"]))),
        ("Size", _sizes(schedule, frame["size"])),
        ("Machine", list(frame["machine"])),
    ]
    for name in ("setup", "start", "end", "wait"):
        columns.append(
            (name.title().replace("Setup", "Set-up"), list(map(times.amount, frame[name])))
        )
    for name in ("first", "last"):
        cells = ["" if np.isnan(time) else short(time, 3) for time in frame[f"{name}_part_time"]]
        columns.append((f"{name.title()} part", cells))
    groups = frozenset(range(0, len(frame), len(schedule.start)))
    note = f"In working time{f', in {times.unit}' if times.unit else ''}."
    note += " Batches are numbered back from the due date."
    return Table("Operations", _filled(columns), (3,), groups, note)


def station_table(schedule: Schedule, machine: int) -> Table:
    """One machine's work, to hand to its operator. A time shows its day if that is a new one."""
    times, calendar = Times(schedule), schedule.instance.calendar
    setup, start, end = (
        grid[machine, ::-1] for grid in (schedule.setup, schedule.start, schedule.end)
    )
    steps = {"Set-up": start - setup} if np.all(setup > 0) else {}
    steps |= {"Start": start, "End": end}
    columns = [
        ("Order", [str(order + 1) for order in range(schedule.batches)]),
        ("Parts", _sizes(schedule, schedule.sizes[::-1])),
    ]
    work = (times.heading("Work"), list(map(times.amount, end - start)))
    title = schedule.instance.machines[machine].name
    if calendar is None:
        columns += [(times.heading(n), list(map(times.amount, ts))) for n, ts in steps.items()]
        return Table(title, [*columns, work], note="In working time, since there is no start_date.")
    moments = {
        name: list(map(calendar.end_at if name == "End" else calendar.start_at, values))
        for name, values in steps.items()
    }
    days = [moment.date() for moment in next(iter(moments.values()))]
    columns.append(("Day", list(map(day, days))))
    columns += [(name, list(map(times.clock, values, days))) for name, values in moments.items()]
    groups = frozenset(row for row in range(1, len(days)) if days[row] != days[row - 1])
    return Table(title, [*columns, work], (2,), groups, "Work pauses while the shop is closed.")


def machines_table(result: Result) -> Table:
    """One machine a row, or one for each item where its numbers differ by item."""
    instance = result.instance
    rows = [
        (machine, item)
        for machine in instance.machines
        for item in (items_of(instance) if _differs_by_item(machine) else [""])
    ]

    def column(key: str, text: Callable[[float], str] = short, usual: float = 0) -> list[str]:
        values = (for_item(getattr(machine, key), item) for machine, item in rows)
        return ["" if value in (None, usual) else text(value) for value in values]

    names = _filled(
        [("Name", [machine.name for machine, _ in rows]), ("Item", [item for _, item in rows])]
    )
    columns = [
        ("Set-up", [cell or "0" for cell in column("setup")]),
        ("Unit time", column("unit_time")),
        ("Fastest time", column("fastest_time")),
        ("Learning ℓ", column("learning", lambda gradient: f"{gradient:.3f}")),
        ("Learning rate", column("learning", lambda gradient: f"{0.5**gradient:.0%}")),
        ("Experience", column("experience")),
        ("Forgetting time", column("forgetting_time")),
        ("Operators", column("operators", usual=1)),
        ("Transfer time", column("transfer_time")),
    ]
    notes = {
        "Time unit": instance.time_unit,
        "Deterioration": _for_each_item(instance.deterioration),
        "Smallest batch": _for_each_item(instance.min_batch),
        "Largest batch": _for_each_item(instance.max_batch),
        "Bundle": _for_each_item(instance.bundle),
    }
    if instance.start_date:
        notes |= {
            "Time zero": f"{instance.start_date:%Y-%m-%d %H:%M}",
            "Shifts": ", ".join(instance.shifts) or "all day",
            "Breaks": ", ".join(instance.breaks),
            "Workdays": ", ".join(instance.workdays),
            "Holidays": ", ".join(map(str, instance.holidays)),
        }
    note = " ".join(f"{label}: {value}." for label, value in notes.items() if value)
    return Table("Machines", names + _filled(columns), tuple(range(len(names))), note=note)


def _differs_by_item(machine: Machine) -> bool:
    return any(isinstance(value, ByItem) for _, value in machine)


def _for_each_item(value: float | ByItem | None) -> str:
    """Such as "5", or "5 for shirt, 8 for trousers"."""
    return ", ".join(
        " for ".join((short(number), *item))
        for item, number in entries(value).items()
        if number is not None
    )


def search_table(result: Result) -> Table:
    search = result.search
    columns = [
        ("Batches", [str(attempt.batches) for attempt in search]),
        ("Status", [attempt.status.replace("_", " ") for attempt in search]),
        ("Flow time", ["" if a.flow_time is None else number(a.flow_time) for a in search]),
    ]
    if not is_flow_time(result):
        columns.append((objective_name(result), list(map(stated, search))))
    return Table("Search", columns, (1,))


def values_table(result: Result) -> Table:
    values = own_values(result)
    cells = ["no value" if value is None else short(value) for value in values.values()]
    return Table("The edit's own values", [("Name", list(values)), ("Value", cells)], (0,))


def binding_table(result: Result) -> Table:
    columns = [
        ("Binding constraint", [row.constraint for row in result.binding]),
        ("Equation", [row.equation for row in result.binding]),
        ("Dual", ["not given" if d is None else short(d) for d in duals(result)]),
    ]
    held = result.instance.whole_parts or result.search_method == "given sizes"
    note = "Sizes are held fixed, so a limit on them shows no dual." * held
    return Table("Binding constraints", columns, (0, 1), note=note)


def _sizes(schedule: Schedule, sizes: Any) -> list[str]:
    return [f"{size:,.{0 if schedule.instance.whole_parts else 2}f}" for size in sizes]


def _filled(columns: list[tuple[str, list[str]]]) -> list[tuple[str, list[str]]]:
    return [(heading, cells) for heading, cells in columns if any(cells)]
