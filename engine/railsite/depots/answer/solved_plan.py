"""The earlier address of these names."""

from railsite.depots.answer.result import BASELINE_PENDING, COST_LABELS

__all__ = ["BASELINE_PENDING", "COST_LABELS"]
