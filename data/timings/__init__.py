"""Time studies as people keep them, each brought to one form: a row for each timed part or lot.

`study` reads the table. `columns` has its vocabulary and decides what gives the times, and `lines`
says which rows are whose parts. `cycles`, `stamps`, `elements` and `lots` each turn one other form
into rows with the time of a part, `items` parts them by what is made, and `numbering` counts them.
"""

from .study import divide_choices, read_timings

__all__ = ["divide_choices", "read_timings"]
