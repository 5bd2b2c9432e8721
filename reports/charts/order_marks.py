"""An order book on the Gantt chart: the colour of each order, its release and its due date."""

from itertools import groupby
from typing import TYPE_CHECKING

from ...model import Schedule
from ..figures import as_text, label
from .timeline import Timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Dark enough for white numbers, and none is the orange of a wait or the grey of a set-up.
PALETTE = (
    "#2f6690", "#b5292f", "#2a8c5c", "#6b5ca5", "#8a6d1b",
    "#c2478f", "#148a9c", "#7a4630", "#5f7d14", "#39404a",
)  # fmt: skip
RELEASE_LANE = -1.35  # above the first machine, and the sizes that stand over it
_MOST_NAMED = 3  # orders on one date


def order_colours(schedule: Schedule) -> dict[int, str]:
    """By place in the book. They go round as orders begin, so that like colours are far apart."""
    as_begun = dict.fromkeys(schedule.sequence[::-1].tolist())
    return {order: PALETTE[turn % len(PALETTE)] for turn, order in enumerate(as_begun)}


def mark_dates(axes: "Axes", schedule: Schedule, timeline: Timeline, strip: int) -> None:
    """Releases in a lane above the machines, and due dates in one below, with the orders' names.

    A release before the chart begins is marked at its edge, by an arrow that points back.
    """
    book, machines = schedule.instance.book, len(schedule.start)
    releases = [
        (max(float(timeline.start(order.release_date)), timeline.first), place)
        for place, order in enumerate(book)
        if order.release_date > 0
    ]
    due_dates = [(float(timeline.end(order.due_date)), place) for place, order in enumerate(book)]
    colours = order_colours(schedule)
    for dates, lane, reach in ((releases, RELEASE_LANE, 0), (due_dates, machines, -0.3)):
        here = sorted((x, place) for x, place in dates if timeline.strip_of(x) == strip)
        for x, place in here:
            is_earlier = dates is releases and book[place].release_date < timeline.first
            marker = "^" if dates is due_dates else "<" if is_earlier else "v"
            colour = colours[place]
            axes.plot([x, x], [lane, reach], color=colour, ls=(0, (3, 2)), lw=0.9, zorder=0.5)
            axes.plot(x, lane, marker, color=colour, ms=7, clip_on=False, in_layout=False)
        _name_orders(axes, schedule, here, lane, timeline.windows[strip], timeline.inch)


def _name_orders(
    axes: "Axes",
    schedule: Schedule,
    marks: list[tuple[float, int]],
    lane: float,
    window: tuple[float, float],
    inch: float,
) -> None:
    """Each name stands before its mark, or else after it, if there is room."""
    book, colours = schedule.instance.book, order_colours(schedule)
    dates = [(x, [place for _, place in same]) for x, same in groupby(marks, lambda mark: mark[0])]
    free_from, gap = window[0], 0.08 * inch
    for turn, (x, places) in enumerate(dates):
        names = [label(book[place].name) for place in places]
        text = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} orders"
        width = len(text) * inch / 14 + gap
        free_until = dates[turn + 1][0] - gap if turn + 1 < len(dates) else window[1]
        colour = colours[places[0]] if len(places) == 1 else "black"
        style = {"va": "center", "fontsize": 8, "color": colour, "in_layout": False, **as_text()}
        if x - width >= free_from:
            axes.text(x - gap, lane, text, ha="right", **style)
        elif x + width <= free_until:
            axes.text(x + gap, lane, text, ha="left", **style)
            free_from = x + width
        free_from = max(free_from, x + gap)
