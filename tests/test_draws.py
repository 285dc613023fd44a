import numpy as np

from railsite.draws import Draws, digest


def test_the_stream_is_the_one_that_stored_runs_were_drawn_from():
    # What default_rng(12345).random(2) gives in numpy 2.
    assert Draws(12345).uniform(2).round(8).tolist() == [0.22733602, 0.31675834]


def test_a_digest_tells_draws_apart_but_not_their_last_bits():
    drawn = Draws([1, 0, 0]).uniform((4, 3))
    assert digest(drawn) == digest(np.nextafter(drawn, 1)) != digest(drawn[::-1])
