import pytest

from railsite.case import case_from_tables, case_to_tables
from railsite.depots import solve
from railsite.sources import read_case


@pytest.fixture(scope="session")
def railway():
    """Three depots today: Groningen cheap and fixed in size, Leeuwarden too small, Zwolle far too dear.

    Only the FLIRT needs wires, and the one track into Harlingen Haven has none.
    """
    tables = case_to_tables(read_case("northern-netherlands"))
    today = {"GN": (200, 50_000, 200), "LW": (60, 20_000, None), "ZL": (150, 2_000_000, None)}
    for site in tables["sites"]:
        columns = ("existing_capacity", "existing_cost", "max_capacity")
        site |= dict(zip(columns, today.get(site["station"], ()), strict=False))
    for track in tables["tracks"]:
        track["power"] = "none" if "HLGH" in (track["from"], track["to"]) else "1500V"
    powers = {"WINK": "", "GTW diesel": "", "FLIRT": "1500V"}
    tables["fleets"] = [{"stock": s, "power": power, "equipment_cost": 40_000} for s, power in powers.items()]
    installed = [("GN", "GTW diesel"), ("GN", "WINK"), ("LW", "WINK"), ("ZL", "FLIRT")]
    tables["equipment"] = [{"station": at, "stock": stock, "status": "installed"} for at, stock in installed]
    return case_from_tables(tables, "railway").with_settings(currency="$", sizes="1/4 1/2 1")


@pytest.fixture(scope="session")
def railway_plan(railway):
    return solve(railway, scenarios=4, gap=0, solver="highs")
