"""Costs by formula.

`qst` holds whole blocks of items on filtered lattices, for speed. The rest works item by item and rounds
batches to one item's grid, as the (s,S) recursions and the bound need: `compound` (demand), `position_cost`
(what a position costs one lead time later), `epochs` (the time between reviews), `renewal` and `bound`.
"""
