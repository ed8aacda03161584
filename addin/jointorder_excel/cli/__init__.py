"""The `jointorder` command. Results go to standard output, and warnings and progress to standard error."""

from jointorder_excel.cli.entry import main

__all__ = ["main"]
