import numpy as np
import pytest

from sixport.network import SParameters
from tests.network.classic.analyser import network, random_s


def test_a_network_goes_there_and_back():
    given = network(random_s(np.random.default_rng(0), 3))
    given.z0 = 75
    assert SParameters.from_network(given).to_network() == given


def test_the_trusted_points_keep_their_own_uncertainty():
    covariance = np.array([1, 4, 9])[:, None, None] * np.eye(2) / 2
    whole = SParameters([1, 2, 3], [[[0.1]], [[np.nan]], [[0.3]]], covariance=covariance)
    kept = whole.at(whole.trusted)
    assert whole.flag_words == ["", "unsolved", ""]
    assert kept.frequency_hz.tolist() == [1, 3]
    assert kept.uncertainty.ravel() == pytest.approx([1, 3])
