"""A result's tables as text, which the terminal, the web page and LaTeX each lay out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..data import Machine
from ..data.by_item import ByItem, for_item
from ..model import Schedule
from ..model.parameters import items_of
from ..solvers import Result
from ..solvers.summary import GIVEN_SIZES
from .noise import duals, own_values
from .wording.objective import is_flow_time, objective_name, stated
from .wording.rows import place_of_row
from .wording.times import Times
from .wording.words import for_each_item, number, short

Column = tuple[str, list[str]]  # a heading and its cells
_NUMBERING = "No. counts batches as they are made, and Batch back from the due date."


@dataclass(frozen=True)
class Table:
    """Cells as text, by column heading. The columns in `words` are not numbers.

    `groups` are the rows that begin a new batch or day, each with its heading or with none.
    `totals` are rows that come last.
    """

    title: str
    columns: list[Column]
    words: tuple[int, ...] = ()
    groups: Mapping[int, str] = field(default_factory=dict)
    note: str = ""
    totals: Sequence[tuple[str, ...]] = ()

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
    orders = order_columns(schedule)[:1]
    columns = [
        ("No.", [str(place + 1) for place in range(count)]),
        ("Batch", [str(count - place) for place in range(count)]),
        *orders,
        ("Size", sizes_as_text(schedule, schedule.sizes[::-1])),
        *(
            (f"Start {machines[j].name[:30]}", list(map(times.start, schedule.start[j, ::-1])))
            for j in shown
        ),
        ("Done", list(map(times.end, schedule.delivery[::-1]))),
    ]
    note = _NUMBERING
    if "setup" not in schedule.left_out and schedule.setup.any():
        note += " A set-up comes before each start."
    if schedule.formulation.stations.transfer_time[-1].any():
        note += " A batch is done after its last transfer."
    return Table("Batches", columns, (2,) * len(orders), note=note + times.unit_note)


def operations_table(schedule: Schedule) -> Table:
    """One operation a row, in working time. A column that an edit has voided is left out."""
    frame, times = schedule.to_frame(), Times(schedule)
    columns = [
        ("No.", list(map(str, frame["order"]))),
        ("Batch", list(map(str, frame["batch"]))),
        ("Size", sizes_as_text(schedule, frame["size"])),
        ("Machine", list(frame["machine"])),
    ]
    if "order_name" in frame:
        columns += filled([("Order", list(frame["order_name"])), ("Item", list(frame["item"]))])
    words = tuple(range(3, len(columns)))
    for name in ("setup", "start", "end", "wait"):
        columns.append(
            (name.title().replace("Setup", "Set-up"), list(map(times.amount, frame[name])))
        )
    for name in ("first", "last"):
        cells = ["" if np.isnan(time) else short(time, 3) for time in frame[f"{name}_part_time"]]
        columns.append((f"{name.title()} part", cells))
    groups = dict.fromkeys(range(0, len(frame), len(schedule.start)), "")
    note = f"In working time{f', in {times.unit}' if times.unit else ''}. {_NUMBERING}"
    return Table("Operations", filled(columns), words, groups, note)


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

    names = filled(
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
        "Deterioration": for_each_item(instance.deterioration, instance),
        "Smallest batch": for_each_item(instance.min_batch, instance),
        "Largest batch": for_each_item(instance.max_batch, instance),
        "Bundle": for_each_item(instance.bundle, instance),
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
    return Table("Machines", names + filled(columns), tuple(range(len(names))), note=note)


def _differs_by_item(machine: Machine) -> bool:
    return any(isinstance(value, ByItem) for _, value in machine)


def search_table(result: Result) -> Table:
    search = result.search
    columns = [
        ("Batches", [str(attempt.batches) for attempt in search]),
        ("Status", [attempt.status.replace("_", " ") for attempt in search]),
        ("Flow time", ["" if a.flow_time is None else number(a.flow_time) for a in search]),
    ]
    if not is_flow_time(result):
        columns.append((objective_name(result), list(map(stated, search))))
    note = ""
    if len(result.instance.book) > 1:
        note = "Each row is the best batch sequence tried, and its status is of that sequence only."
    return Table("Search", columns, (1,), note=note)


def values_table(result: Result) -> Table:
    values = own_values(result)
    cells = ["no value" if value is None else short(value) for value in values.values()]
    return Table("The edit's own values", [("Name", list(values)), ("Value", cells)], (0,))


def binding_table(result: Result) -> Table:
    """With several orders, a built-in row is told by its machine, batch and order too."""
    words = [
        ("Binding constraint", [row.constraint for row in result.binding]),
        ("Equation", [row.equation for row in result.binding]),
    ]
    held = result.instance.whole_parts or result.search_method == GIVEN_SIZES
    notes = ["Sizes are held fixed, so a limit on them shows no dual."] * held
    if result.schedule and len(result.instance.book) > 1:
        places = [place_of_row(row.constraint, result.schedule) for row in result.binding]
        words.append(("Where", places))
        notes.append("Duals hold for this batch sequence only.")
    columns = [*words, ("Dual", ["not given" if d is None else short(d) for d in duals(result)])]
    return Table("Binding constraints", columns, tuple(range(len(words))), note=" ".join(notes))


def order_columns(schedule: Schedule) -> list[Column]:
    """The order and the item of each batch as it is made, as far as the shop names them."""
    instance = schedule.instance
    orders = [instance.orders[place] for place in schedule.sequence[::-1] if instance.orders]
    return filled([("Order", [o.name for o in orders]), ("Item", [o.item for o in orders])])


def sizes_as_text(schedule: Schedule, sizes: Iterable[float]) -> list[str]:
    return [f"{size:,.{0 if schedule.instance.whole_parts else 2}f}" for size in sizes]


def filled(columns: list[Column]) -> list[Column]:
    """The columns that are not empty."""
    return [(heading, cells) for heading, cells in columns if any(cells)]
