"""The searches for the best plan: `search.py` is the default, and `reference.py` has the other two."""
