"""The Gantt chart."""

import math
import textwrap
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...data.by_item import for_item
from ...model import Schedule
from ...solvers import Result
from ..figures import BLUE, GREY, ORANGE, RED, as_text, label, new_figure
from ..wording import headline
from ..wording.times import due_at
from ..wording.words import for_each_item, plural
from .order_marks import PALETTE, RELEASE_LANE, mark_dates, order_colours
from .timeline import CLOSED, Timeline, machine_label, schedule_of, width_for

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BATCH_COLOURS = (BLUE, "#2a8c7c", "#6b5ca5")
_TRANSFER = "#1d2329"
_HALF_BAR = 0.27
_LEGEND_LINE = 40  # characters, after which an entry is wrapped


class Sheet(NamedTuple):
    """What a chart in strips is read on. Lengths are in inches."""

    width: float
    most_height: float
    batches_in_a_strip: int  # as many as that width can label
    legend_columns: int
    name_length: int  # characters of a machine's name


PAGE = Sheet(width=10, most_height=12, batches_in_a_strip=22, legend_columns=3, name_length=32)
PHONE = Sheet(width=4.2, most_height=40, batches_in_a_strip=7, legend_columns=1, name_length=11)


def gantt_chart(result: Result) -> "Figure":
    """Set-ups, operations, transfers and waits on each machine, up to the due date.

    An order book is coloured by order, with each release and due date marked. With a calendar
    the chart shows dates and closed hours, and a long plan runs on in several strips.

    Args:
        result: One that has a schedule.
    """
    return draw_gantt(result, PAGE if result.instance.calendar else None)


def draw_gantt(result: Result, sheet: Sheet | None) -> "Figure":
    """In strips that fit `sheet`, or without one as a single strip that is as wide as it needs."""
    schedule = schedule_of(result)
    lanes, legend = _lanes(schedule, (sheet or PAGE).name_length), _legend(schedule)
    strips, width = 1, width_for(schedule.batches)
    height = 0.7 + len(lanes) * (0.7 if len(lanes) < 20 else 0.3)
    if sheet:
        height = 0.8 + len(lanes) * (0.36 if len(lanes) < 20 else 0.25)
        wanted = math.ceil(schedule.batches / sheet.batches_in_a_strip)
        strips, width = max(min(wanted, int(sheet.most_height / height)), 1), sheet.width
    fits_one_row = sheet is None and not schedule.instance.orders and len(legend) <= 4
    columns = len(legend) if fits_one_row else (sheet or PAGE).legend_columns
    margins = 0.55 + 0.22 * math.ceil(len(legend) / columns)
    figure, rows = new_figure(width, margins + strips * height, strips, share_x=False)
    timeline = Timeline(schedule, width - 1.2, strips)
    for strip, axes in enumerate(rows):
        _draw_bars(axes, schedule, timeline, timeline.windows[strip])
        _draw_handovers(axes, schedule, timeline)
        timeline.shade(axes)
        timeline.mark(axes, strip)
        if schedule.instance.orders:
            mark_dates(axes, schedule, timeline, strip)
        axes.set_yticks(list(lanes), list(lanes.values()), **as_text())
        axes.set_ylim(max(lanes) + 0.5, min(min(lanes) - 0.4, -0.95 if sheet else -0.75))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    if not schedule.instance.orders:
        rows[-1].axvline(timeline.end(schedule.instance.due_date), color=RED, lw=1.5)
    rows[-1].set_xlabel(timeline.label)
    if sheet is not PHONE:  # where the page's own headline has to do
        title = f"{headline(result)} ({schedule.instance.formulation})"
        rows[0].set_title(title, loc="left", **as_text())
    if len(timeline.pauses):
        legend.append(_closed_hours(timeline))
    drawn = figure.legend(handles=legend, loc="outside lower center", ncols=columns, frameon=False)
    for text in drawn.get_texts():
        text.set(text=textwrap.fill(text.get_text(), _LEGEND_LINE), **as_text())
    return figure


def _lanes(schedule: Schedule, name_length: int) -> dict[float, str]:
    """The label of each lane, by its place from the top."""
    orders, machines = schedule.instance.orders, len(schedule.start)
    lanes: dict[float, str] = {
        j: machine_label(schedule, j, "\n", name_length) for j in range(machines)
    }
    if any(order.release_date > 0 for order in orders):
        lanes[RELEASE_LANE] = "Release"
    if orders:
        lanes[machines] = "Due"
    return lanes


