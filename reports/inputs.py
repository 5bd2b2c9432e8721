"""What `flowbatch check` says of a shop or timings: each value as it was read, and its source."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from rich.console import Console
from rich.text import Text

from ..data import Instance, Machine, Order
from ..data.by_item import entries
from ..data.calendar import Calendar
from ..data.readings import Readings, Timings
from ..data.settling import BY_ITEM_KEYS
from ..data.sources import ShopFile
from ..data.validation import Location
from .terminal import narrow_console, print_warnings, table
from .wording import plural, printable
from .wording.times import day, in_full, length
from .wording.words import short

MOST_READINGS = 250  # of one operator; of more, only the first and the last are shown
AT_EACH_END = 20
WEEK = 7
Value = tuple[tuple[str, ...], str]  # a key and perhaps an item, and the value in words
_HEADINGS = ["Key", "Read as", "From"]
_FORMULATIONS = {
    "physical": "times as a stopwatch shows them",
    "published": "the paper's times",
    "as-printed": "the paper's equations as printed",
}
_MEANINGS = {
    "min_batch": "batches of {number} or more",
    "max_batch": "batches of {number} or fewer",
    "bundle": "bundles of {number}",
    "setup": "{time} before each batch",
    "unit_time": "{time} for each part",
    "first_time": "{time} for a novice's first part",
    "fastest_time": "never under {time} for a part",
    "experience": "{number} parts made already",
    "forgetting_time": "all is lost in a break of {time}",
    "operators": "a crew of {number} shares each batch",
    "transfer_time": "{time} to bring a batch onward",
}


def print_shop(file: ShopFile, shop: Instance, warnings: Sequence[str]) -> None:
    """The settings, each machine, any orders, and the open hours of the first week."""
    console = narrow_console()
    has_book = shop.orders and not file.missing
    with_book = f", with {plural(len(shop.orders), 'order')}" if has_book else ""
    machines = plural(len(shop.machines), "machine")
    _print_title(console, f"{file.source}: a shop of {machines}{with_book}")
    rows = [(key, "not given", f"give --{key.replace('_', '-')}") for key in file.missing]
    rows += [
        (where[0], words, file.origin(*where) or "default")
        for where, words in _settings(shop)
        if where[0] not in file.missing
    ]
    console.print(table(_HEADINGS, rows, left=3))
    for number, machine in enumerate(shop.machines):
        title = f"Machine {number + 1}: {machine.name}"
        _print_record(console, file, ("machines", number), title, _values(machine, shop))
    for number, order in enumerate(shop.orders if has_book else ()):
        _print_record(console, file, ("orders", number), f"Order {order.name}", _order(order, shop))
    if calendar := shop.calendar:
        console.print()
        _print_title(console, "Open hours of the first week")
        console.print(table(["Day", "Open", "Working time"], _first_week(calendar, shop), left=2))
    _print_ignored(console, file.table.ignored if file.table else ())
    print_warnings(console, warnings)


def print_timings(timings: Timings, warnings: Sequence[str]) -> None:
    """The columns that were read, and each operator's readings."""
    console = narrow_console()
    names = {readings.name for readings in timings.operators}
    _print_title(console, f"{timings.path}: timings of {plural(len(names), 'operator')}")
    console.print(table(["Key", "Column"], timings.columns.items(), left=2))
    for readings in timings.operators:
        count, made = plural(len(readings.times), "reading"), short(readings.made)
        console.print()
        _print_title(console, f"{readings.title}: {count}; the last part made is number {made}")
        rows = list(_readings(readings, timings.unit))
        if len(rows) > MOST_READINGS:
            rows[AT_EACH_END:-AT_EACH_END] = [("…", "…", "…")]
        console.print(table(["Part", "Time for a part", "From"], rows, left=3))
    if not timings.unit:
        console.print("\nThe times state no unit.")
    _print_ignored(console, timings.ignored)
    print_warnings(console, warnings)


def _print_title(console: Console, title: str) -> None:
    console.print(Text(printable(title), "bold"))


def _print_record(
    console: Console, file: ShopFile, record: Location, title: str, values: Iterable[Value]
) -> None:
    """A machine or an order."""
    name_from = file.origin(*record, "name")
    console.print()
    _print_title(console, f"{title} ({name_from})" if name_from else title)
    rows = []
    for (key, *item), words in values:
        rate_from = file.origin(*record, "learning_rate", *item) if key == "learning" else ""
        rows.append((key, words, rate_from or file.origin(*record, key, *item)))
    console.print(table(_HEADINGS, rows, left=3))


