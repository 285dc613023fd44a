from dataclasses import asdict, dataclass, replace

from railsite import runs
from railsite.depots import DepotOptions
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
