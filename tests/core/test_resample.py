import numpy as np
import pytest

from sixport import InputError, read_network
from sixport.core.grid import resample

KNOWN = np.linspace(1e9, 3e9, 41)
BETWEEN = np.linspace(1.003e9, 2.997e9, 333)


def cable(frequency_hz, round_trip_s):
    return -0.9 * np.exp(-2j * np.pi * frequency_hz * round_trip_s)


def resonator(frequency_hz, centre_hz, q, coupling):
    detuning = 1j * q * (frequency_hz / centre_hz - centre_hz / frequency_hz)
    return (coupling - 1 - detuning) / (coupling + 1 + detuning)


def test_frequencies_that_differ_by_rounding_keep_their_values():
    rough = np.random.default_rng(0).normal(size=(41, 2, 2)) + 0j
    assert np.array_equal(resample(KNOWN, rough, KNOWN * (1 + 4e-7), "it"), rough)


def test_a_delay_is_followed_around_the_chart():
    found = resample(KNOWN, cable(KNOWN, 4e-9), BETWEEN, "it")  # 72° from point to point
    assert found == pytest.approx(cable(BETWEEN, 4e-9), abs=1e-9)


@pytest.mark.parametrize(
    ("values", "wanted", "cause"),
    [
        (cable(KNOWN, 1e-9), 3.01e9, "'load' covers 1 GHz to 3 GHz, and 3.01 GHz is needed"),
        (cable(KNOWN, 1e-9), 0.99e9, "990 MHz is needed"),
        (cable(KNOWN, 8e-9), 2.01e9, "changes too fast between 2 GHz and 2.05 GHz"),
        (cable(KNOWN, 17e-9), 2.01e9, "changes too fast"),  # it seems to turn slowly backwards
        (resonator(KNOWN, 2.02e9, 100, 1), 2.02e9, "changes too fast"),
        (np.where(KNOWN > 2e9, np.nan, 0j), 1.01e9, "no value"),
    ],
    ids=["above", "below", "long", "aliased", "sharp", "gaps"],
)
def test_what_is_not_safe_is_refused(values, wanted, cause):
    with pytest.raises(InputError, match=cause):
        resample(KNOWN, values, [wanted], "'load'")


def test_a_random_load_is_followed_closely_or_refused():
    rng, errors = np.random.default_rng(1), []
    for _ in range(300):
        tuning = rng.uniform(1e9, 3e9), 10 ** rng.uniform(0, 2), 10 ** rng.uniform(-0.5, 0.5)
        delay_s = 10 ** rng.uniform(-11, -7.9)
        known, true = (resonator(f, *tuning) * cable(f, delay_s) for f in (KNOWN, BETWEEN))
        try:
            errors.append(np.abs(resample(KNOWN, known, BETWEEN, "it") - true).max())
        except InputError:
            continue
    assert 100 < len(errors) < 280
    assert max(errors) < 0.003


def test_a_makers_standards_are_refilled_as_well_as_scikit_rf_does_it(shared):
    paths = list(shared.glob("data/measured/solt_coax/kit/*"))
    assert len(paths) == 4
    for network in map(read_network, paths):
        wanted = network.f <= network.f[::4][-1]
        found = resample(network.f[::4], network.s[::4], network.f[wanted], "it")
        peer = network[::4].interpolate(network[wanted].frequency, kind="cubic").s
        ours, theirs = (np.abs(s - network.s[wanted]).max() for s in (found, peer))
        assert ours < 1.05 * theirs  # both are left with the noise of the maker's data
