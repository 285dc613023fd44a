"""What the planning page does differently in a railway's terms and in the paper's."""

from railsite.case import Case
from railsite_dashboard.depots.terms.base import Presentation
from railsite_dashboard.depots.terms.paper import PaperPresentation
from railsite_dashboard.depots.terms.railway import RailwayPresentation


def presentation_of(case: Case) -> Presentation:
    return RailwayPresentation() if case.in_railway_terms else PaperPresentation()
