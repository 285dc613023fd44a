"""A finished plan in a planner's terms, and the audit that it must pass."""
