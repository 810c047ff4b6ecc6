"""From logs to tallies, intervals, rows and the replay."""
