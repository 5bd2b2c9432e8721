"""Tables, charts and workbooks from a result."""

from .charts import gantt_chart, part_time_chart, search_chart
from .files import write_report
from .terminal import print_report

__all__ = ["gantt_chart", "part_time_chart", "print_report", "search_chart", "write_report"]