def _draw_bars(
    axes: "Axes", schedule: Schedule, timeline: Timeline, window: tuple[float, float]
) -> None:
    """Each machine's bars that reach into `window`, with the labels that there is room for."""
    left, right = window

    def seen(start: float, end: float) -> list[tuple[float, float]]:
        cut = ((max(x, left), min(x + width, right)) for x, width in timeline.pieces(start, end))
        return [(begin, until - begin) for begin, until in cut if begin < until]

    style = {"ha": "center", "fontsize": 7.5, "in_layout": False, **as_text()}
    batch_colours, captions = _batch_colours(schedule), _captions(schedule)
    character, free_from = timeline.inch / 15, -np.inf
    grids = (grid[:, ::-1] for grid in (schedule.start, schedule.end, schedule.setup))
    for j, (starts, ends, setups) in enumerate(zip(*grids, strict=True)):
        lane = (j - _HALF_BAR, 2 * _HALF_BAR)
        bars = list(map(seen, starts, ends))
        prepared = [
            bar for b, s in zip(starts, setups, strict=True) if s > 0 for bar in seen(b - s, b)
        ]
        colours = [colour for colour, bar in zip(batch_colours, bars, strict=True) for _ in bar]
        axes.broken_barh(prepared, lane, color=GREY, lw=0)
        axes.broken_barh([piece for bar in bars for piece in bar], lane, facecolors=colours, lw=0)
        for place, (bar, caption) in enumerate(zip(bars, captions, strict=True), 1):
            if not bar:
                continue
            x, width = max(bar, key=lambda piece: piece[1])
            if width >= len(str(place)) * character:
                axes.text(x + width / 2, j, str(place), va="center", color="white", **style)
            half = (len(caption) + 1) * character / 2
            if j == 0 and x + width / 2 - half >= free_from:
                axes.text(x + width / 2, -_HALF_BAR - 0.05, caption, va="bottom", **style)
                free_from = x + width / 2 + half


def _batch_colours(schedule: Schedule) -> list[str]:
    """As made. Every other batch of an order book is paler, to part those of one order."""
    if not schedule.instance.orders:
        return [_BATCH_COLOURS[place % 3] for place in range(schedule.batches)]
    colours = order_colours(schedule)
    as_made = enumerate(schedule.sequence[::-1])
    return [colours[order] + ("d0" if place % 2 else "") for place, order in as_made]


def _colours_repeat(schedule: Schedule) -> bool:
    return len(schedule.instance.orders) > len(PALETTE)


def _captions(schedule: Schedule) -> list[str]:
    """What stands above each batch as it is made: its size, or its order if no colour tells it."""
    if _colours_repeat(schedule):
        return [label(name) for name in schedule.orders[::-1]]
    is_whole = schedule.instance.whole_parts
    return [f"{size:.{0 if is_whole or size >= 100 else 1}f}" for size in schedule.sizes[::-1]]


def _draw_handovers(axes: "Axes", schedule: Schedule, timeline: Timeline) -> None:
    """A line from the end on one machine to the start on the next: the flatter, the longer.

    Its first part is the transfer, and the rest is the wait.
    """
    from matplotlib.collections import LineCollection

    transfer = schedule.formulation.stations.transfer_time
    taken_up = np.vstack([schedule.start[1:], schedule.delivery])
    left, arrived = timeline.end(schedule.end), timeline.end(schedule.end + transfer)
    right = np.vstack([timeline.start(schedule.start[1:]), arrived[-1]])
    transfers, waits = [], []
    for j, i in np.argwhere(taken_up - schedule.end > timeline.inch / 500):
        share = (arrived[j, i] - left[j, i]) / (right[j, i] - left[j, i])
        arrival = (arrived[j, i], j + _HALF_BAR + share * (1 - 2 * _HALF_BAR))
        transfers.append([(left[j, i], j + _HALF_BAR), arrival])
        waits.append([arrival, (right[j, i], j + 1 - _HALF_BAR)])
    thickness = 1.2 if schedule.batches <= 60 else 0.5
    axes.add_collection(LineCollection(waits, colors=ORANGE, linewidths=thickness))
    if transfer.any():
        axes.add_collection(LineCollection(transfers, colors=_TRANSFER, linewidths=thickness))


def _legend(schedule: Schedule) -> list["Artist"]:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    instance, colours = schedule.instance, order_colours(schedule)
    batch = f"batch, with its No.; {'order' if _colours_repeat(schedule) else 'size'} above"
    entries: list[Artist] = []
    if instance.orders and not _colours_repeat(schedule):
        for place, order in enumerate(instance.orders):
            parts = (
                f"{order.parts:,} × {label(order.item)}"
                if order.item
                else plural(order.parts, "part")
            )
            if bundle := for_item(instance.bundle, order.item):
                parts += f", bundles of {bundle}"
            entries.append(Patch(color=colours[place], label=f"order {label(order.name)}: {parts}"))
        entries.append(Patch(facecolor="white", edgecolor=_TRANSFER, label=batch))
    else:
        entries.append(Patch(color=BLUE, label=batch))
        if bundles := for_each_item(instance.bundle, instance):
            entries.append(Patch(color="none", label=label(f"sizes in bundles of {bundles}")))
    setup = "set-up, unless the edit replaced it" if "setup" in schedule.left_out else "set-up"
    entries.append(Patch(color=GREY, label=setup))
    if schedule.formulation.stations.transfer_time.any():
        entries.append(Line2D([], [], color=_TRANSFER, label="transfer"))
    entries.append(Line2D([], [], color=ORANGE, label="wait between machines"))
    if not instance.orders:
        entries.append(
            Line2D([], [], color=RED, label=f"due {due_at(instance.due_date, instance)}")
        )
    return entries


def _closed_hours(timeline: Timeline) -> "Artist":
    from matplotlib.patches import Patch

    closed = f"closed for over {timeline.least_hours} h" if timeline.least_hours else "closed"
    return Patch(color=CLOSED, label=f"{closed}, not to scale")
