"""What callers ask for: solve, compare, sensitivity, today's order and the backtest."""
