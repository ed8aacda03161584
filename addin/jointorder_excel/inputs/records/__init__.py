"""Every kind of table, declared once as the record that each of its rows becomes."""
