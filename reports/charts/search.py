"""The chart of the search over N."""

from typing import TYPE_CHECKING

from ...solvers import Result
from ..figures import BLUE, RED, as_text, new_figure
from ..wording.objective import is_flow_time, objective_name, objective_of, stated
from .timeline import schedule_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def search_chart(result: Result) -> "Figure":
    """The objective against N, for each N that gave a schedule. A steep curve gets a close-up.

    Args:
        result: One that has a schedule.
    """
    batches, best = schedule_of(result).batches, objective_of(result) or 0
    found = [(a.batches, value) for a in result.search if (value := objective_of(a)) is not None]
    near = [(n, value) for n, value in found if abs(value - best) <= 0.05 * abs(best)]
    views = [found, near] if best and 2 < len(near) < len(found) else [found]
    name = "F" if is_flow_time(result) else objective_name(result)
    whole = "Total actual flow time F" if is_flow_time(result) else name
    figure, rows = new_figure(8, 1 + 2.4 * len(views), len(views))
    for axes, points in zip(rows, views, strict=True):
        axes.plot([n for n, _ in points], [value for _, value in points], "o-", color=BLUE, ms=4)
        axes.plot(batches, best, "o", color=RED, ms=8)
        axes.set_ylabel(whole if points is found else "Within 5% of the best", **as_text())
        axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        axes.grid(axis="y", lw=0.3)
    title = f"Best found: {name} = {stated(result)} at N = {batches}"
    rows[0].set_title(title, loc="left", **as_text())
    rows[-1].set_xlabel("Number of batches N")
    return figure
