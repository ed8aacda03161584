"""The (Q,S,T) policy and its limits: exact where that is affordable, numerical beyond.

Modules, from the bottom up: `group` (demand), `lattice` and `clocks` (grids in quantity and time),
`lead_time` (cost at a position), `unit_table` and `batch_table` (the `deficits` between reviews),
`levels` (the best S) and `pricing` (plans).
"""
