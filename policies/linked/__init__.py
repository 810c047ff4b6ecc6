"""The search for routes whose visits are linked, or may be late: a delay in one route passes on to others."""
