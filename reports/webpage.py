"""A result as one HTML page that needs nothing else."""

from importlib.resources import files
from pathlib import Path

import numpy as np

from ..data.files import write_text
from ..solvers import Result
from .charts import gantt_chart, part_time_chart, search_chart
from .figures import inline_svg
from .wording import decimals, facts, headline, number, printable


def write_webpage(result: Result, path: Path) -> None:
    import jinja2

    charts, operations, places = {}, [], 0
    if result.schedule is not None:
        charts = {"Gantt chart": gantt_chart, "Part times": part_time_chart}
        if sum(attempt.flow_time is not None for attempt in result.search) > 1:
            charts["Flow time by number of batches"] = search_chart
        operations = list(result.schedule_frame().itertuples())
        places = decimals(float(np.median(result.schedule.duration)), 3)

    pages = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    pages.filters |= {
        "number": lambda value: "" if value is None else number(value),
        "short": lambda value: "" if value is None else f"{value:,.6g}",
        "time": lambda value: f"{value:,.{places}f}",
        "printable": printable,
    }
    page = pages.from_string(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    text = page.render(
        result=result,
        headline=headline(result),
        facts=facts(result),
        charts={title: inline_svg(draw(result)) for title, draw in charts.items()},
        operations=operations,
    )
    write_text(path, text)
