"""The Gantt chart."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model import Schedule
from ...solvers import Result
from ..figures import BLUE, GREY, ORANGE, RED, as_text, label, new_figure
from ..wording import headline
from ..wording.times import due
from .timeline import CLOSED, Timeline, schedule_of, width_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BATCH_COLOURS = (BLUE, "#2a8c7c", "#6b5ca5")
_HALF_BAR = 0.27
_STRIP = 22  # batches that a page's width can label
_PAGE = 12  # inches of strips that fit on a page, at the width of 10


def gantt_chart(result: Result) -> "Figure":
    """Set-ups, operations and waits on each machine, up to the due date.

    With a calendar it shows dates and closed hours, and a long plan runs on in several strips.
    """
    return draw_gantt(result, in_strips=result.instance.calendar is not None)


def draw_gantt(result: Result, in_strips: bool) -> "Figure":
    schedule = schedule_of(result)
    machines, strips = schedule.instance.machines, 1
    height = len(machines) * (0.7 if len(machines) < 20 else 0.3)
    if in_strips:
        height = 0.8 + len(machines) * (0.36 if len(machines) < 20 else 0.25)
        strips = max(min(math.ceil(schedule.batches / _STRIP), int(_PAGE / height)), 1)
    width = 10 if strips > 1 else width_for(schedule.batches)
    figure, rows = new_figure(width, (1 if in_strips else 1.7) + strips * height, strips, False)
    timeline = Timeline(schedule, width - 1.4, strips)
    for strip, axes in enumerate(rows):
        _draw_bars(axes, schedule, timeline, timeline.windows[strip])
        _draw_waits(axes, schedule, timeline)
        timeline.shade(axes)
        timeline.mark(axes, strip)
        axes.set_yticks(range(len(machines)), [label(m.name) for m in machines], **as_text())
        axes.set_ylim(len(machines) - 0.5, -0.95 if in_strips else -0.75)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    rows[-1].axvline(timeline.end(schedule.instance.due_date), color=RED, lw=1.5)
    rows[-1].set_xlabel(timeline.label)
    title = f"{headline(result)} ({schedule.instance.formulation})"
    rows[0].set_title(title, loc="left", **as_text())
    _add_legend(figure, schedule, timeline)
    return figure


def _draw_bars(axes: Any, schedule: Schedule, timeline: Timeline, window: Any) -> None:
    """Each machine's bars that reach into `window`, with the labels that there is room for."""
    left, right = window

    def seen(start: float, end: float) -> list[tuple[float, float]]:
        cut = ((max(x, left), min(x + width, right)) for x, width in timeline.pieces(start, end))
        return [(begin, until - begin) for begin, until in cut if begin < until]

    style = {"ha": "center", "fontsize": 7.5, "in_layout": False}
    character, free_from = timeline.inch / 15, -np.inf
    grids = (grid[:, ::-1] for grid in (schedule.start, schedule.end, schedule.setup))
    for j, (starts, ends, setups) in enumerate(zip(*grids, strict=True)):
        lane = (j - _HALF_BAR, 2 * _HALF_BAR)
        bars = list(map(seen, starts, ends))
        prepared = [
            bar for b, s in zip(starts, setups, strict=True) if s > 0 for bar in seen(b - s, b)
        ]
        colours = [_BATCH_COLOURS[order % 3] for order, bar in enumerate(bars) for _ in bar]
        axes.broken_barh(prepared, lane, color=GREY, lw=0)
        axes.broken_barh([piece for bar in bars for piece in bar], lane, facecolors=colours, lw=0)
        for order, (bar, size) in enumerate(zip(bars, schedule.sizes[::-1], strict=True), 1):
            if not bar:
                continue
            x, width = max(bar, key=lambda piece: piece[1])
            if width >= len(str(order)) * character:
                axes.text(x + width / 2, j, order, va="center", color="white", **style)
            text = f"{size:.0f}" if schedule.instance.whole_parts or size >= 100 else f"{size:.1f}"
            half = (len(text) + 1) * character / 2
            if j == 0 and x + width / 2 - half >= free_from:
                axes.text(x + width / 2, -_HALF_BAR - 0.05, text, va="bottom", **style)
                free_from = x + width / 2 + half


def _draw_waits(axes: Any, schedule: Schedule, timeline: Timeline) -> None:
    """A line from the end on one machine to the start on the next: the flatter, the longer."""
    from matplotlib.collections import LineCollection

    start, end = timeline.start(schedule.start), timeline.end(schedule.end)
    waits = [
        [(end[j, i], j + _HALF_BAR), (start[j + 1, i], j + 1 - _HALF_BAR)]
        for j, i in np.argwhere(schedule.wait[1:] > timeline.inch / 500)
    ]
    thickness = 1.2 if schedule.batches <= 60 else 0.5
    axes.add_collection(LineCollection(waits, colors=ORANGE, linewidths=thickness))


def _add_legend(figure: "Figure", schedule: Schedule, timeline: Timeline) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    setup = "set-up, unless the edit replaced it" if "setup" in schedule.left_out else "set-up"
    closes = len(timeline.pauses) > 0
    closed = f"closed for over {timeline.least_hours} h" if timeline.least_hours else "closed"
    legend = [
        Patch(color=BLUE, label="batch, with its place in the order; size above"),
        Patch(color=GREY, label=setup),
        Line2D([], [], color=ORANGE, label="wait between machines"),
        *[Patch(color=CLOSED, label=f"{closed}, not to scale")] * closes,
        Line2D([], [], color=RED, label=f"due {due(schedule.instance)}"),
    ]
    columns = 3 if closes or "setup" in schedule.left_out else 4
    figure.legend(handles=legend, loc="outside lower center", ncols=columns, frameon=False)
