"""Views in a format: a report workbook, CSV, JSON or the terminal, and saving them safely."""
