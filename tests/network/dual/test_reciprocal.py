import numpy as np
import pytest

from sixport.errors import InputError, SixportWarning
from sixport.network import NetworkFlag, measure_reciprocal
from sixport_sim.dual import band_pass, chain, line, loads
from sixport_sim.dual.two_ports import pad, shunt
from tests.network.dual.pairs import Meters

SWEEP = np.linspace(1.5e9, 2.5e9, 81)


@pytest.fixture(scope="module")
def meters():
    return Meters(SWEEP)


@pytest.mark.parametrize(
    ("device", "hint"),
    [
        (line(0.9), {"delay_s": 2.95e-9}),
        (line(0.9), {}),
        (chain(pad(20), line(0.03)), {"delay_s": 0}),
        (band_pass(), {"phase_deg": 190}),
    ],
    ids=["cable", "cable alone", "pad", "filter"],
)
def test_the_root_is_followed_from_a_rough_hint(meters, device, hint):
    result = measure_reciprocal(meters.ports, meters.bare(device), **hint)
    assert result.trusted.all()
    error = np.abs(result.s - device(SWEEP))
    assert error.max() < 0.002
    assert 0.55 < np.sqrt(np.mean((error / result.uncertainty) ** 2)) < 1.2


@pytest.mark.parametrize(("length_m", "delay_s"), [(0.08, 0), (0.3, 0.7e-9), (0.9, 4.4e-9)])
def test_a_line_overrules_a_wrong_delay_with_a_warning(meters, length_m, delay_s):
    with pytest.warns(SixportWarning, match="the estimate of the device's delay"):
        result = measure_reciprocal(meters.ports, meters.bare(line(length_m)), delay_s=delay_s)
    assert result.trusted.all() and np.abs(result.s - line(length_m)(SWEEP)).max() < 0.002


@pytest.mark.parametrize("delay_s", [None, 0.3e-9, 1e-9, 2.3e-9])
def test_no_rough_delay_settles_a_filter_s_sign(meters, delay_s):
    result = measure_reciprocal(meters.ports, meters.bare(band_pass()), delay_s=delay_s)
    assert (result.flags == NetworkFlag.SIGN_AMBIGUITY).all()


def test_a_delay_and_a_phase_together_are_refused(meters):
    with pytest.raises(InputError, match="not both"):
        measure_reciprocal(meters.ports, meters.bare(line(0.1)), delay_s=0, phase_deg=0)


def test_the_sign_beyond_a_null_is_flagged(meters):
    omega = 2 * np.pi * 2.004e9
    notch = shunt(lambda jw: 1 / (200 * (jw / omega + omega / jw) + 0.01))
    result = measure_reciprocal(meters.ports, meters.bare(notch), delay_s=0)
    assert result.trusted[SWEEP < 1.99e9].all()
    assert np.abs(result.s - notch(SWEEP))[result.trusted].max() < 0.002


def test_ports_that_are_not_joined_give_their_reflections_and_no_transmission(meters):
    device = loads("antenna", "0.3@40")
    result = measure_reciprocal(meters.ports, meters.bare(device), delay_s=0)
    assert result.trusted.mean() > 0.95
    error = np.abs(result.s - device(SWEEP))[result.trusted]
    assert error.max() < 0.002
    assert np.mean(error < 3 * result.uncertainty[result.trusted]) > 0.95
