"""A long sweep's covariances come back from their packing as they went in."""

import numpy as np
import pytest

from sixport.core.covariance import covariance_of_modes
from sixport.core.propagation import Errors
from sixport.network.budget import PackedCovariances


@pytest.mark.parametrize("values", [1, 4, 9])
def test_real_and_circular_errors_are_unpacked_whole(values):
    modes = np.random.default_rng(0).normal(size=(5, values, 6)).view(complex)
    given = {
        "real": covariance_of_modes(modes),
        "circular": covariance_of_modes(np.concatenate([modes, 1j * modes], axis=-1)),
    }
    packed = PackedCovariances({"real": Errors(3, real=True), "circular": Errors(3)}, 5, 2 * values)
    for at in (slice(0, 2), slice(2, 5)):
        packed.fill(at, {name: whole[at] for name, whole in given.items()})
    for name, whole in given.items():
        assert packed[name] == pytest.approx(whole, rel=1e-6, abs=1e-12)
        assert packed.variances(name) == pytest.approx(np.einsum("fii->fi", whole), rel=1e-6)
