"""A result as one HTML page that needs nothing else, and prints with a station to a sheet."""

from importlib.resources import files
from pathlib import Path

from ...data.files import write_text
from ...solvers import Result
from .. import tables
from ..charts import part_time_chart, search_chart
from ..charts.gantt import PAGE, PHONE, draw_gantt
from ..charts.part_times import why_no_part_times
from ..figures import inline_svg
from ..orders import orders_table
from ..stations import station_table
from ..wording import facts, headline, plan_facts, printable
from ..wording.due_dates import RUN_AGAIN, due_flags

MOST_PANELS = 20  # of part times, one for each machine, that can be read on a page


def write_webpage(result: Result, path: Path) -> None:
    import jinja2

    gantt, charts, stations, orders, operations = {}, {}, [], None, None
    if schedule := result.schedule:
        orders = orders_table(schedule)
        for name, sheet in (("page", PAGE), ("phone", PHONE)):
            gantt[name] = inline_svg(draw_gantt(result, sheet))
        if len(schedule.start) <= MOST_PANELS and not why_no_part_times(result):
            charts["Part times"] = inline_svg(part_time_chart(result))
        if sum(attempt.flow_time is not None for attempt in result.search) > 1:
            charts["The objective by number of batches"] = inline_svg(search_chart(result))
        stations = [station_table(schedule, j) for j in range(len(schedule.start))]
        operations = tables.operations_table(schedule)

    pages = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    pages.filters["printable"] = printable
    page = pages.from_string(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    text = page.render(
        headline=headline(result),
        orders=orders,
        run_again=RUN_AGAIN,
        due_flags=due_flags(result),
        plan=plan_facts(result),
        warnings=result.warnings,
        facts=facts(result),
        gantt=gantt,
        stations=stations,
        machines=tables.machines_table(result),
        values=tables.values_table(result),
        charts=charts,
        search=tables.search_table(result),
        operations=operations,
    )
    write_text(path, text)
