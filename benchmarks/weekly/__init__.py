"""Ordering once a week, against published costs."""
