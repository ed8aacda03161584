"""The settings of a run: their declarations, and reading them from a sheet and from options."""
