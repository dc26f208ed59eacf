"""The filter board's copper: each band's code reaches its ladder, and it is what is simulated."""

import numpy as np
import pytest

from hardware.generator.filters.floorplan import STACKUP
from hardware.generator.kicad import verdicts
from sixport.design import Substrate, analyse_microstrip
from sixport_sim import FilterBoard
from sixport_sim.arrays import LIGHT_M_PER_S
from sixport_sim.filter_board import PAD_SERIES_OHM, PAD_SHUNT_OHM
from tests.hardware.copper import (
    FILTERS,
    REFERENCE,
    assert_copper_joins_what_the_schematic_joins,
    bought,
    filter_board,
    pixel,
    value_of,
)

SIMULATED = FilterBoard()
each_band = pytest.mark.parametrize("band", range(8))

# The PE42482: the pins of RF1 to RF8, and the weight of each of V1 to V3 while LS and V4 are low.
PORT_PINS, WEIGHTS, LS, V4, COMMON = (24, 2, 4, 6, 13, 15, 17, 19), {9: 4, 10: 2, 11: 1}, 1, 12, 22
GATES = {1: 2, 3: 4, 5: 6, 9: 8, 11: 10, 13: 12}  # the 74HC04, from TI's sheet SCLS078


@pytest.fixture(scope="module")
def board():
    return filter_board()


def part(band, place):
    return f"{'LC'[place % 2]}1{band}{place}"


def rf_strokes(board, *nets):
    """(start, end, width) of the top layer's tracks on those nets."""
    strokes = [
        (complex(s.x1, s.y1), complex(s.x2, s.y2), s.aperture.diameter) for s in board.strokes
    ]
    return [stroke for stroke in strokes if board.net_at(stroke[0]) in nets]


def path_nets(board, band):
    ends = [("J1", 1), ("C1", 1), ("C1", 2), ("C2", 2), ("J2", 1)]
    return [board.net(*pin) for pin in (*ends, *((part(band, p), 1) for p in (1, 3, 5, 7, 9)))]


def test_the_copper_joins_just_what_the_schematic_joins(board):
    assert_copper_joins_what_the_schematic_joins(board, FILTERS / "filters.net")


def test_a_straight_lead_joins_the_two_boards():
    ours, theirs = (
        verdicts.schematic_netlist(path.read_text("utf-8"))
        for path in (FILTERS / "filters.net", REFERENCE / "sixport.net")
    )
    assert [ours["J3", pin] for pin in "12345"] == [theirs["J3", pin] for pin in "12345"]


@each_band
def test_a_bands_number_on_j3_puts_its_ladder_between_the_switches(board, band):
    levels = {board.net("J3", 2 + bit): band >> bit & 1 for bit in range(3)}
    levels[board.net("J3", 5)] = 0
    levels |= {board.net("U4", y): 1 - levels[board.net("U4", a)] for a, y in GATES.items()}
    for switch, place in ("U2", 1), ("U3", 9):
        assert levels[board.net(switch, LS)] == levels[board.net(switch, V4)] == 0
        port = sum(weight * levels[board.net(switch, pin)] for pin, weight in WEIGHTS.items())
        assert board.net(switch, PORT_PINS[port]) == board.net(part(band, place), 1)


def test_the_signal_meets_the_pad_and_the_amplifier_first_and_no_dc_reaches_a_switch(board):
    net = board.net
    assert net("J1", 1) == net("R1", 1) == net("R2", 1)
    assert net("R2", 2) == net("R3", 1) == net("C1", 1)
    assert net("C1", 2) == net("U1", 2)
    assert net("U1", 7) == net("FB1", 1) == net("C2", 1)
    assert net("C2", 2) == net("U2", COMMON) != net("U1", 7)
    assert net("U3", COMMON) == net("J2", 1)
    assert net("U1", 1) == net("FB1", 2) == net("FB2", 2)
    assert net("U1", 5) == net("U1", 9) == net("J3", 5)  # PWDN low is on
    assert net("J3", 1) == net("FB2", 1) == net("U2", 8) == net("U3", 8) == net("U4", 14)
    pad = [value_of(bought(FILTERS)[name]) for name in ("R1", "R2", "R3")]
    assert pad == [PAD_SHUNT_OHM, PAD_SERIES_OHM, PAD_SHUNT_OHM]


@each_band
def test_each_ladder_is_the_simulated_one(board, band):
    lane, listed = SIMULATED.lanes[band], bought(FILTERS)
    values = [value_of(listed[part(band, place)]) for place in range(1, 10)]
    assert values == pytest.approx(lane.ladder, rel=1e-9, abs=0)
    for place in 2, 4, 6, 8:
        ends = [board.net(part(band, place), pin) for pin in (1, 2)]
        assert ends == [board.net(part(band, place + side), 1) for side in (-1, 1)]
    for place in 1, 3, 5, 7, 9:
        assert board.net(part(band, place), 2) == board.net("J1", 2)
        assert sum(abs(hole - board.land(part(band, place), 2)) < 0.8 for hole in board.holes) == 2
    length_mm = sum(
        abs(end - start) for start, end, _ in rf_strokes(board, *path_nets(board, band))
    )
    assert length_mm / 1e3 == pytest.approx(lane.line_m, abs=1e-3)


def test_the_lines_and_lands_have_the_simulated_impedance_and_delay(board):
    substrate = Substrate.named("FR4", height_m=STACKUP.dielectrics_mm[0] / 1e3)
    widths_mm = [
        max(rf_strokes(board, board.net(part(7, place), 1)), key=lambda s: abs(s[1] - s[0]))[2]
        for place in (1, 3)
    ]
    line, land = (analyse_microstrip(substrate, mm / 1e3, 4.4e9) for mm in widths_mm)
    assert line.z0 == pytest.approx(51.5, abs=1)  # the mask and the ground beside it take 1.5 Ω
    assert land.z0 == pytest.approx(SIMULATED.strays.land_ohm, rel=0.02)
    coil = [board.land(part(7, 4), pin).real for pin in (1, 2)]
    land_m = (coil[0] + 0.59 / 2 - board.land(part(7, 3), 1).real) / 1e3
    delay_s = land_m * land.eps_eff**0.5 / LIGHT_M_PER_S
    assert delay_s == pytest.approx(SIMULATED.strays.land_s, rel=0.02)


@each_band
def test_the_plane_under_each_path_is_unbroken_but_at_the_jacks(board, band):
    strokes = rf_strokes(board, *path_nets(board, band))
    under = np.concatenate([np.linspace(start, end, 60) for start, end, _ in strokes])
    at_a_jack = np.abs(under.real - board.outline.centre.real) > board.outline.size.real / 2 - 5.2
    assert board.planes[0][pixel(under[~at_a_jack])].all()
    assert board.planes[1][pixel(under)].all()
    holes = np.array(list(board.holes))
    assert np.abs(under[:, None] - holes).min(axis=1).max() < 2.1  # λ/15 at 4.4 GHz


@pytest.mark.parametrize("jack", ["J1", "J2"])
def test_the_first_plane_is_cut_away_under_a_jacks_wide_land(board, jack):
    assert not board.planes[0][pixel(board.land(jack, 1) + np.array([-2, 0.5j, -0.5j, 2]))].any()
