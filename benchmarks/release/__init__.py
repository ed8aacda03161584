"""This code beside the first release, in the same run."""
