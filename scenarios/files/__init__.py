"""Reading and writing users' files. `grid` and `table` are the one reader behind every table."""

__all__: list[str] = []
