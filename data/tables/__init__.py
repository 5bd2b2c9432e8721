"""Tables as people keep them, in delimited text or a workbook. Nothing here knows a shop.

A file becomes `cells` (by `sheets` and `workbook`) and a `ledger` of them. Readers take cells
from the ledger, and when it is closed it names every cell that none of them took. So a form that
no reader knows is never passed over in silence.

`table` is the reader of tables. Its `layout` finds the header, by a `vocabulary` of columns and
the user's `choices`. `columns`, `rows` and `totals` sort what stands under it, and `measures` and
`values` give each cell its meaning. A further table in a file is a further call of `find_table`.
"""

from collections.abc import Iterable, Mapping

# What --column says. Each key has a heading, a cell's address or a column's letter, or several.
Choices = Mapping[str, str | Iterable[str]]
IGNORE = "ignore"  # the key of a column or a row that is to be left out
