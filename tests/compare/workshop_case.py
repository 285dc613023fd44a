"""The case that can be checked on paper, with a depot that stands today and fleets that need equipment."""

from railsite.case import case_from_tables, case_to_tables
from runs.support import small_case


def workshop_case(**settings):
    """Middle has a depot for all 100 visits, at 5,000 a year and equipped for both fleets.

    It is cheaper to close it and build at both ends, for 3,300, with 100 at each for its one fleet.
    """
    tables = case_to_tables(small_case(**settings))
    tables["sites"][1] |= {"existing_capacity": 100, "existing_cost": 5000}
    tables["fleets"] = [{"stock": stock, "equipment_cost": 100} for stock in "ab"]
    tables["equipment"] = [{"station": "M", "stock": stock, "status": "installed"} for stock in "ab"]
    return case_from_tables(tables, "workshop")
