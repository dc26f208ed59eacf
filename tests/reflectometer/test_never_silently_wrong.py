"""Random junctions, kits and noise: a point is right, inside its error bar, or flagged."""

import numpy as np
import pytest

from sixport import calibrate
from tests.reflectometer import field
from tests.reflectometer import synthetic as syn

# Cases with a second dip in χ², a load beside a q-point, or two roots that nearly merge.
HARD = [11, 142, 150, 165, 209, 217, 329, 408, 424, 2052, 2190, 2247, 3110, 3617]


def assert_honest(figures):
    error, u, trusted = (np.concatenate(part, axis=None) for part in zip(*figures, strict=True))
    assert not np.any(trusted & ~(error <= np.maximum(0.02, 5 * u)))
    assert trusted.mean() > 0.7  # so flagging everything does not pass
    assert np.mean(error[trusted] < 2 * u[trusted]) > 0.93
    assert np.median(error[trusted] / u[trusted]) > 0.4


@pytest.mark.slow
@pytest.mark.parametrize("method", ["refined", "linear"])
def test_with_known_standards(method):
    figures = []
    for seed in [*range(20), *HARD]:
        board, kit, loads = syn.random_case(seed)
        figures.append(syn.errors(calibrate(board.standards(kit), method=method), board, loads))
    assert_honest(figures)


@pytest.mark.slow
def test_with_unknown_loads():
    figures = []
    for seed in range(8):
        board, cables, loads = syn.random_cables(seed)
        figures.append(syn.errors(calibrate(syn.open_short_load(board, cables)), board, loads))
    assert_honest(figures)


@pytest.mark.parametrize("cases", [8, pytest.param(60, marks=pytest.mark.slow)])
def test_with_drift_bend_harmonics_and_any_number_of_detectors(cases):
    drawn = [field.random_field(seed) for seed in range(cases)]
    assert_honest([figures for kind, figures in drawn if kind == "filtered"])
