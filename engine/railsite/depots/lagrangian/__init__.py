"""The Lagrangian relaxation of the depot model, and the search for its best multipliers."""
