"""The one event loop that runs a rule. Simulation, tuning, the backtest and today's order all use it.

`loop` is the loop, over the arrays of `records`, with `calendar` for its days and `lines` and `top_up` for
what goes on an order. `state` wraps it. `customers` draws demand. `simulation` keeps stock and deliveries and
shares no formula with `exact`, so each checks the other. `depths` and `pricing` keep positions only, which
is far less noisy, and take the lead time from `exact`.

Every module here but `calendar` imports numba, so other packages import them only when they need them.
"""
