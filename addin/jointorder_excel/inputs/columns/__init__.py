"""What a column is: how it is declared, which headers mean it, and how its cells are read."""
