"""Figures published by Bababeik, Khademi and Chen, and small sums that can be checked on paper."""

import numpy as np
import pytest

from railsite.relief.answer import fuzzy
from railsite.relief.problem.ahp import PUBLISHED_JUDGEMENTS, pairwise_matrix, priorities
from railsite.relief.problem.exposure import topsis
from railsite.relief.problem.instance import cover_signal

EXPOSURE = [104.99, 103.67, 102.78, 102.71, 101.39, 99.91, 97.45, 84.06]
MINUTES = [88564.86, 86225.25, 80416.84, 72746.63, 70407.02, 69869.88, 67689.87, 65830.07]


def test_the_published_weights_and_consistency_ratio():
    judged = priorities(PUBLISHED_JUDGEMENTS)
    assert [round(weight, 3) for weight in judged.weights.values()] == [0.615, 0.169, 0.169, 0.047]
    assert round(judged.consistency_ratio, 3) == 0.077
    assert not judged.warning
    assert pairwise_matrix(PUBLISHED_JUDGEMENTS)[2, 0] == 0.2  # printed as 0.5


def test_consistent_judgements_give_their_ratios_and_circular_ones_a_warning():
    judged = priorities((2, 4, 8, 2, 4, 2))
    assert list(judged.weights.values()) == pytest.approx([8 / 15, 4 / 15, 2 / 15, 1 / 15])
    assert judged.consistency_ratio == pytest.approx(0, abs=1e-12)
    assert "contradict" in priorities((9, 1 / 9, 1, 9, 1, 1)).warning


def test_the_membership_degrees_of_table_3():
    cover, time = fuzzy.memberships(EXPOSURE, MINUTES).round(2).tolist()
    assert cover == [1, 0.94, 0.89, 0.89, 0.83, 0.76, 0.64, 0]
    assert time == [0, 0.1, 0.36, 0.7, 0.8, 0.82, 0.92, 1]
    degrees = fuzzy.degrees(EXPOSURE, MINUTES, 0.5).round(2).tolist()
    assert degrees == [0.5, 0.52, 0.63, 0.79, 0.81, 0.79, 0.78, 0.5]
    assert [fuzzy.preferred(EXPOSURE, MINUTES, weight) + 1 for weight in (0.5, 1, 0)] == [5, 1, 8]


def test_topsis_on_paper():
    # Both columns have norm 5, so the weighted rows are (0.48, 0), (0.64, 0.12) and (0, 0.16).
    closeness = topsis(np.array([[3.0, 0], [4, 3], [0, 4]]), np.array([0.8, 0.2]))
    second = np.hypot(0.64, 0.12)
    assert closeness == pytest.approx([0.48 / (0.48 + np.hypot(0.16, 0.16)), second / (second + 0.04), 0.2])
    assert topsis(np.array([[2.0, 0], [2, 0]]), np.array([0.5, 0.5])).tolist() == [1, 1]


def test_cover_fades_between_the_two_times():
    minutes = np.array([0, 20, 30, 60, 61, np.inf])
    assert cover_signal(minutes, 20, 60).tolist() == [1, 1, 0.75, 0, 0, 0]
    assert cover_signal(minutes, 30, 30).tolist() == [1, 1, 1, 0, 0, 0]
