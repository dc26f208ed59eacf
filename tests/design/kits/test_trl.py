import re

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st
from skrf.calibration import NISTMultilineTRL
from skrf.media import DefinedGammaZ0

from sixport.core.arrays import SPEED_OF_LIGHT
from sixport.design import Fixture, Substrate, design_trl_kit
from sixport.design.kits.trl_lines import multiline_error
from sixport.errors import InputError, SixportWarning

WIDE = (1e9, 40e9)


@pytest.mark.filterwarnings("ignore::sixport.errors.SixportWarning")
@pytest.mark.parametrize(
    ("length_m", "eps_eff", "band", "degrees", "tolerance"),
    [
        (4.5e-3, 1.86, (3e9, 22e9), (22.1, 162.0), 0.15),
        (2.0e-3, 1.88, (6e9, 40e9), (19.7, 131.6), 0.15),
        (14.6e-3, 1.88, (1e9, 6.5e9), (24, 156), 0.5),
    ],
)
def test_the_published_lines_have_their_phases(length_m, eps_eff, band, degrees, tolerance):
    kit = design_trl_kit(band, eps_eff=eps_eff, lengths_m=[length_m])
    assert kit.phase_deg(band)[:, 0] == pytest.approx(degrees, abs=tolerance)


def test_the_published_fixture_is_reproduced():
    with pytest.warns(SixportWarning, match="21.7 GHz to 22 GHz"):
        kit = design_trl_kit((3e9, 22e9), eps_eff=1.86, lengths_m=[4.5e-3])
    carriers = {"thru": 10e-3, "line_1": 14.5e-3, "reflect": 11e-3, "device": 10.5e-3}
    assert kit.carriers_m == pytest.approx(carriers)
    assert Fixture(channel_width_m=3.5e-3).cutoff_hz() == pytest.approx(43e9, abs=0.2e9)
    assert Fixture(channel_width_m=3e-3).cutoff_hz() == pytest.approx(50e9, abs=0.2e9)
    assert design_trl_kit(WIDE, eps_eff=1.88).lengths_m[0] == pytest.approx(14.6e-3, abs=0.05e-3)


def test_a_substrate_lowers_the_cut_off_as_far_as_a_full_guide():
    board = Substrate(4, 1e-3)
    full, part = (
        Fixture(channel_width_m=5e-3, channel_height_m=height).cutoff_hz(board)
        for height in (1e-3, 3e-3)
    )
    assert full == pytest.approx(SPEED_OF_LIGHT / (2 * 5e-3 * 2))
    assert full < part < SPEED_OF_LIGHT / (2 * 5e-3)


@given(st.floats(1e7, 1e9), st.floats(1.01, 900), st.floats(1, 10), st.sampled_from([20, 30]))
def test_some_line_always_serves_and_none_is_spare(low_hz, ratio, eps_eff, margin):
    kit = design_trl_kit((low_hz, low_hz * ratio), eps_eff=eps_eff, margin_deg=margin)
    sweep = np.geomspace(*kit.band_hz, 500)
    phase = 360 * np.outer(sweep, kit.lengths_m) * np.sqrt(eps_eff) / SPEED_OF_LIGHT
    assert (np.abs(phase - 90) <= 90 - margin + 1e-6).any(axis=1).all()
    assert len(kit.lengths_m) <= 1 + np.log(ratio) / np.log((180 - margin) / margin / 1.05)
    bands = np.array(kit.line_bands_hz)
    assert (bands[:-1, 1] > 1.04 * bands[1:, 0]).all()


@given(st.floats(1.01, 300), st.integers(0, 3), st.floats(1.001, 2))
def test_a_cap_on_the_longest_keeps_the_number_of_lines_and_the_margin(ratio, spare, slack):
    band = (1e9, ratio * 1e9)
    lines = len(design_trl_kit(band, eps_eff=1).lengths_m) + spare
    longest_m = slack * SPEED_OF_LIGHT / 1e9 * 20 / 360
    kit = design_trl_kit(band, eps_eff=1, lines=lines, longest_m=longest_m)
    assert len(set(kit.lengths_m)) == lines and max(kit.lengths_m) <= longest_m
    assert kit.worst_error <= kit.error_limit


