"""A sweep as a chart and as a table: N and the objective against what was varied."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from .figures import as_text, label, new_figure
from .tables import Table
from .wording.words import number, short

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sweep_chart(rows: list[dict[str, Any]], varied: list[str]) -> "Figure":
    """The first varied field is the x axis, or else the source. The rest tell the lines apart."""
    across, *others = [*varied, "source"]
    others = [name for name in others if len({row[name] for row in rows}) > 1]
    numeric = all(isinstance(row[across], int | float) for row in rows)
    places = list(dict.fromkeys(str(row[across]) for row in rows))
    edited, lines = _has_own_objective(rows), defaultdict(list)
    measure = "objective" if edited else "flow_time"
    for row in rows:
        name = ", ".join(f"{row[n]}" if n == "source" else f"{n} = {row[n]}" for n in others)
        x = row[across] if numeric else places.index(str(row[across]))
        lines[name].append((x, _value(row, "batches"), _value(row, measure)))

    figure, (upper, lower) = new_figure(9, 6, rows=2)
    for count, (name, points) in enumerate(lines.items()):
        x, batches, values = zip(*sorted(points), strict=True)
        style = {"marker": "os^D"[count // 10 % 4], "ms": 4, "ls": "-" if numeric else ""}
        upper.plot(x, batches, label=f" {name}", **style)
        lower.plot(x, values, **style)
    upper.set_ylabel("Number of batches N")
    upper.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    lower.set(
        ylabel="The edit's objective" if edited else "Total actual flow time F", xlabel=across
    )
    if not numeric:
        names = [label(place) for place in places]
        lower.set_xticks(range(len(places)), names, rotation=45, ha="right", **as_text())
    if 1 < len(lines) <= 25:
        for text in figure.legend(loc="outside right upper", frameon=False).get_texts():
            text.update(as_text())
    return figure


def sweep_table(rows: list[dict[str, Any]], varied: list[str]) -> Table:
    """What was varied and what came of it, without the columns that say nothing."""
    names = ["source"] * (len({row["source"] for row in rows}) > 1) + varied
    columns = [(name, [str(row[name]) for row in rows]) for name in names]
    columns.append(("Status", [row["status"].replace("_", " ") for row in rows]))
    figures = {"batches": "N", "flow_time": "F", "lower_bound": "Lower bound"}
    if _has_own_objective(rows):
        figures["objective"] = "Objective"
    for name, heading in figures.items():
        values, words = [_value(row, name) for row in rows], short if name == "batches" else number
        if not all(map(math.isnan, values)):
            columns.append((heading, ["" if math.isnan(v) else words(v) for v in values]))
    return Table("Sweep", columns, tuple(range(len(names) + 1)))


def _has_own_objective(rows: list[dict[str, Any]]) -> bool:
    pairs = ((_value(row, "objective"), _value(row, "flow_time")) for row in rows)
    return any(abs(objective - flow_time) > 1e-6 * flow_time for objective, flow_time in pairs)


def _value(row: dict[str, Any], name: str) -> float:
    """A row that was resumed holds text, and one with no schedule holds nothing."""
    return math.nan if row.get(name) in (None, "") else float(row[name])
