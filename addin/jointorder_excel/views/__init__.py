"""Plans as tables, charts, sentences and JSON: what cells, reports and the terminal all show."""
