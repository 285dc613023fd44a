import math

import pytest

from railsite.solver.tree import OpenNodes, PseudoCosts


def test_nodes_come_by_bound_then_by_age_unless_one_is_put_first():
    nodes = OpenNodes()
    for bound, name in ((3, "old"), (2, "low"), (3, "new")):
        nodes.add(bound, name)
    nodes.add_next(1, "pushed back")
    nodes.add_next(9, "child")
    assert [nodes.take()[1] for _ in range(len(nodes))] == ["child", "pushed back", "low", "old", "new"]
    assert not nodes


def test_the_bound_covers_what_waits_and_what_was_closed():
    nodes = OpenNodes()
    assert nodes.bound == math.inf
    nodes.add(7, "waits")
    nodes.add_next(5, "next")
    nodes.close(6)
    assert (nodes.lowest_open, nodes.bound) == (5, 5)
    nodes.take()
    assert (nodes.lowest_open, nodes.bound) == (7, 6)


def test_pseudo_costs_are_per_unit_moved_and_never_negative():
    costs = PseudoCosts(2)
    costs.learn(1, side=0, moved=0.25, rise=3)
    costs.learn(1, side=0, moved=0.5, rise=-1)
    costs.learn(0, side=1, moved=1e-9, rise=1)
    assert costs.rise.ravel() == pytest.approx([0, 12, 20, 0])
    assert costs.tried.tolist() == [[0, 2], [1, 0]]
