"""The chart kit: plotly figures in one style, with no need for Streamlit."""

from railsite_dashboard.kit.charts.convergence import convergence_chart
from railsite_dashboard.kit.charts.style import money_axis, new_chart

__all__ = ["convergence_chart", "money_axis", "new_chart"]
