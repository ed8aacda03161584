"""Reading a sales history, in any of its layouts.

`finding` picks the sheet and the layout, and `lines` and `period_grid` read it into a `History`.
"""
