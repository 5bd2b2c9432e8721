"""A shop as tables: its machines, perhaps its orders, and settings such as `parts, 60`.

`reading` takes a file's cells from the ledger in turn: the `machines`, the `orders`, the `settings`
and their `hours`, and last the `leftovers`. `items` joins the rows of each machine into one.
`rewriting` writes such a file.
"""
