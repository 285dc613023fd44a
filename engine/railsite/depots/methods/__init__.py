"""The searches for the best plan: ISA, the expected cost and the reference methods."""
