"""The railway networks that come with railsite, each a folder of CSV tables."""

from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable

__all__ = ["NETWORKS", "BundledNetwork", "network_files", "network_folder"]


@dataclass(frozen=True)
class BundledNetwork:
    """How a bundled network is presented. The caveat says what is real and what is illustrative."""

    title: str
    description: str
    caveat: str
    geography: str = ""  # the network whose stations and tracks it shares
    listed: bool = True  # one that is not is still found by its name


_ILLUSTRATIVE = "Visits, costs, fleets, traffic, demand and the future line plans are illustrative."

NETWORKS: dict[str, BundledNetwork] = {
    "netherlands": BundledNetwork(
        title="The Netherlands, green field",
        description="The depot paper's green field: the national network, as if it had no depots yet.",
        caveat=(
            "The depot paper's green field, without today's depots. Stations and tracks are real, and "
            f"today's lines resemble the timetable. {_ILLUSTRATIVE}"
        ),
    ),
    "netherlands-2040": BundledNetwork(
        title="The Netherlands to 2040",
        description="NS's fleets and four main workshops, with new trains in 2030 and three futures.",
        caveat=(
            "Stations, tracks, NS's four workshops and its fleets are real, at about their real sizes. "
            "Roads, prices and the futures are illustrative."
        ),
        geography="netherlands-today",
    ),
    "netherlands-today": BundledNetwork(
        title="The Netherlands today",
        description="The national network with NS's four main workshops, its fleets and its unwired lines.",
        caveat=(
            "Stations, tracks, wires and the places of NS's four workshops are real. Capacities, equipment, "
            "visits, costs, traffic and the future line plans are illustrative."
        ),
        listed=False,
    ),
    "northern-netherlands": BundledNetwork(
        title="Northern Netherlands",
        description="The regional lines of Friesland and Groningen: a small network to try things on.",
        caveat=f"Stations and tracks are real, and today's lines resemble the timetable. {_ILLUSTRATIVE}",
    ),
    "ireland": BundledNetwork(
        title="Ireland",
        description="The whole island: long main lines that fan out from Dublin and Belfast.",
        caveat=(
            "Stations and tracks are real, with approximate distances, and today's lines resemble the "
            f"timetable. {_ILLUSTRATIVE}"
        ),
    ),
}


def network_folder(name: str) -> Traversable:
    """The folder with the tables of a network in `NETWORKS`; KeyError for any other name."""
    if name not in NETWORKS:
        raise KeyError(f"No bundled network is called {name!r}. Choose from: {', '.join(NETWORKS)}.")
    return files(__name__) / "networks" / name


def network_files(name: str) -> dict[str, bytes]:
    """All tables of a network by file name, those that it shares included."""
    tables = {file.name: file for file in network_folder(name).iterdir() if file.name.endswith(".csv")}
    if shared := NETWORKS[name].geography:
        tables |= {table: network_folder(shared) / table for table in ("stations.csv", "tracks.csv")}
    return {table: file.read_bytes() for table, file in tables.items()}
