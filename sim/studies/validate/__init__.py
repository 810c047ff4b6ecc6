"""Sets a scenario against a service's own records."""
