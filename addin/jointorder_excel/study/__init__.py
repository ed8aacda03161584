"""Records in, a Study out: the tables joined to the items, a Problem for each supplier, and the forecast.

`loading` is the place to start.
"""
