"""Real measurements. The expected figures are scikit-rf 2.3.0's."""

import numpy as np
import pytest
import skrf

from sixport.files.formats.networks import read_network
from sixport.network import Line, NetworkFlag, Reflect, calibrate_trl

MICROMETRES = (200, 450, 900, 1800, 3500, 5250)


@pytest.fixture(scope="module")
def wafer(shared):
    folder = shared / "data/measured/multiline_wafer"
    lines = [Line(um * 1e-6, read_network(folder / f"MPI_line_{um:04}u.s2p")) for um in MICROMETRES]
    switch = read_network(folder / "VNA_switch_term.s2p")
    short = Reflect(read_network(folder / "MPI_short.s2p"), -1, -100e-6)
    return lines, short, (switch.s21, switch.s12)


@pytest.mark.parametrize("estimate", [3.6, 6.7])
def test_six_lines_on_a_wafer(wafer, estimate):
    lines, short, switch_terms = wafer
    calibration = calibrate_trl(lines, short, eps_eff=estimate, switch_terms=switch_terms)
    at = np.searchsorted(calibration.frequency_hz, [10e9, 50e9, 100e9])
    s21 = calibration.apply(lines[-1].reading).s[at, 1, 0]
    assert calibration.eps_eff.real[at] == pytest.approx([5.153, 5.084, 5.120], abs=0.002)
    assert calibration.loss_db_per_m[at] == pytest.approx([67, 180, 379], abs=1)
    assert 20 * np.log10(np.abs(s21)) == pytest.approx([-0.337, -0.966, -1.879], abs=0.01)
    assert np.angle(s21, deg=True) == pytest.approx([-137.9, 35.8, 66.3], abs=0.2)
    assert (calibration.flags == NetworkFlag.WEAK_KIT.where(calibration.frequency_hz < 1.1e9)).all()
    # The short is 96° from its estimate at 150 GHz, where a choice point by point turns it over.
    assert np.abs(np.diff(calibration.reflects[0])).max() < 0.05


def test_two_of_the_wafer_s_lines_agree_with_all_six_over_eleven_half_waves(wafer):
    lines, short, switch_terms = wafer
    six = calibrate_trl(lines, short, eps_eff=5, switch_terms=switch_terms)
    two = calibrate_trl([lines[0], lines[-1]], short, eps_eff=3.6, switch_terms=switch_terms)
    trusted = two.flags == 0
    assert trusted.mean() > 0.8
    assert two.eps_eff.real[trusted] == pytest.approx(six.eps_eff.real[trusted], abs=0.05)
    apart = np.abs(two.reflects - six.reflects)[0, trusted]
    assert np.median(apart) < 0.02
    assert apart.max() < 0.2  # a wrong sign would make it 2


@pytest.mark.parametrize(("length_m", "estimate"), [(0.9e-3, 0.6), (1e-3, 1), (3e-3, 1)])
def test_w_band_waveguide_whose_line_has_no_stated_length(shared, length_m, estimate):
    names = "thru.s2p", "reflect.s2p", "line.s2p", "mismatched line.s2p"
    names += "forward switch term.s1p", "reverse switch term.s1p"
    folder = shared / "data/measured/trl_waveguide"
    thru, reflect, line, device, *switch_terms = (read_network(folder / name) for name in names)
    result = calibrate_trl(
        [Line(0, thru), Line(length_m, line)],
        Reflect(reflect),
        eps_eff=estimate,
        switch_terms=switch_terms,
    ).apply(device)
    assert result.trusted.all()
    decibels = 20 * np.log10(np.abs(result.s[[0, -1], :, 0])).ravel()
    assert decibels == pytest.approx([-5.77, -1.40, -4.58, -1.69], abs=0.015)
    peer = skrf.calibration.TRL([thru, reflect, line], switch_terms=switch_terms).apply_cal(device)
    assert np.abs(result.s - peer.s).max() < 0.02
