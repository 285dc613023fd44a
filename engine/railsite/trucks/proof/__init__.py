"""The lower bound: a relaxation by walks, its master, and the tree that tightens it."""
