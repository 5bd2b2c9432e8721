"""Tables as people keep them, in delimited text or a workbook.

`sheets` and `workbook` give cells. `layout` finds the table among them, `headings` and `measures`
say what its columns hold, and `table` and `values` read its rows. None of these knows a shop:
`shop` and `settings` bring that vocabulary.

Whatever a file says about a value is applied, or named in a warning or a refusal.
"""

from .cells import Sheet
from .headings import Column
from .sheets import TABLE_ENDINGS, read_sheets
from .table import read_table

__all__ = ["TABLE_ENDINGS", "Column", "Sheet", "read_sheets", "read_table"]