def _print_ignored(console: Console, areas: Sequence[str]) -> None:
    if areas:
        console.print(f"\nComments, and cells to ignore: {', '.join(areas)}.")


def _time(value: float, unit: str | None) -> str:
    return f"{short(value)} {unit}" if unit else short(value)


def _settings(shop: Instance) -> Iterator[Value]:
    yield ("formulation",), f"{shop.formulation}: {_FORMULATIONS[shop.formulation]}"
    yield ("time_unit",), shop.time_unit or "none; all times are in one unit"
    if not shop.orders:
        yield ("parts",), plural(shop.parts, "part")
        yield ("due_date",), _due(shop.due_date, shop)
    yield ("whole_parts",), "whole parts only" if shop.whole_parts else "a batch may hold fractions"
    for key in BY_ITEM_KEYS:
        for item, value in entries(getattr(shop, key)).items():
            if value is not None:
                yield (key, *item), ": ".join([*item, _in_words(key, value, shop.time_unit)])
    if shop.start_date:
        holidays = ", ".join(f"{day(each)} {each.year}" for each in shop.holidays)
        forgets = "forget" if shop.forget_when_closed else "do not forget"
        yield ("start_date",), in_full(shop.start_date)
        yield ("shifts",), ", ".join(shop.shifts) or "all day"
        yield ("breaks",), ", ".join(shop.breaks) or "none"
        yield ("workdays",), ", ".join(shop.workdays)
        yield ("holidays",), holidays or "none"
        yield ("forget_when_closed",), f"operators {forgets} in closed hours"


def _values(machine: Machine, shop: Instance) -> Iterator[Value]:
    for key, field in Machine.model_fields.items():
        for item, value in entries(getattr(machine, key)).items():
            if key != "name" and value != field.default:
                gradients = entries(machine.learning)
                learns = key == "unit_time" and gradients.get(item, any(gradients.values()))
                words = _in_words("first_time" if learns else key, value, shop.time_unit)
                yield (key, *item), ": ".join([*item, words])


def _order(order: Order, shop: Instance) -> Iterator[Value]:
    if order.item:
        yield ("item",), order.item
    yield ("parts",), plural(order.parts, "part")
    if order.release_date:
        release = _working_time(order.release_date, shop)
        if calendar := shop.calendar:
            release = f"{in_full(calendar.start_at(order.release_date))}, {release}"
        yield ("release_date",), f"may start {release}"
    yield ("due_date",), _due(order.due_date, shop)
    if order.weight != 1:
        yield ("weight",), f"a part costs {short(order.weight)} times as much to hold"


def _due(time: float, shop: Instance) -> str:
    on_the_clock = f"{in_full(shop.calendar.end_at(time))}, " if shop.calendar else ""
    return on_the_clock + _working_time(time, shop)


def _working_time(time: float, shop: Instance) -> str:
    return f"after {_time(time, shop.time_unit)} of working time"


def _in_words(key: str, value: float, unit: str | None) -> str:
    if key == "learning":
        return f"{short(100 * 2**-value, 3)}% curve, which is a gradient of {short(value, 3)}"
    if key == "deterioration":
        return f"{short(100 * value)}%" if value else "none"
    return _MEANINGS[key].format(number=short(value), time=_time(value, unit))


def _first_week(calendar: Calendar, shop: Instance) -> Iterator[tuple[str, str, str]]:
    """The shifts that begin on each day, and the working time that they hold after time zero."""
    for number in range(WEEK):
        today: date = calendar.start_date.date() + timedelta(number)
        worked = calendar.working_time(today) - calendar.working_time(today - timedelta(1))
        hours = ", ".join(map(str, calendar.hours(today)))
        yield day(today), hours or "closed", length(worked, shop) if worked else ""


def _readings(readings: Readings, unit: str | None) -> Iterator[tuple[str, str, str]]:
    """The readings and the breaks, in the order of their parts."""
    lines = [(part, "break", _time(pause, unit), "") for part, pause in readings.breaks.items()]
    timed = zip(readings.parts, readings.quantities, readings.times, readings.cells, strict=True)
    for part, quantity, time, cell in timed:
        parts = short(part) + f" to {short(part + quantity - 1)}" * (quantity != 1)
        lines.append((part, parts, _time(time, unit), cell))
    return (line[1:] for line in sorted(lines, key=lambda line: line[0]))
