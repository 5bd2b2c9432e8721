"""The chart of part times."""

from typing import TYPE_CHECKING

import numpy as np

from ...solvers import Result
from ..figures import BLUE, ORANGE, as_text, label, new_figure
from ..wording.times import Times
from .timeline import Timeline, schedule_of, width_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def part_time_chart(result: Result) -> "Figure":
    """The time of a part along the schedule on each machine: the saw-tooth of learning.

    A machine is left out if an edit replaced the curve of its part times.
    """
    schedule = schedule_of(result)
    if reason := why_no_part_times(result):
        raise ValueError(reason)
    shown = np.flatnonzero(~np.isnan(schedule.part_time(0)).all(axis=1))
    width = min(width_for(schedule.batches), 12)
    height = 1.2 + len(shown) * (1.3 if len(shown) < 12 else 0.8)
    figure, rows = new_figure(width, height, len(shown))
    timeline = Timeline(schedule, width - 1)
    # The paper's novice has α = 0, where the curve is infinite: its first part counts as t.
    first_part = np.where(schedule.experience == 0, 1 / np.maximum(schedule.sizes, 1), 0)
    shares = np.linspace(0, 1, 12 if schedule.batches < 100 else 4)[:, None, None] ** 2
    shares = np.where(shares > 0, np.maximum(shares, first_part), 0)
    times = timeline.start(schedule.start + shares * schedule.duration)[:, :, ::-1]
    values = np.array([schedule.part_time(share) for share in shares])[:, :, ::-1]
    for j, axes in zip(shown, rows, strict=True):
        machine = schedule.instance.machines[j]
        breaks = [np.array([grid[-1, j, :-1], grid[0, j, 1:]]) for grid in (times, values)]
        unit_time = float(schedule.formulation.stations.unit_time[j].max())
        axes.axhline(unit_time, color="grey", lw=0.8, ls=":", label="unit time t")
        axes.plot(*map(_one_line, breaks), color=ORANGE, lw=0.8, label="break between batches")
        axes.plot(_one_line(times[:, j]), _one_line(values[:, j]), color=BLUE, label="batch")
        axes.set_title(label(machine.name), loc="left", fontsize=10, pad=2, **as_text())
        axes.set_ylim(0, 1.08 * max(np.nanmax(values[:, j]), unit_time))
        timeline.shade(axes)
    timeline.mark(rows[-1])
    rows[-1].set_xlabel(timeline.label)
    if reason := schedule.left_out.get("part_time", ""):
        figure.suptitle(reason, fontsize=10, wrap=True, **as_text())
    figure.supylabel(Times(schedule).heading("Time of a part"), fontsize=10)
    figure.legend(
        *rows[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def why_no_part_times(result: Result) -> str:
    """Nothing, unless an edit has left no part time to draw."""
    schedule = schedule_of(result)
    return schedule.left_out["part_time"] if np.isnan(schedule.part_time(0)).all() else ""


def _one_line(pieces: np.ndarray) -> np.ndarray:
    """Columns of points as one line with gaps between them."""
    return np.vstack([pieces, np.full(pieces.shape[1], np.nan)]).T.ravel()
