"""The one route to a plan beyond the paper's setting, for every policy and every size of supplier.

1. `shape` gives the triggers and the order cycle: the best for steady demand, from `starts`,
   refitted within the terms.
2. `levels` gives each item's S from `model`, at a price for being short. A target sets that price.
3. `settle` checks the promise on the engine, and corrects the model in a bounded number of rounds.

The levels for another day, in `later`, repeat the second step alone. `checks` says what could not be met.
Every module here but `checks` imports numba, so other packages import them only when they need them.
"""
