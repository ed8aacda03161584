"""The command's exit statuses."""

SUCCESS, FAILURE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
