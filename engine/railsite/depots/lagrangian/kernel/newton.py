"""The rows' multipliers and the scenarios' weights, by Newton's method with Levenberg-Marquardt damping.

They are few, but the bound is very sensitive to them: subgradient steps on them stall percents short of the
best bound where depots are few and dear. Each stage has a column for each row, and a last for its weight.
"""

import math

from railsite.arrays import Floats
from railsite.depots.lagrangian.kernel.arrays import (
    Choices,
    Costs,
    Multipliers,
    Network,
    NewtonScratch,
    Node,
    RoutingScratch,
    Scales,
    Values,
)
from railsite.depots.lagrangian.kernel.jit import inner
from railsite.depots.lagrangian.kernel.sizing import NEGLIGIBLE, move_shares, solve_sites

_FIRST_RADIUS = 4.0
_TOLERANCE = 0.005
_CONJUGATE_STEPS = 12
_LEAST_WEIGHT = 1e-3


@inner
def _move_moments(
    costs: Costs,
    amount: Floats,
    final: Floats,
    values: Values,
    newton: NewtonScratch,
    site: int,
    start: int,
    part: float,
    mean: Floats,
    temperature: float,
) -> None:
    """For the `part` of a site that is at level `start` now: its levels later, and their totals' moments."""
    share, rows, within = newton.by_level, len(amount), newton.within
    for d in range(len(values.later)):
        move_shares(costs, values, d, site, start, temperature, share)
        for row in range(rows):
            mean[d, row] = 0
        for level in range(len(share)):
            final[d, site, level] += part * share[level]
            for row in range(rows if share[level] else 0):
                mean[d, row] += share[level] * amount[row, site, level]
        for level in range(len(share)):
            for row in range(rows if 0 < share[level] < 0.9999 else 0):
                apart = part * share[level] * (amount[row, site, level] - mean[d, row])
                for other in range(rows):
                    within[d, row, other] += apart * (amount[other, site, level] - mean[d, other])


@inner
def _derivatives(
    costs: Costs,
    node: Node,
    duals: Multipliers,
    chosen: Choices,
    values: Values,
    newton: NewtonScratch,
    temperature: float,
    cost_scale: float,
) -> int:
    """Also fills in the levels later and `second_stage`. Returns how many pairs `between` has."""
    (stages, sites, levels), rows, pairs = chosen.levels.shape, len(node.amount), 0
    second = values.second_stage
    gradient, between, shares = newton.gradient, newton.between, newton.by_level
    for stage in range(stages):
        second[stage] = values.constant[stage]
        for row in range(rows + 1):
            gradient[stage, row] = node.least[stage, row] if row < rows else 0
            second[stage] += (
                duals.row[stage, row] * node.least[stage, row] if row < rows and duals.row[stage, row] else 0
            )
            for other in range(rows + 1):
                newton.within[stage, row, other] = 0
    for site in range(sites):
        now, bought, first = chosen.levels[-1, site], chosen.equipped[-1, site], pairs
        stays_closed = values.margin[site] > NEGLIGIBLE * temperature
        for d in range(stages - 1):
            for level in range(levels):
                chosen.levels[d, site, level] = stays_closed and level == 0
        for start in range(0 if stays_closed else levels):
            if now[start]:
                mean, average, opened = between[pairs], 0.0, 1 / (1 - now[0] + 1e-300) if start else 0.0
                _move_moments(
                    costs,
                    node.amount,
                    chosen.levels,
                    values,
                    newton,
                    site,
                    start,
                    now[start],
                    mean,
                    temperature,
                )
                for row in range(rows):
                    mean[-1, row] = node.amount[row, site, start]
                    for fleet in range(len(bought)):
                        mean[-1, row] += opened * bought[fleet] * node.equipment_amount[row, site, fleet]
                for d in range(stages - 1):
                    cost = values.after_move[d, site, start]
                    for fleet in range(len(bought)):
                        cost -= opened * bought[fleet] * duals.equipment[d, site, fleet]
                    mean[d, rows], average = cost, average + duals.weight[d] * cost
                    second[d] += now[start] * cost
                for stage in range(stages):
                    mean[stage, rows] = (
                        (average - mean[stage, rows]) / cost_scale if stage < stages - 1 else 0
                    )
                pairs += 1
        used = 0
        for start in range(0 if stays_closed else levels):
            if now[start]:
                shares[used], used = now[start], used + 1
        for stage in range(stages if used else 0):
            for row in range(rows + 1):
                total = 0.0
                for pair in range(used):
                    total += shares[pair] * between[first + pair, stage, row]
                gradient[stage, row] -= total
                for pair in range(used):
                    between[first + pair, stage, row] -= total
                    between[first + pair, stage, row] *= math.sqrt(shares[pair])
        pairs = pairs if used > 1 else first
    average = 0.0
    for d in range(stages - 1):
        average += duals.weight[d] * second[d]
    for d in range(stages - 1):
        gradient[d, rows] = (second[d] - average) / cost_scale
    return pairs


