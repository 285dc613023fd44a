"""A finished plan in a planner's terms, the designs it is compared with, and its audit."""
