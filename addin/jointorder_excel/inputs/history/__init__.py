"""Reading a sales history, in any of its layouts, and joining it to the item table.

`finding` picks the sheet and the layout, `lines` and `grid` read it into a `History`, `estimates` fits
it, and `study` hands the fitted demand to the item table.
"""