@inner
def _newton_step(weight: Floats, newton: NewtonScratch, pairs: int) -> float:
    """Into `vectors[0]`, in temperatures, by conjugate gradients. Returns the gradient's squared length."""
    (stages, columns), between, vectors = newton.gradient.shape, newton.between, newton.vectors
    step, residual, direction, product = vectors[0], vectors[1], vectors[2], vectors[3]
    damping, accepted = vectors[4], vectors[5]
    length = 0.0
    for stage in range(stages):
        own = 0.0
        for column in range(columns):
            floor = 0 if column < columns - 1 else 1.01 * _LEAST_WEIGHT
            is_free = accepted[stage, column] > floor or newton.gradient[stage, column] > 0
            step[stage, column], damping[stage, column] = 0, is_free
            residual[stage, column] = direction[stage, column] = (
                newton.gradient[stage, column] if is_free else 0
            )
            own += residual[stage, column] * residual[stage, column]
        for column in range(columns):
            damping[stage, column] *= math.sqrt(own + 1e-6) / newton.radius[stage]
        length += weight[stage] * own
    left = length
    for _ in range(_CONJUGATE_STEPS):
        if left <= 1e-3 * length + 1e-12:
            break
        for stage in range(stages):
            for column in range(columns):
                product[stage, column] = damping[stage, column] * direction[stage, column]
                for other in range(columns):
                    product[stage, column] += newton.within[stage, column, other] * direction[stage, other]
        for pair in range(pairs):
            shift = 0.0
            for stage in range(stages):
                for column in range(columns):
                    shift += weight[stage] * between[pair, stage, column] * direction[stage, column]
            for stage in range(stages):
                for column in range(columns):
                    product[stage, column] += shift * between[pair, stage, column]
        curvature, before, left = 1e-300, left, 0.0
        for stage in range(stages):
            for column in range(columns):
                curvature += weight[stage] * direction[stage, column] * product[stage, column]
        for stage in range(stages):
            for column in range(columns):
                step[stage, column] += before / curvature * direction[stage, column]
                residual[stage, column] -= (
                    before / curvature * product[stage, column] * (damping[stage, column] > 0)
                )
                left += weight[stage] * residual[stage, column] * residual[stage, column]
        for stage in range(stages):
            for column in range(columns):
                direction[stage, column] = residual[stage, column] + left / before * direction[stage, column]
    return length


@inner
def _move(
    duals: Multipliers, margin: Floats, accepted: Floats, step: Floats, length: float, cost_scale: float
) -> None:
    """To `length` times `step` from the accepted multipliers."""
    (stages, rows), farthest, total = duals.row.shape, 0.0, 0.0
    for stage in range(stages):
        moved = 0.0
        for row in range(rows):
            target = max(accepted[stage, row] + length * step[stage, row], 0)
            moved, duals.row[stage, row] = moved + abs(target - duals.row[stage, row]), target
        if cost_scale < math.inf and stage < stages - 1:
            factor = math.exp(min(max(length * step[stage, rows] / cost_scale, -2), 2))
            target = max(accepted[stage, rows] * factor, _LEAST_WEIGHT)
            moved = moved + abs(target - duals.weight[stage]) * cost_scale
            duals.weight[stage], total = target, total + target
        farthest = max(farthest, moved)
    for d in range(stages - 1 if total else 0):
        duals.weight[d] /= total
    for site in range(len(margin)):
        margin[site] -= 3 * farthest


@inner
def maximise(
    net: Network,
    costs: Costs,
    node: Node,
    duals: Multipliers,
    chosen: Choices,
    values: Values,
    scratch: RoutingScratch,
    newton: NewtonScratch,
    scales: Scales,
    temperature: float,
    smoothing: float,
    iterations: int,
    cutoff: float,
) -> float:
    """Returns the smoothed bound, to which `chosen` and `values` then belong."""
    (stages, rows), best, pairs, cost_scale = duals.row.shape, -math.inf, 0, scales.cost_scale
    step, accepted, last_slope = newton.vectors[0], newton.vectors[5], newton.last_slope
    for iteration in range(iterations + 2):
        bound = solve_sites(net, costs, node, duals, chosen, values, scratch, temperature, smoothing)
        if bound == math.inf:
            return bound
        is_better = bound > best or iteration > iterations
        if is_better:
            best = bound
            pairs = _derivatives(costs, node, duals, chosen, values, newton, temperature, cost_scale)
            if iteration >= iterations or bound >= cutoff:
                break
        for stage in range(stages):
            slope = 0.0
            for column in range(rows + 1 if is_better else 0):
                accepted[stage, column] = duals.row[stage, column] if column < rows else duals.weight[stage]
                slope += (
                    step[stage, column] * newton.gradient[stage, column]
                    if iteration and step[stage, column]
                    else 0
                )
            # A stage's radius grows while its step leaves the slope steep, and shrinks if it overshoots.
            change = (
                0.25
                if not is_better or slope < -0.7 * last_slope[stage]
                else 3
                if slope > 0.3 * last_slope[stage]
                else 1
            )
            newton.radius[stage] = newton.radius[stage] * change if iteration else _FIRST_RADIUS
        if _newton_step(duals.weight, newton, pairs) < _TOLERANCE * _TOLERANCE and is_better:
            break
        for stage in range(stages):
            last_slope[stage] = 0
            for column in range(rows + 1):
                last_slope[stage] += (
                    abs(step[stage, column] * newton.gradient[stage, column]) if step[stage, column] else 0
                )
        _move(
            duals, values.margin, accepted, step, temperature if iteration < iterations else 0.0, cost_scale
        )
    return best
