"""What every calibration promises: embed a known device, correct it, and compare."""

from dataclasses import replace

import numpy as np
import pytest

from sixport.errors import InputError, SixportError
from sixport.files.stored.correction import load_correction, save_correction
from sixport.network import NetworkFlag, SParameters, Tolerances
from sixport.network.classic.methods import METHODS
from tests.network.classic.analyser import SWEEP_HZ, bench_for, network, random_s

pytestmark = pytest.mark.parametrize("method", [*METHODS, "trl"])


def device_for(bench, seed=0):
    analyser = bench.analyser
    return random_s(np.random.default_rng(seed), analyser.ports, 0.6, analyser.frequency_hz)


@pytest.mark.parametrize("seed", range(3))
def test_a_device_is_recovered_and_trusted(method, seed):
    bench = bench_for(method, seed=seed)
    device = device_for(bench, seed)
    result = bench.correct(bench.calibrate(method), device)
    assert result.s == pytest.approx(device, abs=1e-9)
    assert result.trusted.all()


def test_an_amplifier_and_a_device_that_transmits_nothing(method):
    bench = bench_for(method)
    calibration, device = bench.calibrate(method), device_for(bench)
    ports = bench.analyser.ports
    for s in (device * np.eye(ports), device * (1 + 9 * np.eye(ports, k=-1))):
        assert bench.correct(calibration, s).s == pytest.approx(s, abs=1e-8)


@pytest.mark.slow
def test_the_95_percent_regions_cover_the_truth(method):
    ports = bench_for(method).analyser.ports
    sweep_hz = np.linspace(1e9, 6e9, 2000 // ports**2)
    bench = bench_for(method, noise=1e-3, uncertainty=2e-3, frequency_hz=sweep_hz)
    device = device_for(bench)
    result = bench.correct(bench.calibrate(method), device)
    # The errors are circular, so |error|²/u² is exponential with a mean of 1.
    ratio = abs(result.s - device) ** 2 / result.uncertainty**2
    assert np.mean(ratio < -np.log(0.05)) == pytest.approx(0.95, abs=0.02)
    assert ratio.mean(axis=0) == pytest.approx(1, abs=0.3)
    assert result.trusted.mean() > 0.99


def test_the_causes_add_up_and_monte_carlo_agrees(method):
    bench = bench_for(method, uncertainty=2e-3, frequency_hz=SWEEP_HZ[::20])
    stated = Tolerances(noise=1e-3, repeatability=1e-3, reflect_asymmetry=0.01)
    calibration, raw = bench.calibrate(method, stated), bench.analyser.read(device_for(bench))
    turned = {"turned": raw} if method == "one-path" else {}
    budget = calibration.budget(raw, **turned)
    assert {"noise in the device", "noise in the standards", "repeatability"} <= {
        *budget.covariances
    }
    assert ("reflect asymmetry" in budget.covariances) == (method in ("trl", "trm", "tna"))
    total = np.linalg.norm([*budget.uncertainties.values()], axis=0)
    assert total == pytest.approx(budget.result.uncertainty)
    runs = calibration.monte_carlo(raw, runs=300, **turned)
    assert runs.std(axis=0) == pytest.approx(total, rel=0.15)


def test_a_device_keeps_its_own_frequencies_and_flags(method):
    between_hz = (SWEEP_HZ[1:] + SWEEP_HZ[:-1]) / 2
    calibration, other = (
        bench_for(method).calibrate(method),
        bench_for(method, frequency_hz=between_hz),
    )
    device = device_for(other)
    flags = NetworkFlag.DOUBTFUL_READING.where(between_hz == between_hz[3])
    raw = SParameters(between_hz, other.analyser.read(device).s, flags=flags)
    turned = {"turned": other.analyser.read(device[:, ::-1, ::-1])} if method == "one-path" else {}
    result = calibration.apply(raw, **turned)
    assert result.s == pytest.approx(device, abs=1e-3)
    assert result.flags.tolist() == flags.tolist()


def test_a_saved_calibration_gives_the_same_result(method, tmp_path):
    bench = bench_for(method, noise=1e-3, uncertainty=2e-3, frequency_hz=SWEEP_HZ[::4])
    calibration, device = bench.calibrate(method), device_for(bench)
    save_correction(tmp_path / "cal.json", calibration)
    bench.analyser.noise = 0
    before, after = (
        bench.correct(one, device) for one in (calibration, load_correction(tmp_path / "cal.json"))
    )
    assert after.s == pytest.approx(before.s, abs=1e-12)
    assert after.uncertainty == pytest.approx(before.uncertainty, rel=1e-3)


def test_part_of_the_sweep_can_be_corrected(method):
    bench = bench_for(method)
    calibration, device = bench.calibrate(method), device_for(bench)
    for keep in (slice(30, None, 2), slice(37, 38)):
        result = bench.correct(calibration, device, keep)
        assert result.s == pytest.approx(device[keep], abs=1e-9) and result.trusted.all()


@pytest.mark.parametrize("bad", [np.nan, 0])
def test_a_dropped_point_is_flagged_and_spoils_no_other(method, bad):
    bench = bench_for(method)
    read = bench.analyser.read

    def dropping(s):
        raw = read(s)
        raw.s[7] = bad
        return raw

    bench.analyser.read = dropping
    calibration, device = bench.calibrate(method), device_for(bench)
    bench.analyser.read = read
    result = bench.correct(calibration, device)
    assert result.flags[7] & NetworkFlag.UNSOLVED and result.trusted.sum() == len(device) - 1
    assert np.delete(result.s, 7, 0) == pytest.approx(np.delete(device, 7, 0), abs=1e-9)


def test_a_device_beyond_the_sweep_or_of_other_ports_is_refused(method):
    bench = bench_for(method)
    calibration = bench.calibrate(method)
    with pytest.raises(InputError, match="port"):
        calibration.apply(network(np.eye(4)))
    higher = replace(bench, analyser=replace(bench.analyser, frequency_hz=SWEEP_HZ + 1e9))
    with pytest.raises(SixportError, match="GHz"):
        higher.correct(calibration, device_for(higher))
