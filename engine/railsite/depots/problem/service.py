"""Which site can serve which visit, and at what cost: the way there, and the equipment that it takes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.case import Case
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.routes import Routes, build_routes
from railsite.depots.problem.sites import SiteSizes


@dataclass(frozen=True, eq=False)
class Service:
    routes: Routes
    fleets: tuple[str, ...]
    price: Floats  # [site, fleet]: of equipment; 0 where it is there anyway, infinite where impossible
    installed: Bools

    @cached_property
    def for_sale(self) -> Bools:
        """[site, fleet]. Like `Layout.bought` it has no columns if there is nothing to decide."""
        priced = (self.price > 0) & np.isfinite(self.price)
        return priced if priced.any() else priced[:, :0]

    @cached_property
    def sale_price(self) -> Floats:
        """In the shape of `for_sale`; 0 for what is not."""
        return np.where(self.for_sale, self.price[:, : self.for_sale.shape[1]], 0.0)

    @cached_property
    def tells_fleets_apart(self) -> bool:
        return bool(self.price.any())

    def equipped(self, layout: Layout) -> Bools:
        """[site, fleet]: whether the site has a depot that maintains the fleet."""
        has = self.price == 0
        return (has | layout.bought if layout.bought.size else has) & layout.is_open[:, None]

    def provision(self, site: int, fleet: int) -> str:
        """How a depot here comes to be equipped for the fleet, in the result's words."""
        if self.installed[site, fleet]:
            return "installed"
        return "bought" if self.price[site, fleet] else "not needed"

    def visit_cost(self, kind: int, route: Ints, fleet: Ints) -> Floats:
        """[line, site], for planned (0) or unplanned (1) visits; infinite where no depot could serve them."""
        return np.where(np.isinf(self.price.T[fleet]), np.inf, self.routes.visit_cost[kind, route])

    def at_depots(self, layout: Layout, route: Ints, fleet: Ints) -> Floats:
        """[kind, line, open depot]; infinite where that depot cannot serve the line."""
        depots = np.flatnonzero(layout.levels)
        serves = self.equipped(layout)[depots].T[fleet]
        return np.where(serves, self.routes.visit_cost[:, :, depots][:, route], np.inf)

    def in_units_of(self, money: float) -> "Service":
        routes = replace(self.routes, visit_cost=self.routes.visit_cost / money)
        return replace(self, routes=routes, price=self.price / money)


def build_service(case: Case, sizes: SiteSizes, fleets: tuple[str, ...]) -> Service:
    stations = sizes.station
    usual = dict(zip(case.fleets.stock, case.fleets.equipment_cost, strict=True)) if case.fleets else {}
    price = np.tile(np.array([usual.get(fleet, 0.0) for fleet in fleets]), (len(stations), 1))
    installed, impossible = np.zeros((2, *price.shape), dtype=bool)
    if table := case.equipment:
        site_at = {station: site for site, station in enumerate(stations.tolist())}
        rows = zip(table.station.tolist(), table.stock, table.status, table.annual_cost, strict=True)
        for station, stock, status, own_price in rows:
            if station in site_at and stock in fleets:
                cell = site_at[station], fleets.index(stock)
                installed[cell], impossible[cell] = status == "installed", status == "impossible"
                price[cell] = price[cell] if np.isnan(own_price) else own_price
    price = np.where(impossible, np.inf, price * ~installed * case.settings.equipment_cost_factor)
    routes = build_routes(case, stations)
    routes.visit_cost[:, :, sizes.forbidden] = np.inf
    return Service(routes, fleets, price, installed)
