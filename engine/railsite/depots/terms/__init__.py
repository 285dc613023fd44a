"""Where a railway's terms and the paper's meet. The rest of the model asks these classes, not the case."""

from railsite.case import Case
from railsite.depots.terms.base import Terms
from railsite.depots.terms.paper import PaperTerms
from railsite.depots.terms.railway import RailwayTerms

__all__ = ["Terms", "terms_of"]


def terms_of(case: Case) -> Terms:
    return RailwayTerms(case) if case.in_railway_terms else PaperTerms(case)
