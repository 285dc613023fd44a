"""Finding and costing plans, and the further searches that the comparisons take."""
