"""Applies the sites that a planner requires or forbids for one run to the case's sites table."""

from dataclasses import replace

import numpy as np

from railsite.case import Case
from railsite.depots.options import DepotOptions
from railsite.errors import InputError, InputProblem, NoPlanError
from railsite.network import fleet_faults


def with_site_choices(case: Case, options: DepotOptions) -> Case:
    chosen = options.site_rules
    if not chosen:
        return case
    sites, ids = case.sites, [case.stations.ids[station] for station in case.sites.station]
    if unknown := [station for station in chosen if station not in ids]:
        remedy = "Require or forbid a station of the sites table, by its code."
        raise InputError([InputProblem(f"{station} is not a site.", remedy) for station in unknown])
    status = tuple(chosen.get(station, own) for station, own in zip(ids, sites.status, strict=True))
    least = np.where(np.array(status) == "forbidden", 0.0, sites.min_capacity)
    chosen_case = replace(case, sites=replace(sites, status=status, min_capacity=least))
    if options.forbid and (faults := fleet_faults(chosen_case)) and not fleet_faults(case):
        reasons = (fault.message for fault in faults)
        raise NoPlanError("\n".join(["No feasible plan exists.", *reasons, "Forbid fewer sites."]))
    return chosen_case
