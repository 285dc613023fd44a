"""AUGMECON2 (Mavrotas and Florios, 2013): a lexicographic payoff table, then ε-constraints with bypass."""

from collections.abc import Callable

from railsite.relief.problem.instance import Plan
from railsite.relief.search.archive import Archive
from railsite.relief.search.subproblems import StoppedError, Subproblems


def augmecon2(
    subproblems: Subproblems, archive: Archive, report: Callable[[str], None]
) -> tuple[set[Plan], bool]:
    """The plans proven to lie on the front, and whether those are all."""
    proven: set[Plan] = set()
    try:
        report("Finding the quickest plan")
        point = subproblems.most_exposure(most_minutes=subproblems.quickest().minutes)
        proven.add(point)
        report("Finding the plan that covers most")
        widest = subproblems.quickest(subproblems.most_exposure().exposure)
        proven.add(widest)
        exposure_range = widest.exposure - point.exposure
        while point.exposure < widest.exposure - archive.exposure_step / 2:
            known = len(archive.plans)
            report(f"Proving plan {min(len(proven), known)} of the {known} found")
            # The bypass: every grid value within the last answer's surplus would give that answer again.
            following = subproblems.quickest(point.exposure + archive.exposure_step, exposure_range)
            proven.add(point)  # only now is it certain that no plan as quick covers more
            point = following
    except StoppedError:
        return proven, False
    return set(archive.plans), True
