"""A poor load and the same load behind a line, in a kit, a classic calibration and a six-port's."""

from dataclasses import replace

import numpy as np
import pytest

from sixport import calibrate, load_correction, load_kit, save_correction, save_kit
from sixport.errors import SixportError
from sixport.files.formats.definitions import parse_definition
from sixport.network import Connection, NetworkFlag, Tolerances, calibrate_classic
from tests.network.classic.analyser import bench_for, delayed, random_s
from tests.reflectometer import synthetic as syn

KIT = """
[[standard]]
name = "load"
uncertainty = 0.05

[[standard]]
name = "shim"
type = "offset load"
length = "9.6mm"
cutoff = "6.557GHz"
"""


def test_a_kit_keeps_it(tmp_path):
    (tmp_path / "a.toml").write_text(KIT)
    save_kit(tmp_path / "b.toml", load_kit(tmp_path / "a.toml"))
    kit, hz = load_kit(tmp_path / "b.toml"), np.array([10.2e9])
    assert kit["load"].round_trip(hz) is None
    assert kit["shim"].round_trip(hz) == pytest.approx(-1, abs=0.02)  # a quarter wave of WR-90
    (tmp_path / "a.toml").write_text(KIT.replace('length = "9.6mm"', ""))
    with pytest.raises(SixportError, match="delay or the length of its line"):
        load_kit(tmp_path / "a.toml")


def with_offset_load(method, delay_s=70e-12, **options):
    """The bench's load reflects 0.06, and is called perfect."""
    bench = bench_for(method, **options)
    hz = bench.analyser.frequency_hz
    bench.true["match"] = 0.06j * delayed(2e-10, hz)
    bench.true["offset"] = bench.true["match"] * delayed(2 * delay_s, hz)
    connections = [bench.connect("short"), bench.connect("open")]
    connections += [
        Connection(bench.connect("match").reading, "load", uncertainty=0.05),
        Connection(bench.connect("offset").reading, parse_definition(f"load+{delay_s}s")),
    ]
    if method != "one-port":
        connections.append(replace(bench.connect("thru"), known=method != "unknown-thru"))
    switch = bench.analyser.switch_terms if method in ("tom", "unknown-thru") else None
    stated = Tolerances(noise=bench.analyser.noise or None)
    return bench, calibrate_classic(method, connections, switch_terms=switch, tolerances=stated)


@pytest.mark.parametrize("method", ["one-port", "solt", "one-path", "tom", "unknown-thru"])
def test_the_load_is_found_and_the_device_is_exact(method, tmp_path):
    bench, calibration = with_offset_load(method)
    assert calibration.solved[2, :, 0, 0] == pytest.approx(bench.true["match"], abs=1e-9)
    device = random_s(np.random.default_rng(0), bench.analyser.ports)
    save_correction(tmp_path / "cal.json", calibration)
    for keep in (slice(None), slice(3, 20, 2)):
        result = bench.correct(load_correction(tmp_path / "cal.json"), device, keep)
        assert result.s == pytest.approx(device[keep], abs=1e-8) and result.trusted.all()


def test_its_error_bars_are_honest():
    hz = np.linspace(1e9, 6e9, 1500)
    bench, calibration = with_offset_load("one-port", noise=1e-3, frequency_hz=hz)
    device = random_s(np.random.default_rng(0), 1, frequency_hz=hz)
    result = bench.correct(calibration, device)
    assert np.mean(np.abs((result.s - device) / result.uncertainty) ** 2) == pytest.approx(1, 0.1)


def test_a_half_wave_of_line_is_a_weak_kit():
    _, calibration = with_offset_load("one-port", delay_s=125e-12)
    weak = calibration.frequency_hz[NetworkFlag.WEAK_KIT.raised(calibration.flags)]
    assert 4e9 in weak and np.ptp(weak) < 0.5e9
    assert "half waves at" in calibration.diagnoses[0]


def test_a_six_port_finds_the_load():
    hz = np.linspace(1e9, 3e9, 21)
    board, load = syn.hybrid(hz), 0.05j * delayed(2e-10, hz)
    kit = syn.good_kit(hz) | {"match": load, "shim": load * delayed(240e-12, hz)}
    *others, shim = board.standards(kit)
    others = [replace(one, gamma=0) if one.name == "match" else one for one in others]
    calibration = calibrate([*others, parse_definition("load+120ps").measured(shim.readings)])
    found = next(one for one in calibration.standards if one.name == "match")
    assert np.abs(found.gamma - load).max() < 0.002
    assert 0.3 < np.sqrt(np.mean(np.abs((found.gamma - load) / found.uncertainty) ** 2)) < 1.5
    duts = syn.random_loads(np.random.default_rng(5), 8)
    error, u, trusted = syn.errors(calibration, board, duts)
    assert trusted.all() and np.mean(error < 2 * u) > 0.9
    assert np.median(error) < np.median(syn.errors(calibrate(others), board, duts)[0]) / 5
