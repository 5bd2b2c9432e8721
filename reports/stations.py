"""The list of work that is handed to each station."""

import numpy as np

from ..model import Schedule
from .tables import Column, Table, filled, order_columns, sizes_as_text
from .wording.times import Times, day, length
from .wording.words import for_each_item


def station_table(schedule: Schedule, machine: int) -> Table:
    """One machine's batches as they are made, under the heading of each day, with totals."""
    times, work = Times(schedule), schedule.duration[machine, ::-1]
    orders = order_columns(schedule)
    steps, days = _steps(schedule, machine)
    in_bundles = filled([("Bundles", bundles(schedule))])
    columns = [
        ("No.", [str(place + 1) for place in range(schedule.batches)]),
        *orders,
        *in_bundles,
        ("Parts", sizes_as_text(schedule, schedule.sizes[::-1])),
        *steps,
        (times.heading("Work"), list(map(times.amount, work))),
    ]
    headings = [heading for heading, _ in columns]
    return Table(
        schedule.instance.machines[machine].name,
        columns,
        words=tuple(range(1, 1 + len(orders) + len(in_bundles))),
        groups=days,
        note=station_note(schedule, machine),
        totals=[
            tuple(total.get(heading, "") for heading in headings)
            for total in _totals(schedule, machine)
        ],
    )


def bundles(schedule: Schedule) -> list[str]:
    """Each batch as it is made, such as "4 × 12 + 8". Empty where the order has no bundle."""
    steps = schedule.formulation.orders.step[::-1].astype(int)
    cells = []
    for size, step in zip(schedule.sizes[::-1], steps, strict=True):
        whole, odd = divmod(round(size), step) if step > 1 else (0, 0)
        cells.append(" + ".join([f"{whole} × {step}"] * bool(whole) + [str(odd)] * bool(odd)))
    return cells


def station_note(schedule: Schedule, machine: int) -> str:
    instance, stations = schedule.instance, schedule.formulation.stations
    own, later = instance.machines[machine], instance.machines[machine + 1 :]
    sentences = []
    if stations.operators[machine].max() > 1:
        crew = for_each_item(own.operators, instance)
        sentences.append(f"Operators, who share each batch equally: {crew}.")
    if stations.transfer_time[machine].any():
        time = for_each_item(own.transfer_time, instance, lambda time: length(time, instance))
        sentences.append(f"Transfer to {later[0].name if later else 'the customer'}: {time}.")
    if instance.calendar:
        sentences.append("Work pauses while the shop is closed.")
    else:
        sentences.append("In working time, since there is no start_date.")
    return " ".join(sentences)


def _steps(schedule: Schedule, machine: int) -> tuple[list[Column], dict[int, str]]:
    """The times of set-up, start and end, and the row on which each day begins.

    A time shows its day only if that is not its row's.
    """
    times, calendar = Times(schedule), schedule.instance.calendar
    setup, start, end = (
        grid[machine, ::-1] for grid in (schedule.setup, schedule.start, schedule.end)
    )
    # A set-up that an edit replaced is NaN, and its cell stays empty.
    steps = {"Set-up": start - setup} if np.any(setup > 0) else {}
    steps |= {"Start": start, "End": end}
    if calendar is None:
        return [(times.heading(n), list(map(times.amount, ts))) for n, ts in steps.items()], {}
    days = [calendar.start_at(time).date() for time in start - np.nan_to_num(setup)]
    columns = [
        (name, list(map(times.end if name == "End" else times.start, values, days)))
        for name, values in steps.items()
    ]
    return columns, {days.index(today): day(today) for today in dict.fromkeys(days)}


def _totals(schedule: Schedule, machine: int) -> list[dict[str, str]]:
    """The parts and the work of each order if there are several, and then of all, by heading."""
    times, book = Times(schedule), schedule.instance.book

    def total(batches: np.ndarray) -> dict[str, str]:
        (parts,) = sizes_as_text(schedule, [schedule.sizes[batches].sum()])
        work = times.amount(schedule.duration[machine, batches].sum())
        return {"No.": "Total", "Parts": parts, times.heading("Work"): work}

    everything = total(np.arange(schedule.batches))
    if len(book) == 1:
        return [everything]
    by_order = [
        total(schedule.sequence == place) | {"Order": order.name, "Item": order.item}
        for place, order in enumerate(book)
    ]
    return [*by_order, everything | {"Order": "all"}]
