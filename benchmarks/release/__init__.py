"""This code beside the last release, in the same run."""
