"""A fit as text and as a chart."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.text import Text

from ..solvers.fitting.result import VALUES, Fit, MachineFit, figure
from .figures import BLUE, GREY, ORANGE, RED, as_text, label
from .terminal import narrow_console, print_warnings, table
from .wording import plural, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["fit_chart"]


def print_fit(fit: Fit) -> None:
    """For each operator: the values with their intervals, what they leave open, and warnings."""
    console = narrow_console()
    for place, machine in enumerate(fit.machines):
        if place:
            console.print()
        count = plural(len(machine.readings.times) - len(machine.outliers), "reading")
        heading = (
            f"{machine.readings.title}: {_shape(machine)}; {count}, scatter {machine.noise:.1%}"
        )
        console.print(Text(printable(heading), "bold"))
        rows = [_row(machine, key, fit.time_unit) for key in VALUES]
        console.print(table(["Key", "Fitted", "95% interval"], rows, left=1))
        for note in machine.notes:
            console.print(Text(printable(note), "dim"))
        print_warnings(console, machine.warnings)


def _shape(machine: MachineFit) -> str:
    if machine.learning is None:
        return "learning undetermined"
    if not machine.learning:
        return "no learning"
    forgets = machine.curve.log_forgetting < math.inf
    extras = {"a floor": machine.fastest_time, "forgetting": forgets}
    seen = " and ".join(name for name, value in extras.items() if value)
    return f"{2**-machine.learning:.1%} curve" + (f" with {seen}" if seen else "")


def _row(machine: MachineFit, key: str, time_unit: str | None) -> list[str]:
    value, unit = getattr(machine, key), time_unit if key.endswith("_time") else None
    low, high = machine.intervals[key] or (0, None)
    if high is None:
        interval = f"{figure(low, unit)} or more" if low else ""
    else:
        interval = f"{figure(low, unit)} to {figure(high, unit)}" if low < high else "as counted"
    return [key, "undetermined" if value is None else figure(value, unit), interval]


def fit_chart(fit: Fit) -> "Figure":
    """For each operator: the readings, the fitted curve, the breaks and the readings left out.

    Args:
        fit: What `fit` returned.
    """
    from matplotlib.figure import Figure

    columns = math.ceil(math.sqrt(len(fit.machines) / 4))
    rows = math.ceil(len(fit.machines) / columns)
    chart = Figure(figsize=(8 * columns, 0.4 + 3 * rows), dpi=130, layout="constrained")
    entries: dict[str, Any] = {}
    for place, machine in enumerate(fit.machines, 1):
        axes = chart.add_subplot(rows, columns, place)
        _draw(axes, machine)
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False, scilimits=(-5, 9))
        axes.set_title(
            f"{label(machine.readings.title)}: {_shape(machine)}", loc="left", **as_text()
        )
        axes.set_xlabel("Part")
        axes.set_ylabel("Time" + (f" ({fit.time_unit})" if fit.time_unit else ""), **as_text())
        entries |= {
            text: mark for mark, text in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    chart.legend(
        entries.values(), list(entries), loc="outside lower center", ncols=5, frameon=False
    )
    return chart


def _draw(axes: Any, machine: MachineFit) -> None:
    readings = machine.readings
    # A lot is drawn at its middle part.
    parts = np.array(readings.parts) + (np.array(readings.quantities) - 1) / 2
    times = np.array(readings.times)
    kept = ~np.isin(readings.cells, [outlier.cell for outlier in machine.outliers])
    breaks = [part for part in readings.breaks if parts[0] < part <= parts[-1]]
    # Each part is drawn at its number, and the curve jumps between the two parts beside a break.
    drawn = np.union1d(np.round(np.linspace(parts[0], parts[-1], 400)), parts)
    drawn = np.union1d(drawn, [*breaks, *(part - 1 for part in breaks)]).clip(parts[0], parts[-1])
    curve = machine.curve.times(drawn, readings.breaks)
    axes.plot(parts[kept], times[kept], "o", color=BLUE, markersize=3, alpha=0.7, label="Reading")
    axes.plot(drawn, curve, color=ORANGE, linewidth=1.8, label="Fitted curve")
    if machine.fastest_time:
        axes.axhline(machine.fastest_time, color=ORANGE, linestyle=":", label="Fastest time")
    for part in breaks:
        axes.axvline(part - 0.5, color=GREY, zorder=0, label="Break")
    top = 1.2 * max(times[kept].max(), curve.max())
    axes.set_ylim(0, top)
    axes.locator_params(axis="x", integer=True)
    for outlier, part in zip(machine.outliers, parts[~kept], strict=True):
        at = (part, min(outlier.time, 0.96 * top))  # one off the scale must not flatten the others
        axes.plot(*at, "x", color=RED, label="Left out")
        text = outlier.cell + (f": {figure(outlier.time)} ↑" if at[1] < outlier.time else "")
        axes.annotate(text, at, (6, -3), textcoords="offset points", color=RED, fontsize=8)
