"""From a file or a range to a Study.

`files` gives Sheets of `cells`, `values` parses one cell, `tables` reads items, suppliers and settings, and
`history` reads sales. `loading` puts them together.
"""
