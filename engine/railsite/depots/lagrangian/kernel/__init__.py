"""The loops that numba compiles. `subgradient.ascend` is the way in, and each of its steps does this:

1. `routing.shortest_paths`: the cheapest chain of interchanges from each hub to each site.
2. `sizing.solve_sites`: each site's subproblem, with a `routing.knapsack` for each scenario.
3. `newton.maximise`: the best multipliers for the few totals, which repeats step 2.
4. `routing.count_served`: the visits that those subproblems take. What is left over is the subgradient.

Throughout, `d` is a scenario's place in the arrays. numba's runtime is off, so nothing here may allocate.
"""
