"""One cell's text as a number, a date, a unit or batch sizes."""
