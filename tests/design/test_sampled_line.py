"""The sampled line's design, judged by the simulator and by brute force."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from sixport.core.e24 import E24, nearest_e24
from sixport.core.units import parse_quantity
from sixport.design import Substrate, design_sampled_line, design_uniform_line
from sixport.design.microstrip import LineConstants
from sixport.design.sampled_line import _easier_band
from sixport.design.sampled_line_model import (
    PARTS,
    LineLayout,
    blind_clearance,
    noise_gain_at,
    pi_pad,
    power_matrix,
    tap_voltages,
    worst_noise_gain,
)
from sixport.errors import InputError
from sixport_sim import load_line
from tests.sim.lines import noise_gain, nominal

BOARD_1990 = Substrate(2.55, 1.524e-3, 17.78e-6)
FR4 = Substrate.named("FR4", height_m=0.73e-3)
EVERY_MHZ = np.arange(300, 4401) * 1e6


@pytest.fixture(scope="module")
def optimised():
    return design_sampled_line(BOARD_1990, (0.3e9, 4.4e9))


def ideal_voltages(gaps_mm, pads_db, tap_ohm, hz):
    """A lossless line of ε_eff 2.12, with exact pads and no parasitics."""
    tap_m, loss_db = 1e-3 * np.cumsum(gaps_mm), np.array(pads_db, dtype=float)
    series, shunt = (ohm * (loss_db > 0) for ohm in pi_pad(np.maximum(loss_db, 1e-3)))
    layout = LineLayout(tap_m, np.asarray(tap_ohm), tap_m - 1e-3, series, shunt)
    line = LineConstants(hz, 50 + 0 * hz, 2.12 + 0 * hz, 0 * hz, 0 * hz)
    return tap_voltages(layout, line, PARTS["ideal"])


def test_the_1990_design():
    design = design_uniform_line(BOARD_1990, 1.5e9, chip="ideal")
    assert design.line.width_m == pytest.approx(4.198e-3, rel=0.02)  # Wheeler's own accuracy
    assert np.diff(design.layout.tap_m) == pytest.approx(17.18e-3, rel=0.003)
    assert design.length_m == pytest.approx(85.9e-3, rel=0.003)
    assert design.blind_hz == pytest.approx(6e9, rel=0.015)  # dispersion lowers it
    low, blind = design.predict([0.3e9, design.blind_hz]).noise_gain
    assert low == pytest.approx(207, rel=0.01)
    assert blind > 1e4
    assert design.prediction.condition[0] == pytest.approx(3000, rel=0.05)


def test_published_noise_gains():
    even = ideal_voltages([17.18] * 4, [0] * 4, 1000.0, np.array([0.3e9, 1e9, 3e9]))
    assert worst_noise_gain(*even) == pytest.approx([207, 75, 179], rel=0.03)
    padded = ideal_voltages([8, 9.2, 35.1, 9.2], [2, 0, 0.1, 6.6], 750.0, EVERY_MHZ[::10])
    assert worst_noise_gain(*padded).max() == pytest.approx(4.8, rel=0.05)


@pytest.mark.parametrize("hz", [1e9, 2.9e9, 2.99e9, 3.05e9])
def test_the_worst_load_is_found_on_a_nearly_blind_line(hz):
    a, b = ideal_voltages([17.18] * 4, [0] * 4, 1000.0, np.array([hz]))
    loads = np.linspace(0, 1, 41)[:, None] * np.exp(2j * np.pi * np.arange(720) / 720)
    assert worst_noise_gain(a, b) == pytest.approx(
        noise_gain_at(a, b, loads.ravel()).max(), rel=0.01
    )


def test_a_blind_spot_between_grid_points_is_seen():
    coarse = np.linspace(0.3e9, 4.4e9, 40)
    narrow = [8, 11.7, 38.9, 12.8], [0, 0, 0, 5.7], 1000.0
    assert worst_noise_gain(*ideal_voltages(*narrow, EVERY_MHZ[::2])).max() > 100
    assert blind_clearance(power_matrix(*ideal_voltages(*narrow, coarse))[None]) < 1
    sound = [8, 9.2, 35.1, 9.2], [2, 0, 0.1, 6.6], 750.0
    assert blind_clearance(power_matrix(*ideal_voltages(*sound, coarse))[None]) > 1


@pytest.mark.slow
def test_the_optimised_line_is_good_at_every_megahertz(optimised):
    assert optimised.prediction.frequency_hz == pytest.approx(EVERY_MHZ)
    assert optimised.worst_noise_gain <= 5
    assert noise_gain(load_line(optimised.description()), EVERY_MHZ, 4, 24).max() <= 5


def test_the_reference_line_is_good_at_every_megahertz():
    assert noise_gain(nominal("reference"), EVERY_MHZ, 4, 24).max() <= 5


def test_the_prediction_is_what_the_simulator_gives(optimised):
    hz = EVERY_MHZ[::200]
    line, predicted = load_line(optimised.description()), optimised.predict(hz)
    assert predicted.noise_gain == pytest.approx(noise_gain(line, hz, 21, 180), rel=0.02)
    assert 1 / predicted.q_points == pytest.approx(1 / line.response(hz).q_points, abs=0.01)


def test_the_line_does_not_lean_on_its_estimated_parasitics(optimised):
    bare = replace(optimised, parts=PARTS["ideal"])
    assert bare.predict(EVERY_MHZ[::5]).noise_gain.max() <= 5


def test_the_parts_can_be_bought_and_fitted(optimised):
    description, parts = optimised.description(), optimised.parts
    for part in description["tap"] + description["pad"]:
        for ohm in (value for key, value in part.items() if key.endswith("_ohm")):
            assert round(ohm / 10 ** (math.floor(math.log10(ohm)) - 1), 6) in E24
    taps, pads = (np.array([p["position_m"] for p in description[k]]) for k in ("tap", "pad"))
    assert np.diff(taps).min() >= parts.tap_room_m - 1e-7
    assert np.abs(taps[:, None] - pads).min() >= parts.pad_room_m - 1e-7
    assert min(*pads, optimised.length_m - taps[-1]) >= parts.edge_room_m - 1e-7
    assert optimised.layout.pad_db.sum() <= 9


def test_e24():
    assert nearest_e24([0.97, 49.9, 9540, 2.85e-10]).tolist() == [1.0, 51.0, 10e3, 3e-10]


@pytest.mark.slow
def test_an_impossible_band_names_its_limit_and_a_band_that_works():
    with pytest.raises(InputError, match="leaves 30 mm for the taps") as refusal:
        design_sampled_line(FR4, (50e6, 600e6), length_m=0.05)
    low, high = re.search(r"about (.*) to (.*)", str(refusal.value)).groups()
    band = parse_quantity(low, "Hz"), parse_quantity(high, "Hz")
    design = design_sampled_line(FR4, band, length_m=0.05)
    assert design.worst_noise_gain <= 10
    assert design.layout.tap_m[-1] <= 0.05 - design.parts.edge_room_m + 1e-9


def test_a_band_too_high_for_the_parts_is_offered_its_own_low_end():
    band, cause = _easier_band((10e9, 30e9), wave_m_hz=1.6e8, span_m=math.inf, gap_m=5.5e-3)
    assert band == (10e9, 15e9) and "too far for its high end" in cause


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (lambda: design_sampled_line(FR4, (1e9, 2e9), length_m=0.02), "at least 36.5 mm"),
        (lambda: design_sampled_line(FR4, (2e9, 1e9)), "lower frequency"),
        (lambda: design_sampled_line(FR4, (1e9, 90e9)), "too thick"),
        (lambda: design_sampled_line(FR4, (1e9, 2e9), chip="0603"), "0402, 0805"),
        (lambda: design_sampled_line(FR4, (1e9, 2e9), max_pad_db=-1), "at least 0"),
        (lambda: design_sampled_line("FR4", (1e9, 2e9)), "not a Substrate"),
        (lambda: design_uniform_line(FR4, 1e9, tap_ohm=1), "at least 50"),
    ],
)
def test_bad_requests(request_, words):
    with pytest.raises(InputError, match=words):
        request_()


def test_the_highest_centre_that_is_offered_works():
    with pytest.raises(InputError, match=r"need 5\.5 mm") as refusal:
        design_uniform_line(FR4, 10e9)
    centre_hz = parse_quantity(str(refusal.value).split("about ")[1], "Hz")
    assert 5.5e-3 <= np.diff(design_uniform_line(FR4, centre_hz).layout.tap_m)[0] < 5.8e-3
