"""A plan's roadmap, on the planning page and in the report."""
