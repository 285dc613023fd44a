"""The maps of depot planning. They use no Streamlit, as the report draws them too."""

from railsite_dashboard.depots.map.depots import plan_map, sites_map, state_map

__all__ = ["plan_map", "sites_map", "state_map"]
