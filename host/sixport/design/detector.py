"""A detector's capacitor and load: slow enough to hold a cycle, and quick enough for a sample."""

import math
from dataclasses import dataclass

from sixport.core.e24 import VALUES, nearest_e24
from sixport.core.units import format_quantity
from sixport.design.checks import HIGHEST_HZ, LOWEST_HZ, check_range
from sixport.errors import InputError

_SLACK = 1 + 1e-9  # a value that is exactly on a bound meets it
_MOST_RIPPLE = 0.5  # with more, the capacitor no longer holds a peak


@dataclass(frozen=True)
class DetectorDesign:
    """A hold capacitor and its load, and the bounds that their time constant lies within."""

    lowest_hz: float
    sample_rate_hz: float
    hold_f: float
    load_ohm: float
    min_time_constant_s: float
    max_time_constant_s: float

    @property
    def time_constant_s(self) -> float:
        return self.load_ohm * self.hold_f

    @property
    def min_load_ohm(self) -> float:
        return self.min_time_constant_s / self.hold_f

    @property
    def max_load_ohm(self) -> float:
        return self.max_time_constant_s / self.hold_f

    @property
    def ripple(self) -> float:
        """The share of its voltage that the load takes from the capacitor in the longest cycle."""
        return 1 / (self.lowest_hz * self.time_constant_s)


def design_detector(
    lowest_hz: float,
    sample_rate_hz: float,
    *,
    ripple: float = 5e-4,
    hold_f: float = 100e-12,
    load_ohm: float | None = None,
) -> DetectorDesign:
    """A diode's load. RC lies between 1/(ripple·f) and the time from one sample to the next.

    Args:
        lowest_hz: the lowest frequency to be detected.
        sample_rate_hz: how often the detector is read.
        ripple: the share of its voltage that the capacitor may lose in a cycle.
        hold_f: the hold capacitor, in farads.
        load_ohm: by default, the E24 value nearest the middle of its range.

    Returns:
        The capacitor and load, with the bounds on their time constant in seconds.
    """
    check_range("the lowest frequency", lowest_hz, LOWEST_HZ, HIGHEST_HZ, "Hz")
    check_range("the sample rate", sample_rate_hz, 1e-3, 1e9, "Hz")
    check_range("the ripple", ripple, 1e-9, 0.5)
    check_range("the hold capacitor", hold_f, 1e-13, 1e-3, "F")
    shortest_s, longest_s = 1 / (ripple * lowest_hz), 1 / sample_rate_hz
    if shortest_s > longest_s * _SLACK:
        needed = sample_rate_hz / lowest_hz
        other = f", or a ripple of {_up(100 * needed):g}%" if needed <= _MOST_RIPPLE else ""
        raise InputError(
            f"a ripple of {100 * ripple:g}% at {format_quantity(lowest_hz, 'Hz')} needs RC of "
            f"{_seconds(shortest_s)} or more, and {sample_rate_hz:g} samples/s need "
            f"{_seconds(longest_s)} or less; the nearest possible is "
            f"{_down(1 / shortest_s):g} samples/s{other}"
        )
    least_ohm, most_ohm = shortest_s / hold_f, longest_s / hold_f
    stocked = VALUES[(least_ohm / _SLACK <= VALUES) & (most_ohm * _SLACK >= VALUES)]
    middle_ohm = math.sqrt(least_ohm * most_ohm)
    lowest, highest = stocked[[0, -1]] if stocked.size else (middle_ohm, middle_ohm)
    if load_ohm is None:
        load_ohm = float(min(max(nearest_e24(middle_ohm).item(), lowest), highest))
    check_range("the load", load_ohm, 0, math.inf, "Ω")
    if not least_ohm / _SLACK <= load_ohm <= most_ohm * _SLACK:
        limit, nearest = (
            (f"ripples by more than {100 * ripple:g}%", lowest)
            if load_ohm < least_ohm
            else (f"is too slow for {sample_rate_hz:g} samples/s", highest)
        )
        raise InputError(
            f"a load of {format_quantity(load_ohm, 'Ω')} on {format_quantity(hold_f, 'F')} "
            f"{limit}; the nearest possible load is {format_quantity(nearest, 'Ω')}"
        )
    return DetectorDesign(lowest_hz, sample_rate_hz, hold_f, load_ohm, shortest_s, longest_s)


def _seconds(time_s: float) -> str:
    return format_quantity(time_s, "s", 3)


def _down(value: float) -> float:
    """To three figures, never higher."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.floor(value / unit + 1e-9) * unit


def _up(value: float) -> float:
    """To three figures, never lower."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.ceil(value / unit - 1e-9) * unit
