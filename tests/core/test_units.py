import pytest
from hypothesis import given
from hypothesis import strategies as st

from sixport import InputError
from sixport.core.units import format_quantity, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2.4GHz", "Hz", 2_400_000_000),
        ("4.1 ghz", "Hz", 4_100_000_000),
        ("300mhz", "Hz", 300e6),
        ("1e9", "Hz", 1e9),
        ("1.524mm", "m", 1.524e-3),
        ("17.78um", "m", 17.78e-6),
        ("17.78µm", "m", 17.78e-6),
        ("60mil", "m", 1.524e-3),
        ("2m", "m", 2),
        ("-100um", "m", -1e-4),
        ("1kΩ", "ohm", 1000),
        ("5%", "", 0.05),
    ],
)
def test_quantities_are_read_exactly(text, unit, value):
    assert parse_quantity(text, unit) == value


@pytest.mark.parametrize("text", ["", "GHz", "2,4GHz", "2.4mm", "nan", "inf", "1e999", "2 4"])
def test_anything_else_is_refused_by_name(text):
    with pytest.raises(InputError, match=repr(text)):
        parse_quantity(text, "Hz")


def test_rounding_carries_into_the_next_prefix():
    assert format_quantity(999_999_999.9, "Hz") == "1 GHz"


@given(st.floats(1e-15, 1e14))
def test_what_is_printed_can_be_typed_back(value):
    assert parse_quantity(format_quantity(value, "s"), "s") == pytest.approx(value, rel=1e-5, abs=0)
