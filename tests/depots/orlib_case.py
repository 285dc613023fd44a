"""An OR-Library instance of capacitated facility location, as a case."""

import railsite


def orlib_case(path):
    """Customers become lines and warehouses sites; no track matters, as every cost is listed."""
    numbers = iter(map(float, path.read_text().split()))
    sites, customers = int(next(numbers)), int(next(numbers))
    ids = [f"W{n}" for n in range(sites)]
    sizes = [{"station": s, "capacity": next(numbers), "annual_cost": next(numbers)} for s in ids]
    lines, deadhead = [], []
    for line in map(str, range(customers)):
        demand = next(numbers)
        lines.append(
            {
                "plan": "p",
                "line": line,
                "from": "W0",
                "to": "W1",
                "stock": line,
                "planned_visits": demand,
                "unplanned_visits": 0,
            }
        )
        deadhead += [
            {"line": line, "station": s, "planned_cost": next(numbers) / demand, "unplanned_cost": 0}
            for s in ids
        ]
    factors = {"upgrade_factor": 1, "open_factor": 1, "close_factor": 0, "interchange_budget": 0}
    return railsite.case_from_tables(
        {
            "stations": [{"station": s, "name": s, "lat": 52, "lon": 5 + n / 100} for n, s in enumerate(ids)],
            "tracks": [{"from": "W0", "to": s, "km": 1} for s in ids[1:]],
            "sites": [{"station": s, "annual_cost": 1} for s in ids],
            "scenarios": [{"scenario": "only", "plan": "p", **factors}],
            "lines": lines,
            "sizes": sizes,
            "deadhead": deadhead,
        }
    )
