"""Any file or range in, typed records and faults out. One mechanism reads every kind of table.

`files` gives Sheets of `cells`, and `values` parses one cell. `records` declares each kind of table in the
terms of `columns`, `tables` finds and reads any of them, and `history` reads the sales under such a header.
"""
