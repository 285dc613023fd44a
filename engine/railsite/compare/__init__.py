"""Two saved depot plans side by side, and a planner's own plan beside a saved one."""

from railsite.compare.comparison import Comparison, compare

__all__ = ["Comparison", "compare"]
