"""Each policy's optimiser.

`qst` searches on exact costs. `item_levels`, `group_levels` and `staggered` give every level from a few
shared settings. `tuner` searches on the engine, and `pricing` prices any rule. `policies` and `terms` put
them together.
"""
