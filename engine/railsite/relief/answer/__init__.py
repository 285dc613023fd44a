"""A finished front in a planner's terms, and the choice of one plan from it."""
