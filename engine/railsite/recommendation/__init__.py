"""A run as one short story. The planning page, the report and the workbook all tell it from here."""

from railsite.recommendation.assembly import for_run, recommend
from railsite.recommendation.story import ActionLine, Figure, Recommendation

__all__ = ["ActionLine", "Figure", "Recommendation", "for_run", "recommend"]
