import numpy as np
import pytest

from sixport.core.roots import nearest_root


def test_any_guess_within_90_degrees_finds_the_root():
    rng = np.random.default_rng(0)
    root = rng.normal(size=200) + 1j * rng.normal(size=200)
    guess = root * rng.uniform(0.1, 10, 200) * np.exp(1j * rng.uniform(-1.5, 1.5, 200))
    assert nearest_root(root**2, guess) == pytest.approx(root)
    assert nearest_root(-4, -1j) == -2j
