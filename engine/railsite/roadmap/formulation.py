"""The roadmap's MIP: the depot model's rows in every period, and rows that undo nothing between stages."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.master.formulation import Block, add_block
from railsite.depots.master.sizing import Sizing, add_equipment, add_level_rows, add_sizing, increments
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.roadmap.problem.forecast import todays_layout, without_most_depots
from railsite.roadmap.problem.menu import Menu
from railsite.roadmap.problem.timeline import FIRST, TODAY, Timeline
from railsite.solver import Model


@dataclass(frozen=True, eq=False)
class StageVariables:
    sizing: Sizing
    paid: Ints  # [site, fleet]: bought by this stage. It stays paid if the depot closes


@dataclass(frozen=True, eq=False)
class Formulation:
    """The objective is the expected present value of the years from the first changes on."""

    model: Model
    stages: dict[int, StageVariables]
    blocks: list[Block]  # one for each period
    today: Layout

    def layouts(self, values: Floats) -> list[Layout]:
        """By stage. Here `bought` is all that has been paid for, at closed depots too."""
        chosen = np.append(values, 0) > 0.5
        found = (
            Layout(each.sizing.layout(values).levels, chosen[each.paid]) for each in self.stages.values()
        )
        return [self.today, *found]


def formulate(problem: Problem, timeline: Timeline, menu: Menu) -> Formulation:
    problem, model = without_most_depots(problem), Model()
    stages: dict[int, StageVariables] = {}
    blocks = []
    for stage in range(FIRST, len(timeline.stages)):
        weights = {period.line_plan: weight for period, weight in timeline.periods_of(stage).items()}
        own = stages[stage] = _add_stage(model, problem, menu, stage, weights)
        if (parent := timeline.stages[stage].parent) != TODAY:
            _add_nothing_undone(model, problem, stages[parent], own)
        blocks += [add_block(model, problem, index, own.sizing, weight) for index, weight in weights.items()]
    return Formulation(model, stages, blocks, todays_layout(problem))


def _add_stage(
    model: Model, problem: Problem, menu: Menu, stage: int, weights: dict[int, float]
) -> StageVariables:
    allowed, weight = menu.allowed_first if stage == FIRST else menu.allowed, sum(weights.values())
    sizing = add_sizing(model, problem, allowed, problem.rules.least_later[list(weights)].max(axis=0))
    add_level_rows(model, sizing, np.where(allowed, np.inf, 0))
    model.add_costs(sizing.at_least[:, :-1], weight * increments(problem.sizes.upkeep + menu.level_price))
    sizing = add_equipment(model, sizing, menu.may_buy, np.zeros_like(menu.may_buy))
    paid = np.full(menu.may_buy.shape, -1)
    paid[menu.may_buy] = model.add_variables(int(menu.may_buy.sum()), upper=1, integer=True)
    model.add_costs(paid, weight * menu.equipment_price)
    _add_at_most(model, sizing.equipped, paid)
    site, fleet = np.nonzero(menu.may_buy)
    in_use = model.add_rows(len(site), upper=1)  # what is paid for is there while the depot is open
    model.add_terms(in_use, np.stack([paid[site, fleet], sizing.at_least[site, 1]]))
    model.add_terms(in_use, sizing.equipped[site, fleet], -1)
    return StageVariables(sizing, paid)


def _add_at_most(model: Model, smaller: Ints, larger: Ints) -> None:
    exists = smaller >= 0
    rows = model.add_rows(int(exists.sum()), upper=0)
    model.add_terms(rows, smaller[exists])
    model.add_terms(rows, larger[exists], -1)


def _add_nothing_undone(
    model: Model, problem: Problem, before: StageVariables, after: StageVariables
) -> None:
    """New roads stay, which keeps their depot open. What stands today can go, and does not come back."""
    stands = np.zeros(before.sizing.at_least.shape, dtype=bool)
    stands[:, 1] = problem.sizes.existing > 0
    earlier, later = before.sizing.at_least, after.sizing.at_least
    _add_at_most(model, np.where(stands, later, earlier), np.where(stands, earlier, later))
    _add_at_most(model, before.paid, after.paid)


def amount_changed(formulation: Formulation, stage: int) -> Floats:
    """Coefficients that count, but for a constant, the depots closed and the roads and equipment added."""
    own = formulation.stages[stage]
    coefficients = np.zeros(formulation.model.variable_count + 1)  # the last takes the index -1
    coefficients[own.sizing.at_least] = 1 - 2 * formulation.today.at_least(own.sizing.at_least.shape[1])
    coefficients[own.paid] = 1
    return coefficients[:-1]
