"""Call logs: reading them, and fitting a demand model to them."""

__all__: list[str] = []
