"""A shop as a table: a row for each machine, and settings such as `parts, 60` around them.

`machines` reads the file, in the order in which its cells are taken from the ledger: the table,
then the `settings` and their `hours`, and last the `leftovers`. `rewriting` writes such a file.
"""
