"""How busy the lines are."""

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case.model import Case


def line_traffic(case: Case, rows: Ints) -> tuple[Floats, str]:
    """For these rows of the lines, with the unit: their trains if all give them, or else their visits."""
    if case.in_railway_terms and not np.isnan(trains := case.figures.lines.trains_per_day[rows]).any():
        return trains, "trains a day"
    return case.lines.planned_visits[rows], "planned visits"
