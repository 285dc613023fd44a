from dataclasses import asdict, dataclass, replace

from depots.road_cases import two_depots
from railsite import read_case, runs
from railsite.case import save_network
from railsite.depots import DepotOptions, solve
from railsite.runs.wording import describe_option, describe_variation, stated_options
from runs.support import EXACT, saved, small_case


@dataclass(frozen=True, kw_only=True)
class Hinted(DepotOptions):
    start_prices: tuple[float, ...] = ()


def test_hints_are_no_part_of_a_request():
    hinted = Hinted(start={"W": 50}, start_prices=(1.0,))
    keys = [
        runs.request_key("depots", small_case(), options)
        for options in (DepotOptions(), hinted, replace(hinted, forbid=["W"]))
    ]
    assert keys[0] == keys[1] != keys[2]
    assert stated_options(asdict(hinted)) == stated_options(asdict(DepotOptions()))


def test_site_rules_are_stated_by_name_and_only_when_given():
    case = small_case()
    assert not {"require", "forbid", "plan", "plan_fleets"} & set(stated_options(asdict(EXACT)))
    assert describe_option("require", ["E", "W"], case) == "East, West"
    assert describe_option("plan_fleets", [["W", ["a", "b"]]], case) == "West (a, b)"
    assert describe_variation(saved(require=["M"], forbid=["E"])).startswith(
        "a depot at Middle; no depot at East; "
    )


def test_a_what_if_is_told_by_what_differs_from_its_network():
    save_network(two_depots(), "Two")
    case = read_case("two")
    own, varied = (runs.save("depots", solve(each)) for each in (case, case.with_settings(road_hours=3000)))
    assert (describe_variation(own), describe_variation(varied)) == ("", "road hours 3000")
