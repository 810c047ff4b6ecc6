"""Planners. `callout.policies.load_planner` builds them by name."""

__all__: list[str] = []
