"""The sidebar of the planning page, which the Studies page shares."""

from railsite_dashboard.depots.controls.sidebar import what_if_controls

__all__ = ["what_if_controls"]
