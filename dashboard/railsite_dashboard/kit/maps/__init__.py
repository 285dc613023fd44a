"""The map kit: folium maps that need neither the internet nor Streamlit."""

from railsite_dashboard.kit.maps.network_map import NetworkMap, map_html, scaled

__all__ = ["NetworkMap", "map_html", "scaled"]
