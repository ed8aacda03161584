"""Demand from sales history: `sales` -> `observed` -> `forecast`, with `flags` where it fits poorly."""
