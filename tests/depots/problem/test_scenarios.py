import numpy as np
import pytest

import railsite
from railsite.depots.problem.scenarios import LinePlans


@pytest.fixture(scope="module")
def dutch():
    return railsite.read_case("netherlands")


def test_a_scenario_stays_the_same_when_the_count_grows(dutch):
    few, many = LinePlans(dutch).sampled(70, seed=3), LinePlans(dutch).sampled(300, seed=3)
    for name in ("plan", "stock", "visits", "factors", "interchange_budget"):
        assert np.array_equal(getattr(few, name), getattr(many, name)[:70])


def test_seeds_and_fresh_streams_differ(dutch):
    plans = LinePlans(dutch)
    factors = [plans.sampled(5, *source).factors[0, 0] for source in ((1, 0), (2, 0), (1, 1))]
    assert len(set(factors)) == 3


def test_sampling_follows_the_papers_ranges(dutch):
    plans = LinePlans(dutch)
    sample = plans.sampled(4000, seed=1)
    real = sample.line >= 0
    change = sample.visits[:, 0][real] / plans.visits[sample.plan, 0][real]
    assert (change.min(), change.max()) == pytest.approx((0.675, 1.75), abs=0.01)
    assert change.mean() == pytest.approx((0.675 + 1 + 1.75) / 3, abs=0.002)
    assert (change < 1).mean() == pytest.approx(0.325 / 1.075, abs=0.005)  # so the mode is 1
    upgrade, opening, closing = sample.factors.T
    budget = sample.interchange_budget / dutch.reference_workload
    for values, ends in (
        (upgrade, (1, 2)),
        (opening / upgrade, (1, 1.5)),
        (closing, (0, 1)),
        (budget, (0.25, 1)),
    ):
        assert np.quantile(values, [0, 0.5, 1]) == pytest.approx([ends[0], np.mean(ends), ends[1]], abs=0.025)
    assert np.bincount(sample.plan) == pytest.approx([1000] * 4, abs=100)


def test_stock_is_swapped_within_its_class_on_a_fifth_of_lines_at_most(dutch):
    plans = LinePlans(dutch)
    sample = plans.sampled(500, seed=1)
    before, stock_class = plans.stock[sample.plan], plans.stock_class[sample.plan]
    swapped = (sample.stock != before).sum(axis=1) / (before >= 0).sum(axis=1)
    assert 0.15 < swapped.max() <= 0.2
    assert np.array_equal(np.sort(sample.stock + 100 * stock_class), np.sort(before + 100 * stock_class))


def test_ranges_can_be_closed(dutch):
    fixed = dutch.with_settings(
        visits_decrease=0, visits_increase=0, stock_swap_share=0, upgrade_factor_max=1, interchange_budget=0.5
    )
    plans = LinePlans(fixed)
    sample = plans.sampled(20, seed=1)
    assert np.array_equal(sample.visits, plans.visits[sample.plan])
    assert np.array_equal(sample.stock, plans.stock[sample.plan])
    assert set(sample.factors[:, 0]) == {1}
    assert set(sample.interchange_budget) == {fixed.reference_workload / 2}


@pytest.mark.parametrize(("most", "types"), [(None, 11), (3, 6), (1, 2)])
def test_stock_types_merge_within_their_class(dutch, most, types):
    stock = LinePlans(dutch.with_settings(stock_types=most)).stock
    assert len(np.unique(stock[stock >= 0])) == types


def test_scenarios_are_drawn_from_the_chosen_line_plans(dutch):
    chosen = dutch.with_settings(scenario_plans=[dutch.lines.plans[3], dutch.lines.plans[1]])
    assert set(LinePlans(chosen).sampled(64, seed=1).plan) == {1, 3}


@pytest.mark.parametrize("stock_types", [None, 1])
def test_swaps_and_merges_keep_to_fleets_with_the_same_power(stock_types):
    case = railsite.read_case("netherlands-today").with_settings(stock_swap_share=1, stock_types=stock_types)
    plans, power = LinePlans(case), dict(zip(case.fleets.stock, case.fleets.power, strict=True))
    sample = plans.sampled(64, seed=1)
    real = sample.line >= 0
    pairs = {
        (case.lines.stock[row], plans.fleets[fleet])
        for row, fleet in zip(sample.line[real], sample.stock[real], strict=True)
    }
    assert any(own != other for own, other in pairs)
    assert all(power[own] == power[other] for own, other in pairs)
