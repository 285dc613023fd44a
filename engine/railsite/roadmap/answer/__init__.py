"""A roadmap in a planner's terms, and its audit."""
