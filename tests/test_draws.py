import numpy as np

from railsite.draws import Draws, digest


def test_the_stream_is_the_one_that_stored_runs_were_drawn_from():
    # What default_rng(12345).random(2) gives in numpy 2.
    assert Draws(12345).uniform(2).round(8).tolist() == [0.22733602, 0.31675834]


def test_whole_numbers_and_orders_are_those_of_numpy_2():
    # What default_rng(7) gives there for integers(1000), then permutation(6).
    draws = Draws(7)
    assert (draws.below(1000), draws.order(6).tolist()) == (944, [0, 5, 3, 2, 4, 1])


def test_a_digest_tells_draws_apart_but_not_their_last_bits():
    drawn = Draws([1, 0, 0]).uniform((4, 3))
    assert digest(drawn) == digest(np.nextafter(drawn, 1)) != digest(drawn[::-1])
