"""Dispatchers. `callout.policies.load_dispatcher` builds them by name."""

__all__: list[str] = []
