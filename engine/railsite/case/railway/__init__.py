"""A case in a railway's own terms: what was written, and the figures that follow from it."""
