"""Distances and routes over the tracks."""

from railsite.network.detours import detours
from railsite.network.fleets import FleetNetworks, closed_tracks, fleet_faults, sites_for
from railsite.network.paths import Network

__all__ = ["FleetNetworks", "Network", "closed_tracks", "detours", "fleet_faults", "sites_for"]
