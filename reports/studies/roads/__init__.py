"""The report of `roads`."""
