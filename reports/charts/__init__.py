"""The charts of a result. Each is a matplotlib figure, to save or to change further."""

from .gantt import gantt_chart
from .part_times import part_time_chart
from .search import search_chart

__all__ = ["gantt_chart", "part_time_chart", "search_chart"]
