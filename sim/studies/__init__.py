"""Studies play many days. `callout.sim` exports them."""

__all__: list[str] = []
