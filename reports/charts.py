"""The charts of a result. Each is a matplotlib figure, to save or to change further."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..model import Schedule
from ..solvers import Result
from .figures import BLUE, GREY, ORANGE, RED, as_text, label, new_figure
from .wording import headline, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["gantt_chart", "part_time_chart", "search_chart"]

_BATCH_COLOURS = (BLUE, "#2a8c7c", "#6b5ca5")
_HALF_BAR = 0.27


def gantt_chart(result: Result) -> "Figure":
    """Set-ups, operations and waits on each machine, up to the due date."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    schedule = _schedule_of(result)
    machines, due = schedule.instance.machines, schedule.instance.due_date
    start, end, count = schedule.start[:, ::-1], schedule.end[:, ::-1], schedule.batches
    setups = np.array([machine.setup for machine in machines])
    width = _width(count)
    figure, (axes,) = new_figure(width, 1.7 + len(machines) * (0.7 if len(machines) < 20 else 0.3))
    left = float((start[:, 0] - setups).min())
    span = max(due, end.max()) - left

    colours = [_BATCH_COLOURS[order % len(_BATCH_COLOURS)] for order in range(count)]
    for j, setup in enumerate(setups):
        lane = (j - _HALF_BAR, 2 * _HALF_BAR)
        axes.broken_barh([(time - setup, setup) for time in start[j]], lane, color=GREY, lw=0)
        axes.broken_barh(np.c_[start[j], end[j] - start[j]], lane, facecolors=colours, lw=0)
    _draw_waits(axes, start, end, span)
    _label_batches(axes, schedule, characters=(width - 1.5) * 15 / span)

    axes.axvline(due, color=RED, lw=1.5)
    axes.set_yticks(range(len(machines)), [label(m.name) for m in machines], **as_text())
    axes.set(xlim=(left - span / 100, left + 1.01 * span), ylim=(len(machines) - 0.5, -0.75))
    axes.set_xlabel("Time")
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.set_title(f"{headline(result)} ({schedule.instance.formulation})", loc="left")
    legend = [
        Patch(color=BLUE, label="batch, with its place in the order; size above"),
        Patch(color=GREY, label="set-up"),
        Line2D([], [], color=ORANGE, label="wait between machines"),
        Line2D([], [], color=RED, label=f"due date {due:,.10g}"),
    ]
    figure.legend(handles=legend, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_waits(axes: Any, start: np.ndarray, end: np.ndarray, span: float) -> None:
    """A line from the end on one machine to the start on the next: the flatter, the longer."""
    from matplotlib.collections import LineCollection

    waits = [
        [(end[j, i], j + _HALF_BAR), (start[j + 1, i], j + 1 - _HALF_BAR)]
        for j, i in np.argwhere(start[1:] - end[:-1] > span / 5000)
    ]
    thickness = 1.2 if start.shape[1] <= 60 else 0.5
    axes.add_collection(LineCollection(waits, colors=ORANGE, linewidths=thickness))


def _label_batches(axes: Any, schedule: Schedule, characters: float) -> None:
    """Write what there is room for. `characters` is how many fit in a unit of time."""
    middle = (schedule.start + schedule.end) / 2
    style = {"ha": "center", "fontsize": 7.5, "in_layout": False}
    free_from = -np.inf
    for i in reversed(range(schedule.batches)):
        size, order = schedule.sizes[i], str(schedule.batches - i)
        text = f"{size:.0f}" if schedule.instance.whole_parts or size >= 100 else f"{size:.1f}"
        half = (len(text) + 1) / characters / 2
        if middle[0, i] - half >= free_from:
            axes.text(middle[0, i], -_HALF_BAR - 0.05, text, va="bottom", **style)
            free_from = middle[0, i] + half
        for j in np.flatnonzero(schedule.duration[:, i] * characters >= len(order)):
            axes.text(middle[j, i], j, order, va="center", color="white", **style)


def part_time_chart(result: Result) -> "Figure":
    """The time of a part along the schedule on each machine: the saw-tooth of learning."""
    schedule = _schedule_of(result)
    machines = schedule.instance.machines
    height = 1.2 + len(machines) * (1.3 if len(machines) < 12 else 0.8)
    figure, rows = new_figure(_width(schedule.batches), height, len(machines))
    # The paper's novice has α = 0, where the curve is infinite: its first part counts as t.
    first_part = np.where(schedule.experience == 0, np.minimum(1 / schedule.sizes, 1), 0)
    shares = np.linspace(0, 1, 12 if schedule.batches < 100 else 4)[:, None, None] ** 2
    shares = np.where(shares > 0, np.maximum(shares, first_part), 0)
    times = (schedule.start + shares * schedule.duration)[:, :, ::-1]
    values = np.array([schedule.part_time(share) for share in shares])[:, :, ::-1]
    for j, (axes, machine) in enumerate(zip(rows, machines, strict=True)):
        breaks = [np.array([grid[-1, j, :-1], grid[0, j, 1:]]) for grid in (times, values)]
        axes.axhline(machine.unit_time, color="grey", lw=0.8, ls=":", label="unit time t")
        axes.plot(*map(_one_line, breaks), color=ORANGE, lw=0.8, label="break between batches")
        axes.plot(_one_line(times[:, j]), _one_line(values[:, j]), color=BLUE, label="batch")
        axes.set_title(label(machine.name), loc="left", fontsize=10, pad=2, **as_text())
        axes.set_ylim(0, 1.08 * max(values[:, j].max(), machine.unit_time))
    rows[-1].set_xlabel("Time")
    figure.supylabel("Time of a part", fontsize=10)
    figure.legend(
        *rows[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def search_chart(result: Result) -> "Figure":
    """F against N, for each N that gave a schedule. A steep curve gets a close-up below it."""
    best = _schedule_of(result)
    found = [(a.batches, a.flow_time) for a in result.search if a.flow_time is not None]
    near = [(batches, value) for batches, value in found if value <= 1.05 * best.flow_time]
    views = [found, near] if 2 < len(near) < len(found) else [found]
    figure, rows = new_figure(8, 1 + 2.4 * len(views), len(views))
    for axes, points in zip(rows, views, strict=True):
        axes.plot([n for n, _ in points], [value for _, value in points], "o-", color=BLUE, ms=4)
        axes.plot(best.batches, best.flow_time, "o", color=RED, ms=8)
        axes.set_ylabel(
            "Total actual flow time F" if points is found else "F, within 5% of the best"
        )
        axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        axes.grid(axis="y", lw=0.3)
    rows[0].set_title(f"Best found: F = {number(best.flow_time)} at N = {best.batches}", loc="left")
    rows[-1].set_xlabel("Number of batches N")
    return figure


def _schedule_of(result: Result) -> Schedule:
    if result.schedule is None:
        raise ValueError(f"there is no schedule to draw: the status is {result.status}")
    return result.schedule


def _width(batches: int) -> float:
    return float(np.clip(8 + batches / 8, 10, 22))


def _one_line(pieces: np.ndarray) -> np.ndarray:
    """Columns of points as one line with gaps between them."""
    return np.vstack([pieces, np.full(pieces.shape[1], np.nan)]).T.ravel()
