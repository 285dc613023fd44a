"""Finding good depots and tours: a first plan, local moves and annealing."""
