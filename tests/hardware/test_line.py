"""The reference board's copper is the line that is simulated, and is laid out as RF needs."""

import re

import numpy as np
import pytest
from scipy.ndimage import binary_erosion

from sixport.design import Substrate, analyse_microstrip
from sixport_sim.line_file import PRESET_FOLDER, read_description
from tests.hardware.copper import (
    HARDWARE,
    PER_MM,
    REFERENCE,
    bought,
    pixel,
    reference_board,
    value_of,
)
from tests.sim.lines import nominal

LINE = nominal("reference-esd")
DESCRIPTION = read_description(PRESET_FOLDER / "reference.toml")
CHANNELS = (1, 2, 3, 4)


@pytest.fixture(scope="module")
def board():
    return reference_board()


def from_test_port_m(board, reference, pin):
    return (board.outline.size.real - board.land(reference, pin).real) / 1e3


def across_line(board, image, reach_mm):
    """The part of `image` within `reach_mm` of the line's middle, from one land to the other."""
    middle = board.land("J1", 1).imag
    low, high = pixel([0.5 + 1j * (middle - reach_mm), 1j * (middle + reach_mm)])[0]
    return image[low:high, PER_MM // 2 : -PER_MM // 2]


def test_the_taps_are_where_they_are_simulated(board):
    assert board.outline.size.real / 1e3 == pytest.approx(LINE.length_m)
    assert from_test_port_m(board, "J1", 1) < 0.003 < 0.087 < from_test_port_m(board, "J2", 1)
    taps_m = [from_test_port_m(board, f"R{k}1", 1) for k in CHANNELS]
    assert taps_m == pytest.approx(LINE.tap_positions_m, abs=1e-6)


def test_the_pads_are_where_they_are_simulated(board):
    for number, pad in enumerate(LINE.pads, start=5):
        near, far = (from_test_port_m(board, f"R{number}{n}", 1) for n in (1, 3))
        series = np.mean([from_test_port_m(board, f"R{number}2", pin) for pin in (1, 2)])
        assert (series, (near + far) / 2, far - near) == pytest.approx(
            (pad.position_m, pad.position_m, pad.span_m), abs=1e-6
        )


def test_the_esd_clamp_is_where_it_is_simulated_and_is_the_first_thing_that_a_strike_meets(board):
    assert from_test_port_m(board, "D5", 1) == pytest.approx(LINE.esd.position_m, abs=1e-6)
    assert (board.net("D5", 1), board.net("D5", 2)) == (board.net("J1", 1), board.net("J1", 2))
    on_line = [pin for pin in board.pins if board.net(*pin) == board.net("J1", 1)]
    assert sorted(on_line, key=lambda pin: from_test_port_m(board, *pin))[1] == ("D5", "1")
    assert sum(abs(hole - board.land("D5", 2)) < 1 for hole in board.holes) == 2


def test_the_parts_that_are_bought_have_the_simulated_values():
    listed = bought(REFERENCE)
    for k, detector in enumerate(LINE.detectors, start=1):
        tap, back, hold, *legs = (
            value_of(listed[name.format(k)]) for name in ("R{}1", "R{}2", "C{}1", "R{}3", "R{}4")
        )
        assert (tap, back, hold, sum(legs)) == pytest.approx(
            (detector.tap_ohm, detector.return_ohm, detector.hold_f, detector.filter_ohm), abs=0
        )
        assert listed[f"D{k}"]["value"] == DESCRIPTION["detector"]["diode"]
    for number, pad in enumerate(LINE.pads, start=5):
        near, series, far = (value_of(listed[f"R{number}{n}"]) for n in (1, 2, 3))
        assert (series, (near, far)) == (pad.series_ohm, pad.shunt_ohm)


def test_the_build_guide_gives_the_right_ohmmeter_readings():
    s = LINE.response(1e3).s
    z = (50 * (np.eye(2) + s) @ np.linalg.inv(np.eye(2) - s)).real  # the source's port first
    guide = (HARDWARE.parent / "docs" / "build-guide.md").read_text("utf-8")
    printed = [float(ohm) for ohm in re.findall(r"\| The pins? of J.* \| (\d+) Ω \|", guide)]
    assert printed == pytest.approx([z[1, 1], z[0, 0], z.trace() - 2 * z[0, 1]], rel=0.03)


def test_the_line_has_the_simulated_width(board):
    width_m = np.median(across_line(board, board.top, 1.2).sum(axis=0)) / PER_MM / 1e3
    assert width_m == pytest.approx(DESCRIPTION["width_m"], abs=1.5e-3 / PER_MM)


@pytest.mark.parametrize("preset", ["reference", "weekend"])
def test_a_preset_has_the_constants_of_its_width_and_laminate(preset):
    document = read_description(PRESET_FOLDER / f"{preset}.toml")
    laminate, medium = document["substrate"], nominal(preset).medium
    substrate = Substrate.named("FR4", height_m=laminate["height_m"])
    assert (substrate.eps_r, substrate.loss_tangent) == (laminate["er"], laminate["tan_delta"])
    line = analyse_microstrip(substrate, document["width_m"], 1e9).sweep(medium.frequency_hz[:-1])
    assert medium.eps_eff[:-1] == pytest.approx(line.eps_eff, rel=0.01)
    assert medium.loss_db_per_m[:-1] == pytest.approx(line.loss_db_per_m, rel=0.1)
    assert medium.z0_ohm[:-1] == pytest.approx(line.z0, rel=0.01)
    assert line.z0 == pytest.approx(50, abs=1)


def test_the_signal_passes_through_each_pad_and_every_tap_hangs_on_it(board):
    net, ground = board.net, board.net("J1", 2)
    sections = [net("J1", 1), net("R52", 1), net("R62", 1)]
    assert len({*sections, ground}) == 4
    assert [net("R52", 2), net("R62", 2), net("J2", 1)] == sections
    for k in CHANNELS:
        pads_before = sum(pad.position_m < LINE.tap_positions_m[k - 1] for pad in LINE.pads)
        assert net(f"R{k}1", 1) == sections[pads_before]
    for shunt, section in {"R51": 0, "R53": 1, "R61": 1, "R63": 2}.items():
        assert (net(shunt, 1), net(shunt, 2)) == (sections[section], ground)


@pytest.mark.parametrize("k", CHANNELS)
def test_each_detector_has_its_dc_return_and_a_positive_output(board, k):
    net, ground = board.net, board.net("J1", 2)
    anode, cathode = net(f"D{k}", 1), net(f"D{k}", 2)
    assert len({anode, cathode, ground}) == 3
    assert net(f"R{k}1", 2) == net(f"R{k}2", 1) == anode
    assert net(f"C{k}1", 1) == net(f"R{k}3", 1) == cathode
    assert net(f"R{k}2", 2) == net(f"C{k}1", 2) == net(f"R{k}4", 1) == ground


@pytest.mark.parametrize("k", CHANNELS)
def test_the_rf_stubs_are_short_and_grounded_close_by(board, k):
    assert abs(board.land(f"R{k}1", 1).imag - board.land("J1", 1).imag) < 0.69  # on the line
    assert abs(board.land(f"D{k}", 1) - board.land(f"R{k}1", 1)) < 2.5
    for grounded in (f"R{k}2", f"C{k}1"):
        assert min(abs(hole - board.land(grounded, 2)) for hole in board.holes) < 1


def test_the_ground_under_the_line_and_the_detectors_is_unbroken(board):
    assert across_line(board, board.bottom, 6).all()


@pytest.mark.parametrize("side", [-1, 1])
def test_ground_vias_line_both_sides_from_one_connector_to_the_other(board, side):
    middle, length = board.land("J1", 1).imag, board.outline.size.real
    fence = [hole for hole in board.holes if 2 < side * (hole.imag - middle) < 3]
    assert {board.net_at(via) for via in fence} == {board.net("J1", 2)}
    gaps = np.diff([0, *sorted(via.real for via in fence), length])
    wavelength_mm = 300 / 4.4 / DESCRIPTION["substrate"]["er"] ** 0.5
    assert np.median(gaps) < wavelength_mm / 15
    assert gaps.max() < wavelength_mm / 7  # where a detector passes through
    assert max(*gaps[:4], *gaps[-4:]) <= 1.01


def test_most_of_the_line_is_free_of_solder_mask(board):
    assert across_line(board, board.bare, 0.5).all(axis=0).mean() > 0.75


def test_no_ink_lies_on_a_land(board):
    assert not binary_erosion(board.ink & board.bare & board.top).any()
