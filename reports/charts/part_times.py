"""The chart of part times."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...model import Schedule, laws
from ...model.closures import Stint
from ...model.curves import Array
from ...model.parameters import items_of, shop_of
from ...solvers import Result
from ..figures import ORANGE, as_text, label, new_figure
from ..wording.times import Times
from .order_marks import PALETTE
from .timeline import Timeline, machine_label, schedule_of, width_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def part_time_chart(result: Result) -> "Figure":
    """The time of a part along the schedule on each machine: the saw-tooth of learning.

    Each item has a line of its own, and a crew's time is that of one operator. A machine is left
    out if an edit replaced the curve of its part times.

    Args:
        result: One that has a schedule.
    """
    schedule = schedule_of(result)
    if reason := why_no_part_times(result):
        raise ValueError(reason)
    is_known = ~np.isnan(schedule.part_time(0))
    shown = np.flatnonzero(is_known.any(axis=1)).tolist()
    width = min(width_for(schedule.batches), 12)
    height = 1.2 + len(shown) * (1.3 if len(shown) < 12 else 0.8)
    figure, rows = new_figure(width, height, len(shown))
    timeline = Timeline(schedule, width - 1)
    for j, axes in zip(shown, rows, strict=True):
        for item in range(len(items_of(schedule.instance))):
            batches = np.flatnonzero(is_known[j] & (schedule.formulation.items == item))[::-1]
            curves = [curve for i in batches for curve in _curves(schedule, timeline, j, i)]
            _draw_item(axes, schedule, j, item, curves)
        axes.set_title(machine_label(schedule, j), loc="left", fontsize=10, pad=2, **as_text())
        axes.set_ylim(0, 1.08 * axes.dataLim.ymax)
        timeline.shade(axes)
    timeline.mark(rows[-1])
    rows[-1].set_xlabel(timeline.label)
    if reason := schedule.left_out.get("part_time", ""):
        figure.suptitle(reason, fontsize=10, wrap=True, **as_text())
    figure.supylabel(Times(schedule).heading("Time of a part"), fontsize=10)
    lines = {line.get_label(): line for line in rows[0].lines[: 3 * len(PALETTE)]}
    legend = figure.legend(
        lines.values(), lines.keys(), loc="outside lower center", ncols=5, frameon=False
    )
    for text in legend.get_texts():
        text.set(**as_text())
    return figure


def why_no_part_times(result: Result) -> str:
    """Nothing, unless an edit has left no part time to draw."""
    schedule = schedule_of(result)
    return schedule.left_out["part_time"] if np.isnan(schedule.part_time(0)).all() else ""


def _curves(schedule: Schedule, timeline: Timeline, j: int, i: int) -> Iterator[Array]:
    """The places and part times of one operation: a curve for each stint between closures."""
    station = shop_of(schedule.instance).stations[j, schedule.formulation.items[i]]
    whole = Stint(schedule.start[j, i], 0.0, schedule.experience[j, i])
    end = Stint(schedule.end[j, i], schedule.sizes[i] / station.operators, np.nan)
    shares = np.linspace(0, 1, 12 if schedule.batches < 100 else 4) ** 2  # denser where it is steep
    for stint, following in pairwise([*schedule.stints.get((j, i), [whole]), end]):
        made = shares * (following.made - stint.made)
        # The paper's novice has α = 0, where the curve is infinite: its first part counts as t.
        practice = stint.experience + made if stint.experience else np.maximum(made, 1)
        part_times = laws.part_time(station, practice, schedule.wear[j, i] + stint.made + made)
        elapsed = np.append(0, np.cumsum(np.diff(shares) * (part_times[1:] + part_times[:-1])))
        times = stint.start + (following.start - stint.start) * elapsed / elapsed[-1]
        places = np.append(timeline.start(times[:-1]), timeline.end(times[-1]))
        yield np.array([places, part_times])


def _draw_item(axes: "Axes", schedule: Schedule, j: int, item: int, curves: list[Array]) -> None:
    instance = schedule.instance
    name, colour = items_of(instance)[item], PALETTE[item % len(PALETTE)]
    breaks = [np.c_[before[:, -1], after[:, 0]] for before, after in pairwise(curves)]
    unit_time = shop_of(instance).stations[j, item].unit_time
    axes.axhline(unit_time, color=colour, lw=0.8, ls=":", label="unit time t")
    axes.plot(*_one_line(breaks), color=ORANGE, lw=0.8, label="break")
    axes.plot(*_one_line(curves), color=colour, label=label(name) or "batch")


def _one_line(pieces: Sequence[Array]) -> Array:
    """Pieces, each a row of x and a row of y, as one line with gaps between them."""
    gap = np.full((2, 1), np.nan)
    return np.hstack([gap, *(points for piece in pieces for points in (piece, gap))])
