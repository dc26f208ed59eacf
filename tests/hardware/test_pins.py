"""Every pin that the firmware uses, traced through the Gerbers' copper to where it must go."""

import pytest

from sixport_fw import pins
from tests.hardware.copper import (
    PICO_GROUNDS,
    PICO_PIN_OF_GPIO,
    REFERENCE,
    assert_copper_joins_what_the_schematic_joins,
    reference_board,
)

# The far end of each GPIO. U1's pins are from TI's sheet SBAS890B; the headers' are as lettered.
FAR_ENDS = {
    "ADC_SYNC": [("U1", 11)],
    "ADC_CS": [("U1", 12)],
    "ADC_DRDY": [("U1", 13)],
    "ADC_SCLK": [("U1", 14)],
    "ADC_DOUT": [("U1", 15)],
    "ADC_DIN": [("U1", 16)],
    "SYNTH_CLK": [("J5", 2)],
    "SYNTH_DATA": [("J5", 3)],
    "SYNTH_LD": [("J5", 4)],
    "SYNTH_LE": [("J5", 5)],
    "FILTER_SELECT": [("J3", 2), ("J3", 3), ("J3", 4)],
    "PHASE_SWITCH": [("J4", 2), ("J4", 3), ("J4", 4)],
    "BUZZER": [("R6", 1)],
}
OTHER_CONVERTERS = ("I2C_SDA", "I2C_SCL", "MUX_COMMON", "MUX_SELECT")
NOT_HEADER_PINS = ("ADC_SPI", "SYNTH_SPI", "I2C_BUS", "LED")


@pytest.fixture(scope="module")
def board():
    return reference_board()


def gpios(name):
    value = getattr(pins, name)
    return value if isinstance(value, tuple) else (value,)


def pico_net(board, number):
    """By where the pin of a Pico falls, face up with its USB socket at the board's left edge."""
    column, row = (number - 1, 0) if number <= 20 else (40 - number, 1)
    at = board.land("A1", 1) + complex(2.54 * column, 17.78 * row)
    assert any(abs(hole - at) < 0.01 and size >= 1 for hole, size in board.holes.items())
    return board.net_at(at)


def test_no_name_in_the_pin_map_goes_unchecked():
    names = {name for name in vars(pins) if name.isupper()}
    assert names == {*FAR_ENDS, *OTHER_CONVERTERS, *NOT_HEADER_PINS}


@pytest.mark.parametrize("name", FAR_ENDS)
def test_a_gpio_reaches_its_part_and_no_other_pin_of_the_pico(board, name):
    for gpio, far_end in zip(gpios(name), FAR_ENDS[name], strict=True):
        joined = [n for n in range(1, 41) if pico_net(board, n) == board.net(*far_end)]
        assert joined == [PICO_PIN_OF_GPIO[gpio]]


@pytest.mark.parametrize("name", OTHER_CONVERTERS)
def test_the_other_converters_pins_are_left_free(board, name):
    for gpio in gpios(name):
        net = pico_net(board, PICO_PIN_OF_GPIO[gpio])
        assert [board.net(*pin) for pin in board.pins].count(net) == 1


def test_the_buses_are_on_pins_that_the_rp2040_offers():
    for bus, back, clock, out in (
        (pins.ADC_SPI, pins.ADC_DOUT, pins.ADC_SCLK, pins.ADC_DIN),
        (pins.SYNTH_SPI, pins.SYNTH_LD, pins.SYNTH_CLK, pins.SYNTH_DATA),
    ):
        assert [gpio % 4 for gpio in (back, clock, out)] == [0, 2, 3]
        assert {gpio // 8 % 2 for gpio in (back, clock, out)} == {bus}
    assert (pins.I2C_SDA % 4, pins.I2C_SCL % 4) == (2 * pins.I2C_BUS, 2 * pins.I2C_BUS + 1)


@pytest.mark.parametrize(
    ("k", "positive", "negative"), [(1, 3, 4), (2, 6, 5), (3, 7, 8), (4, 10, 9)]
)
def test_each_detector_reaches_its_channel_the_right_way_round(board, k, positive, negative):
    assert board.net(f"R{k}3", 2) == board.net("U1", positive) == board.net(f"C{k}2", 1)
    assert board.net(f"R{k}4", 2) == board.net("U1", negative) == board.net(f"C{k}2", 2)


def test_the_supplies_and_the_clock(board):
    net = board.net
    grounds = [("U1", 2), ("U1", 19), ("U2", 2), ("X1", 2), ("J2", 2), ("J5", 7)]
    assert len({*(net(*pin) for pin in grounds), *(pico_net(board, n) for n in PICO_GROUNDS)}) == 1
    assert pico_net(board, 40) == net("R4", 1) == net("J5", 1)  # VBUS
    assert net("R4", 2) == net("U2", 1) == net("U2", 3)  # the regulator's input and enable
    assert net("U2", 5) == net("U1", 1)
    assert pico_net(board, 36) == net("FB1", 1) == net("J3", 1) == net("J4", 1)  # 3V3
    assert net("FB1", 2) == net("U1", 20) == net("X1", 4) == net("X1", 1)
    assert (net("X1", 3), net("U1", 17)) == (net("R1", 1), net("R1", 2))


@pytest.mark.parametrize(
    ("chip", "pin", "capacitor"),
    [("U1", 1, "C1"), ("U1", 20, "C3"), ("U1", 18, "C5"), ("X1", 4, "C6"), ("U2", 5, "C8")],
)
def test_each_supply_pin_is_decoupled_close_by(board, chip, pin, capacitor):
    assert board.net(capacitor, 1) == board.net(chip, pin)
    assert board.net(capacitor, 2) == board.net("U1", 2)
    assert abs(board.land(capacitor, 1) - board.land(chip, pin)) < 3
    assert min(abs(hole - board.land(capacitor, 2)) for hole in board.holes) < 1.5


def test_the_copper_joins_just_what_the_schematic_joins(board):
    assert_copper_joins_what_the_schematic_joins(board, REFERENCE / "sixport.net")
