import pytest


def seeds(every, *, always):
    """Parameters of which only those in `always` run by default; the others are part of the long sweep."""
    return [seed if seed in always else pytest.param(seed, marks=pytest.mark.sweep) for seed in every]