def test_eight_to_one_takes_one_line_until_the_line_disperses():
    assert len(design_trl_kit((1e9, 8e9), eps_eff=3.3).lengths_m) == 1
    kit = design_trl_kit((1e9, 8e9), substrate=Substrate.named("FR4"))
    assert len(kit.lengths_m) == 2
    assert kit.phase_deg(kit.line_bands_hz[1])[:, 1] == pytest.approx([20, 160])


def test_the_multiline_error_is_the_one_that_scikit_rf_reports():
    kit = design_trl_kit(WIDE, eps_eff=1.88, multiline=True)
    frequency = skrf.Frequency(1, 40, 15, "GHz")
    medium = DefinedGammaZ0(frequency, gamma=1j * frequency.w * np.sqrt(1.88) / SPEED_OF_LIGHT)
    lengths = [0, *kit.lengths_m]
    box = medium.resistor(10) ** medium.shunt_capacitor(20e-15)
    thru, *lines = (box ** medium.line(length, "m") ** box.flipped() for length in lengths)
    short = skrf.network.two_port_reflect(box ** medium.short())
    peer = NISTMultilineTRL(
        [thru, short, *lines],
        [-1],
        lengths,
        er_est=1.88,
        switch_terms=(medium.match(), medium.match()),
    )
    assert kit.error_factor(frequency.f) == pytest.approx(peer.nstd, rel=1e-4)


def test_two_multiline_lengths_are_as_good_as_an_exhaustive_search():
    kit = design_trl_kit((1e9, 10e9), eps_eff=1, multiline=True, lines=2)
    pairs = np.stack(np.meshgrid(*[np.linspace(2e-3, 0.15, 120)] * 2), axis=-1)
    beta = 2 * np.pi * np.linspace(1e9, 10e9, 120) / SPEED_OF_LIGHT
    assert kit.worst_error <= multiline_error(beta, pairs).max(axis=-1).min()


def test_a_multiline_set_beats_a_commercial_one_of_the_same_longest_line():
    request = {"band_hz": (2e9, 150e9), "eps_eff": 5.1, "multiline": True}
    theirs = design_trl_kit(lengths_m=[250e-6, 700e-6, 1600e-6, 3300e-6, 5050e-6], **request)
    ours = design_trl_kit(lines=5, longest_m=5050e-6, **request)
    assert ours.worst_error < 0.85 * theirs.worst_error
    assert ours.lengths_m[0] <= 5050e-6
    assert np.diff(ours.lengths_m).max() < -20e-6


@pytest.mark.parametrize(
    ("options", "offer", "remedy"),
    [
        ({"lines": 1}, r"band is (\S+) GHz", lambda x: {"band_hz": (x * 1e9, 40e9)}),
        ({"lines": 1, "multiline": True}, r"take (\d) lines", lambda x: {"lines": int(x)}),
        ({"longest_m": 0.01}, r"allow (\S+) mm", lambda x: {"longest_m": x * 1e-3}),
        ({"longest_m": 0.01}, r"band at (\S+) GHz", lambda x: {"band_hz": (x * 1e9, 40e9)}),
        (
            {"fixture": Fixture(channel_width_m=5e-3)},
            r"under (\S+) mm",
            lambda x: {"fixture": Fixture(channel_width_m=x * 1e-3)},
        ),
    ],
)
def test_what_a_refusal_offers_can_be_met(options, offer, remedy):
    request = {"band_hz": WIDE, "eps_eff": 1.88} | options
    with pytest.raises(InputError, match=offer) as refusal:
        design_trl_kit(**request)
    kit = design_trl_kit(**request | remedy(float(re.search(offer, str(refusal.value))[1])))
    assert kit.worst_error <= kit.error_limit * (1 + 1e-9)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "permittivity or their substrate"),
        ({"eps_eff": 0.5}, "at least 1"),
        ({"eps_eff": 2, "lengths_m": []}, "number of lines"),
        ({"eps_eff": 2, "lengths_m": [1e-3], "lines": 1}, "not both"),
        ({"eps_eff": 2, "margin_deg": 90}, "at most 80"),
    ],
)
def test_bad_requests_are_named(options, words):
    with pytest.raises(InputError, match=words):
        design_trl_kit(WIDE, **options)
