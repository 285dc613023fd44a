"""Rechecks an answer from the case's own tables, using none of the model's arrays or formulas."""

from railsite.depots.answer.audit.plan import Audit
from railsite.depots.answer.audit.routing import RoutingAudit, ScenarioLines

__all__ = ["Audit", "RoutingAudit", "ScenarioLines"]
