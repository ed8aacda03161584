"""The item, supplier and settings tables: their columns, their rows, and the `Study` that they make."""
