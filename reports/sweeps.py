"""A sweep as a chart and as tables: N and the objective against what was varied."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .figures import as_text, label, new_figure
from .files.latex import write_tables
from .files.workbook import write_table
from .tables import Table
from .wording.words import number, rounded, short

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = dict[str, Any]
Labels = Mapping[str, str]  # a user's own words, by column
AXIS_WIDTH = 30  # characters that fit beside one of the two panels
RESULTS = {
    "status": "Status",
    "batches": "Number of batches N",
    "flow_time": "Total actual flow time F",
    "objective": "The edit's objective",
    "lower_bound": "Lower bound",
}
_WORDS = RESULTS | {  # for the columns whose name does not say it
    "parts": "Number of parts",
    "machines": "Number of machines",
    "setup": "Set-up time",
    "learning": "Learning gradient",
    "deterioration": "Deterioration rate",
    "min_batch": "Smallest batch",
    "max_batch": "Largest batch",
}
_TIMES = (
    "due_date", "release_date", "setup", "unit_time", "fastest_time", "forgetting_time",
    "transfer_time", "flow_time",
)  # fmt: skip
_IN_PARTS = ("min_batch", "max_batch", "bundle", "experience")
_BY_ORDER = ("parts", "due_date", "release_date", "weight", "item")
_BY_ITEM = ("deterioration", "min_batch", "max_batch", "bundle")


def heading(column: str, rows: list[Row], labels: Labels) -> str:
    """A column in words, with its unit: setup.2 is "Set-up time on machine 2 (min)"."""
    if column in labels:
        return labels[column]
    key, _, whose = column.partition(".")
    if key == "extend":
        return whose.replace("_", " ").capitalize()
    words = _WORDS.get(key, key.replace("_", " ").capitalize())
    if whose and key in _BY_ORDER:
        words += f" of order {whose}"
    elif whose and key in _BY_ITEM:
        words += f" of {whose}"
    elif whose:
        machine, _, item = whose.partition(".")
        words += f" of {item}" * bool(item) + f" on machine {machine}"
    are_dates = key.endswith("_date") and any(isinstance(row.get(column), str) for row in rows)
    is_flow_time = key == "lower_bound" and not _has_own_objective(rows)
    if is_flow_time or (key in _TIMES and not are_dates):
        units = {row["time_unit"] or "time units" for row in rows if "time_unit" in row}
        return f"{words} ({' or '.join(sorted(units)) or 'time units'})"
    return f"{words} (parts)" if key in _IN_PARTS else words


def sweep_chart(rows: list[Row], varied: list[str], labels: Labels | None = None) -> "Figure":
    """The first varied field is the x axis, or else the source. The rest tell the lines apart."""
    across, *others = [*varied, "source"]
    others = [name for name in others if len({row[name] for row in rows}) > 1]
    numeric = all(isinstance(row[across], int | float) for row in rows)
    places = list(dict.fromkeys(_text(row[across]) for row in rows))
    measure, lines = "objective" if _has_own_objective(rows) else "flow_time", defaultdict(list)
    for row in rows:
        x = row[across] if numeric else places.index(_text(row[across]))
        line = ", ".join(_text(row[name]) for name in others)
        lines[line].append((x, _value(row, "batches"), _value(row, measure)))

    def words(column: str) -> str:
        return heading(column, rows, labels or {})

    figure, (upper, lower) = new_figure(9, 6, rows=2)
    for count, (name, points) in enumerate(lines.items()):
        x, batches, values = zip(*sorted(points), strict=True)
        style = {"marker": "os^D"[count // 10 % 4], "ms": 4, "ls": "-" if numeric else ""}
        upper.plot(x, batches, label=f" {name}", **style)
        lower.plot(x, values, **style)
    upper.set_ylabel(words("batches"), **as_text())
    upper.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    lower.set_ylabel(textwrap.fill(words(measure), AXIS_WIDTH), **as_text())
    lower.set_xlabel(words(across), **as_text())
    if not numeric:
        names = [label(place) for place in places]
        lower.set_xticks(range(len(places)), names, rotation=45, ha="right", **as_text())
    elif all(isinstance(row[across], int) for row in rows):
        lower.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    if 1 < len(lines) <= 25:
        title = ",\n".join(map(words, others))
        legend = figure.legend(loc="outside right upper", frameon=False, title=title)
        for text in (legend.get_title(), *legend.get_texts()):
            text.update(as_text())
    return figure


def _write_latex(path: Path, rows: list[Row], shown: list[str], labels: Labels) -> None:
    columns = {name: [_text(row.get(name, "")) for row in rows] for name in shown}
    words = [name for name in shown if any(isinstance(row.get(name), str) for row in rows)]
    for name, values in _results(rows).items():
        columns[name] = [_figure(name, value) for value in values]
    left = tuple(place for place, name in enumerate(columns) if name in (*words, "status"))
    headed = [(heading(name, rows, labels), cells) for name, cells in columns.items()]
    table = Table("Sweep", headed, left)
    write_tables(path, [table], map("Warning: {}".format, _messages(rows)), stacked=True)


def _write_workbook(path: Path, rows: list[Row], shown: list[str], labels: Labels) -> None:
    import pandas as pd

    columns = {name: [row.get(name) for row in rows] for name in shown} | _results(rows)
    if _messages(rows):
        columns["message"] = [row["message"] for row in rows]
    frame = pd.DataFrame(columns, dtype=object)
    frame.columns = pd.Index([heading(name, rows, labels) for name in columns])
    write_table(path, "sweep", frame)


WRITERS = {".tex": _write_latex, ".xlsx": _write_workbook}


def _results(rows: list[Row]) -> dict[str, list[Any]]:
    """The columns of results that say something, with None for a row that has no such figure."""
    columns: dict[str, list[Any]] = {"status": [row["status"].replace("_", " ") for row in rows]}
    for name in ("batches", "flow_time", *["objective"] * _has_own_objective(rows), "lower_bound"):
        values, kind = [_value(row, name) for row in rows], int if name == "batches" else float
        if not all(map(math.isnan, values)):
            columns[name] = [None if math.isnan(value) else kind(value) for value in values]
    return columns


def _figure(column: str, value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if column == "lower_bound":
        return rounded(value, math.floor)
    return short(value) if column == "batches" else number(value)


def _messages(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(row["message"] for row in rows if row.get("message")))


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float) and math.isfinite(cell):
        return short(cell, 12)
    return "none" if cell is None else str(cell)


def _has_own_objective(rows: list[Row]) -> bool:
    pairs = ((_value(row, "objective"), _value(row, "flow_time")) for row in rows)
    return any(abs(objective - flow_time) > 1e-6 * flow_time for objective, flow_time in pairs)


def _value(row: Row, name: str) -> float:
    """A row that was resumed holds text, and one with no schedule holds nothing."""
    return math.nan if row.get(name) in (None, "") else float(row[name])
