import numpy as np
import pytest

from sixport import Detector, InputError, Readings, calibrate, find_detector, fit_detector
from sixport.reflectometer.detector.law import raised
from sixport_sim import Bench
from tests.reflectometer.simulated import errors, read, read_kit, stepped_loads


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["reference", "hybrid", "1990"])
def test_no_meter_costs_less_than_twice_the_error(preset):
    bench = Bench(preset, noise_v=3e-6)  # an ADS131M04 at 1,000 samples a second
    standards = read_kit(bench)
    metered, *_ = errors(calibrate(standards, fit_detector(*bench.diode_table())), bench)
    found, u, trusted = errors(calibrate(standards, find_detector(stepped_loads(bench))), bench)
    assert np.median(found) < 2 * np.median(metered)
    assert np.quantile(found, 0.9) < 2 * np.quantile(metered, 0.9)
    assert trusted.mean() > 0.97
    assert np.mean(found < 2 * u) > 0.9


def test_the_laws_have_the_shape_of_the_diodes():
    bench = Bench("reference")
    power, volts = bench.diode_table()
    for channel, law in enumerate(find_detector(stepped_loads(bench)).laws):
        within = (volts[:, channel] > law.foot_v) & (volts[:, channel] < law.knots_v[-1])
        scale = law.watts(volts[within, channel]) / power[within]
        assert within.sum() > 10
        assert np.ptp(scale) < 0.01 * scale.mean()


def test_the_standards_settle_a_wrong_exponent():
    bench = Bench("reference", noise_v=3e-6)
    true = fit_detector(*bench.diode_table())
    wrong = Detector(raised(true, 1.03, 0).laws, exponent_uncertainty=0.05)
    settled = calibrate(read_kit(bench), wrong).detector
    assert settled.laws[0].n[0] == pytest.approx(true.laws[0].n[0], abs=5e-4)


@pytest.mark.parametrize("unit", range(6))
def test_a_noisy_board_never_gets_a_flat_law(unit):
    bench = Bench("weekend", seed=unit, unit=unit, noise_v=8e-6)
    for law in find_detector(stepped_loads(bench)).laws:
        assert law.n.min() > 0.95


def test_one_level_is_not_enough():
    bench = Bench("reference")
    with pytest.raises(InputError, match="two or more source levels"):
        find_detector([[read(bench, "short")]])
    with pytest.raises(InputError, match="step the source"):
        find_detector([[read(bench, load), read(bench, load)] for load in ("short", "open")])


def test_watts_are_refused():
    with pytest.raises(InputError, match="volts"):
        find_detector([[Readings(1e9, [1, 2, 3, 4], "W")] * 2])
