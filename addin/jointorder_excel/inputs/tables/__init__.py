"""The one reader of tables: it finds a table's header, maps and checks its columns, and reads its rows."""
