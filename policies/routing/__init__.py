"""The compiled routing search that `search`, `replan`, `lookahead` and hindsight share."""

__all__: list[str] = []
