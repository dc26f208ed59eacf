import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sixport import Detector, DiodeLaw, InputError, fit_detector, load_diode_table
from sixport_sim import Bench

# What Giraudo and Souza give as their law's error at each point of detector 4's table, in per cent.
PUBLISHED = [1.94, 0.70, 0.49, 1.25, 0.74, 0.29, 0.55, 0.84, 1.27, 0.61, 0.52, 0.28, 0.31, 0.85]


@pytest.fixture(scope="module")
def table_7mhz(shared):
    return load_diode_table(shared / "reference/detector_7mhz.csv")


@pytest.fixture(scope="module")
def simulated():
    bench = Bench("hybrid")
    return bench.diode_table(), fit_detector(*bench.diode_table())


def assert_continuous_and_rising(law):
    inner = law.knots_v[:-1]
    np.testing.assert_allclose(law.watts(inner * (1 + 1e-12)), law.watts(inner * (1 - 1e-12)), 1e-9)
    assert np.all(np.diff(law.watts(np.linspace(-0.01, 2 * law.knots_v[-1], 5000))) > 0)


def test_the_1990_law_gives_its_published_code():
    assert Detector.preset("1990").laws[0].watts(0.125) == pytest.approx(4.411497e-5, rel=1e-6)


def test_the_1990_law_has_its_published_errors_and_its_jump(table_7mhz):
    power, volts = table_7mhz
    law = Detector.preset("1990").laws[3]
    np.testing.assert_allclose(
        100 * np.abs(law.watts(volts[:, 3]) / power - 1), PUBLISHED, 0, 0.011
    )
    assert law.watts(0.148) / law.watts(0.148001) == pytest.approx(1.09, abs=0.005)


def test_the_measured_table_is_fitted_to_one_per_cent_with_few_segments(table_7mhz):
    power, volts = table_7mhz
    detector = fit_detector(power, volts)
    assert np.abs(detector.watts(volts) / power[:, None] - 1).max() < 0.01
    for law in detector.laws:
        assert law.n.size < power.size / 2
        assert_continuous_and_rising(law)


def test_a_diode_runs_from_square_law_to_linear(simulated):
    for law in simulated[1].laws:
        assert law.n[0] == pytest.approx(1, abs=0.01)
        assert 1.5 < law.n[-1] < 2
        assert_continuous_and_rising(law)


def test_rows_that_were_left_out_are_predicted(simulated):
    power, volts = simulated[0]
    detector = fit_detector(power[::2], volts[::2])
    np.testing.assert_allclose(detector.watts(volts[1:-1:2]) / power[1:-1:2, None], 1, rtol=1e-3)


def test_a_noisy_table_takes_fewer_segments_and_states_its_error(simulated):
    (power, volts), exact = simulated
    noisy = fit_detector(power, volts * np.random.default_rng(1).normal(1, 0.005, volts.shape))
    for channel, law in enumerate(noisy.laws):
        assert law.n.size < exact.laws[channel].n.size / 3
        v = volts[:, channel]
        assert 0.3 < np.sqrt(np.mean(((law.watts(v) - power) / law.uncertainty_w(v)) ** 2)) < 2


def test_rows_may_be_shuffled_repeated_or_at_zero_power(simulated):
    (power, volts), exact = simulated
    order = np.random.default_rng(0).permutation(np.tile(np.arange(power.size), 2))
    again = fit_detector(np.append(power[order], 0), np.vstack([volts[order], np.zeros(4)]))
    np.testing.assert_allclose(again.watts(volts), exact.watts(volts), rtol=1e-9)


def test_zero_and_just_below_are_data(simulated):
    law = simulated[1].laws[0]
    assert law.watts(0.0) == 0
    assert law.watts(-2e-6) == -law.watts(2e-6) < 0
    assert not law.outside(np.array([-2e-6, 0.0])).any()
    assert law.outside(1.5 * law.knots_v[-1:]).all()


@given(volts=st.floats(-1e-3, 3))
def test_volts_undoes_watts(simulated, volts):
    detector = simulated[1]
    np.testing.assert_allclose(detector.volts(detector.watts([volts] * 4)), volts, 1e-9, 1e-15)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p, v: (p[:2], v[:2]), "at least 3"),
        (lambda p, v: (p, v * [1, 0, 1, 0]), "detector 2 does not change with power"),
        (lambda p, v: (p, np.minimum(v, [9, 9, v[-5, 2], 9])), "v3 does not rise .* saturated"),
        (lambda p, v: (p, v[:, :2]), "3 to 8 voltages"),
        (lambda p, v: (p * np.nan, v), "finite"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(simulated, spoil, words):
    with pytest.raises(InputError, match=words):
        fit_detector(*spoil(*simulated[0]))


def test_a_law_that_falls_is_refused():
    with pytest.raises(InputError, match="above zero"):
        DiodeLaw([0.1, 1], [1e-3], [-1])
