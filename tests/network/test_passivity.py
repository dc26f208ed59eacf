"""A passive standard that has gain is flagged and named, in every method."""

from dataclasses import replace

import numpy as np
import pytest

from sixport.network import NetworkFlag, Reflect, calibrate_classic
from sixport.network.passivity import greatest_gain
from tests.network.classic.analyser import bench_for
from tests.network.trl.setups import Analyser, gaussian


@pytest.mark.parametrize("ports", [1, 2, 3])
def test_the_gain_is_the_largest_singular_value(ports):
    s = gaussian(np.random.default_rng(0), 20, ports, ports)
    assert greatest_gain(s) == pytest.approx(np.linalg.svd(s, compute_uv=False)[:, 0])


@pytest.mark.parametrize("size", [1.07, 1.21])
def test_a_trl_reflect_with_gain_is_flagged_even_where_the_lines_are_only_fair(size):
    analyser = Analyser(np.linspace(1e9, 1.4e9, 41), noise=1e-3)  # the line is 22° to 30° long
    calibration = analyser.calibrate(
        0, 9e-3, reflects=Reflect(analyser.read(analyser.one_ports(-size)))
    )
    assert (calibration.flags == NetworkFlag.STANDARDS_DISAGREE).all()
    assert "the reflect gives back" in calibration.diagnoses[0]


def test_a_reflect_before_a_lossy_plane_is_not_blamed():
    analyser = Analyser(np.linspace(2e9, 6e9, 41), loss_np_per_m=5)
    short = analyser.read(analyser.one_ports(-np.exp(2 * analyser.gamma * 0.02)))
    calibration = analyser.calibrate(0, 9e-3, reflects=Reflect(short, -1, -0.012))
    assert calibration.trusted.all() and np.abs(calibration.reflects).min() > 1.1


@pytest.mark.parametrize(
    ("method", "place", "s", "estimate"),
    [
        ("trm", 2, -1.08 * np.eye(2), "short"),
        ("tna", 1, [[0.8, 0.4], [0.4, 0.8]], "open"),
        ("unknown-thru", 0, [[0.2, 0.95], [0.95, 0.2]], "thru"),
    ],
)
def test_an_unknown_standard_with_gain(method, place, s, estimate):
    bench = bench_for(method)
    connections = bench.connections(method)
    connections[place] = bench.unknown(s, estimate, 5e-11)
    calibration = calibrate_classic(method, connections, switch_terms=bench.analyser.switch_terms)
    assert (calibration.flags == NetworkFlag.STANDARDS_DISAGREE).all()
    assert f"'{estimate}' gives back" in calibration.diagnoses[0]


@pytest.mark.parametrize("method", ["one-port", "one-path"])
def test_a_definition_with_gain(method):
    connections = bench_for(method).connections(method)[: 3 if method == "one-port" else 4]
    connections[1] = replace(connections[1], definition=1.2)
    assert NetworkFlag.STANDARDS_DISAGREE.raised(calibrate_classic(method, connections).flags).all()
