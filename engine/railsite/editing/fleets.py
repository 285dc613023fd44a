"""Naming fleets, giving their figures, and assigning lines to them."""

from collections.abc import Collection, Mapping
from typing import Any, Literal

from railsite.editing.futures import read_replacements, today, write_replacements
from railsite.editing.rows import Tables, changed, find_row, having, new_name, put, without
from railsite.errors import InputError

Equipped = Literal["yes", "at a price", "never"]


def fleet_names(tables: Tables) -> list[str]:
    named = [row.get("stock") for table in ("fleets", "lines") for row in tables.get(table, [])]
    named += [new for row in tables.get("plans", []) for new in read_replacements(row).values()]
    return [name for name in dict.fromkeys(named) if name]


def todays_lines(tables: Tables) -> dict[str, str]:
    """Each line's fleet."""
    return {
        r["line"]: r["stock"] for r in filter(having(plan=today(tables)), tables["lines"]) if r.get("line")
    }


def _fleet_name(tables: Tables, name: str, old: str = "") -> str:
    name = new_name(name, set(fleet_names(tables)) - {old}, "fleet")
    if set(name) & set(",;>"):
        raise InputError(
            "A fleet's name cannot have a comma, a semicolon or >, as futures list fleets by those."
        )
    return name


def add_fleet(tables: Tables, name: str) -> Tables:
    """It becomes the last row. The others get one too, or the reader takes it for a misspelling of theirs."""
    for fleet in (*fleet_names(tables), _fleet_name(tables, name)):
        tables = put(tables, "fleets", {"stock": fleet}, {})
    return tables


def add_successor(tables: Tables, old: str, name: str) -> Tables:
    """A new fleet that can run wherever the old one does. Its other figures are left to typical values."""
    tables, needs = add_fleet(tables, name), find_row(tables, "fleets", stock=old)
    return set_fleet(tables, tables["fleets"][-1]["stock"], {c: needs.get(c) for c in ("power", "gauge")})


def rename_fleet(tables: Tables, old: str, name: str) -> Tables:
    name = _fleet_name(tables, name, old)
    for table in ("fleets", "lines", "equipment"):
        tables = changed(tables, table, having(stock=old), {"stock": name})
    for row in tables.get("plans", []):
        pairs = {name if a == old else a: name if b == old else b for a, b in read_replacements(row).items()}
        tables = changed(tables, "plans", having(plan=row.get("plan")), write_replacements(pairs))
    return tables


def equipment_price(tables: Tables, station: str, fleet: str) -> float:
    """The capital that it takes to equip this site for this fleet."""
    prices = (
        find_row(tables, "equipment", station=station, stock=fleet).get("capital"),
        find_row(tables, "fleets", stock=fleet).get("equipment_capital"),
        find_row(tables, "settings", setting="equipment_capital").get("value"),
    )
    return float(next((price for price in prices if price not in (None, "")), 0))


def equipped(tables: Tables, station: str) -> dict[str, Equipped]:
    """By fleet. Equipment without a price is there for nothing."""
    found: dict[str, Equipped] = {}
    for fleet in fleet_names(tables):
        status = find_row(tables, "equipment", station=station, stock=fleet).get("status")
        is_there = status == "installed" or not equipment_price(tables, station, fleet)
        found[fleet] = "never" if status == "impossible" else "yes" if is_there else "at a price"
    return found


def set_fleet(tables: Tables, fleet: str, cells: Mapping[str, Any]) -> Tables:
    """When equipment gets its first price, the depots that maintain the fleet today need not buy it."""
    if cells.get("equipment_capital") and fleet in todays_lines(tables).values():
        for station in (site["station"] for site in tables["sites"] if site.get("roads")):
            key = {"station": station, "stock": fleet}
            if equipped(tables, station)[fleet] == "yes":
                tables = put(tables, "equipment", key, {"status": "installed"})
    return put(tables, "fleets", {"stock": fleet}, cells)


def assign_lines(tables: Tables, lines: Collection[str], fleet: str) -> Tables:
    """Copies of these lines in other plans follow. A fleet that is left with nothing but its name goes."""
    before = {line: stock for line, stock in todays_lines(tables).items() if line in lines}
    moved = set(before.items())
    tables = changed(tables, "lines", lambda r: (r.get("line"), r.get("stock")) in moved, {"stock": fleet})
    for old in set(before.values()):
        figures = [
            cell for column, cell in find_row(tables, "fleets", stock=old).items() if column != "stock"
        ]
        if not _use(tables, old) and all(cell is None for cell in figures):
            tables = remove_fleet(tables, old)
    return tables


def _use(tables: Tables, fleet: str) -> str:
    """What still needs the fleet, and how to end that. Empty if nothing does."""
    if line := find_row(tables, "lines", stock=fleet):
        if line["plan"] == today(tables):
            return f"{fleet} still runs lines. Assign them to another fleet first."
        return f"{fleet} runs {line['line']} in the future {line['plan']}. Take that back first."
    for plan in tables.get("plans", []):
        for old, new in read_replacements(plan).items():
            if fleet in (old, new):
                return f"{new} replaces {old} in the future {plan['plan']}. Take that back first."
    return ""


def remove_fleet(tables: Tables, fleet: str) -> Tables:
    if use := _use(tables, fleet):
        raise InputError(use)
    return without(without(tables, "fleets", having(stock=fleet)), "equipment", having(stock=fleet))
