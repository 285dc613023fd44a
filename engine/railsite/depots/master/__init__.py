"""The MIP over some scenarios: its rows, its cuts and the tree that searches it."""
