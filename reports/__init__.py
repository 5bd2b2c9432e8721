"""Tables, charts and workbooks from a result.

wording/ and tables.py decide what is said. terminal.py and files/ lay it out, and charts/ draws.
"""

from .charts import gantt_chart, part_time_chart, search_chart
from .files import write_report
from .fits import fit_chart
from .terminal import print_report

__all__ = [
    "fit_chart",
    "gantt_chart",
    "part_time_chart",
    "print_report",
    "search_chart",
    "write_report",
]
