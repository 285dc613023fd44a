"""Time to a proven gap on the paper's random classes and the bundled networks, beside the compact MIP.

python benchmarks/disruption.py [--instances N] [--seconds S] [--mip-instances N] [--mip-seconds S]
"""

import argparse
import itertools
import statistics
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from outage_classes import dis_problem, trans_problem

from railsite.case import read_case
from railsite.disruption import Answer, DisruptionOptions, Problem, solve_problem
from railsite.disruption.problem.outages import outages_of
from railsite.disruption.problem.rail import rail_problem

# Nodes, scenarios, the gap to prove, and the seconds allowed.
SIZES = ((100, 25, 0.01, 20.0), (250, 50, 0.02, 120.0))
Maker = partial[Problem]


def spread(values: list, count: int, rng: np.random.Generator) -> list:
    """`count` of the values in random order, each used as often as the others."""
    order = itertools.chain.from_iterable(rng.permutation(len(values)) for _ in itertools.count())
    return [values[index] for index in itertools.islice(order, count)]


def trans_instances(nodes: int, scenarios: int, count: int) -> Iterator[Maker]:
    rng = np.random.default_rng(1)
    grid = [
        [1e-5, 1e-4, 1e-3, 1e-2],
        [1e-3, 1e-2, 0.1, 1.0],
        [0.05, 0.5],
        [0.05, 0.5],
        [0.1, 1.0],
        [0.1, 1.0],
    ]
    for seed, (transport, setup, *markups) in enumerate(
        zip(*(spread(v, count, rng) for v in grid), strict=True)
    ):
        yield partial(
            trans_problem, nodes, scenarios, seed, transport_rate=transport, setup_rate=setup, markups=markups
        )


def dis_instances(nodes: int, scenarios: int, count: int) -> Iterator[Maker]:
    rng = np.random.default_rng(1)
    grid = [[0.25, 0.5, 0.75], [0.0, 0.1, 0.25, 0.5], [0.0, 1.0], [0.1, 1.0, 4.0]]
    for seed, (share, damaged, *markups) in enumerate(
        zip(*(spread(v, count, rng) for v in grid), strict=True)
    ):
        yield partial(
            dis_problem, nodes, scenarios, seed, customer_share=share, damaged_share=damaged, markups=markups
        )


def network_instance(name: str, seed: int) -> Problem:
    case = read_case(name)
    return rail_problem(case, outages_of(case, DisruptionOptions(seed=seed)))


def report(name: str, method: str, makers: list[Maker], gap: float, seconds: float) -> list[Answer]:
    options = DisruptionOptions(method=method, gap=gap, time_limit=seconds, solver="highs")
    answers = [solve_problem(make(), options) for make in makers]
    if answers:
        times, gaps = [a.info.seconds for a in answers], [a.gap for a in answers]
        proven = f"{sum(each <= gap for each in gaps)} of {len(answers)}"
        print(
            f"| {name} | {gap:.0%} | {method} | {seconds:g} | {proven} | {statistics.median(times):.1f} "
            f"| {max(times):.1f} | {max(gaps):.1%} |",
            flush=True,
        )
    for make, answer in zip(makers, answers, strict=True):
        if method == "decomposition" and answer.gap > gap:
            print(f"Not proven: {make.args} {make.keywords}", file=sys.stderr)
    return answers


def compare(name: str, makers: list[Maker], gap: float, seconds: float, args: argparse.Namespace) -> None:
    ours = report(name, "decomposition", makers, gap, min(seconds, args.seconds))
    reference = report(name, "mip", makers[: args.mip_instances], gap, args.mip_seconds)
    for one, other in zip(ours, reference, strict=False):
        if max(one.lower_bound, other.lower_bound) > min(one.cost, other.cost) * (1 + 1e-6):
            raise SystemExit(f"{name}: one method's bound is above the other's cost.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=8, help="of each class and size")
    parser.add_argument("--seconds", type=float, default=120, help="a further cap on each decomposition")
    parser.add_argument("--mip-instances", type=int, default=2, help="how many of them the compact MIP gets")
    parser.add_argument("--mip-seconds", type=float, default=20, help="the cap on each compact MIP")
    args = parser.parse_args()
    print("| Instances | Gap asked | Method | Cap (s) | Proven | Median (s) | Slowest (s) | Largest gap |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for nodes, scenarios, gap, seconds in SIZES:
        for name, instances in (("Trans", trans_instances), ("Dis", dis_instances)):
            makers = list(instances(nodes, scenarios, args.instances))
            compare(f"{name}, {nodes} nodes, {scenarios} scenarios", makers, gap, seconds, args)
    for name in ("netherlands", "ireland"):
        compare(f"`{name}`", [partial(network_instance, name, seed) for seed in (1, 2, 3)], 0.01, 20, args)


if __name__ == "__main__":
    main()
