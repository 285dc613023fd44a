"""Finding the front: local search for good plans, then AUGMECON2 or a tree to prove them."""
