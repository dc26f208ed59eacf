"""A TRL or multiline kit for a band."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.flags import describe_spans
from sixport.core.units import format_quantity
from sixport.design.checks import (
    Band,
    band_text,
    check_count,
    check_range,
    checked_band,
    lengths_text,
    summary,
)
from sixport.design.kits import trl_lines
from sixport.design.kits.fixture import Fixture, check_channel
from sixport.design.kits.medium import Medium, medium_of
from sixport.design.microstrip import checked_sweep
from sixport.design.substrates import Substrate
from sixport.errors import InputError, SixportWarning

MOST_LINES = 12
_WIDEST_MULTILINE = 2000  # as a ratio of frequencies; the search grows with it


@dataclass(frozen=True)
class TrlKit:
    """`lengths_m` are how much longer than the thru the lines are, the longest first."""

    band_hz: Band
    medium: Medium
    lengths_m: tuple[float, ...]
    multiline: bool
    margin_deg: float
    fixture: Fixture

    @property
    def substrate(self) -> Substrate | None:
        return self.medium.microstrip.substrate if self.medium.microstrip else None

    def phase_deg(self, frequency_hz: ArrayLike) -> Real:
        """(F, N): the degrees by which each line lags the thru, at rising `frequency_hz`."""
        beta = self.medium.beta(checked_sweep(frequency_hz))
        return np.asarray(np.degrees(np.outer(beta, self.lengths_m)))

    def error_factor(self, frequency_hz: ArrayLike) -> Real:
        """(F,): the error at `frequency_hz`, over that with one line at 90° (Marks 1991)."""
        error = trl_lines.multiline_error if self.multiline else trl_lines.classic_error
        return error(self.medium.beta(checked_sweep(frequency_hz)), np.array(self.lengths_m))

    @cached_property
    def sweep_hz(self) -> Real:
        """Frequencies across the band, close enough to show every peak of the error."""
        ripple = trl_lines.beta_grid(self.medium.beta(self.band_hz), self.lengths_m[0]).size
        both = np.linspace(*self.band_hz, 4 * ripple), np.geomspace(*self.band_hz, 1000)
        return np.unique(np.concatenate(both))

    @property
    def worst_error(self) -> float:
        return float(self.error_factor(self.sweep_hz).max())

    @property
    def error_limit(self) -> float:
        """The factor of one line at the edge of its band: 2.92 for 20°."""
        return 1 / math.sin(math.radians(self.margin_deg))

    @property
    def line_bands_hz(self) -> list[Band]:
        """Where each line serves on its own, from 20° to 160° by default."""
        low, high = np.radians([self.margin_deg, 180 - self.margin_deg])
        at = self.medium.frequency_hz
        return [(at(low / length), at(high / length)) for length in self.lengths_m]

    @property
    def carriers_m(self) -> dict[str, float]:
        """The whole length of each carrier."""
        lines = {f"line_{number}": extra for number, extra in enumerate(self.lengths_m, 1)}
        inserts = {"reflect": self.fixture.reflect_gap_m, "device": self.fixture.device_m}
        extras = {"thru": 0.0} | lines | inserts
        return {name: self.fixture.thru_m + extra for name, extra in extras.items()}

    @property
    def cutoff_hz(self) -> float | None:
        """Of the fixture's channel, if its size is given."""
        return self.fixture.cutoff_hz(self.substrate)

    @property
    def widest_channel_m(self) -> float:
        """The channel whose cut-off is the top of the band."""
        return self.fixture.widest_channel_m(self.band_hz[1], self.substrate)

    def __str__(self) -> str:
        return f"{'Multiline ' if self.multiline else ''}TRL kit, {band_text(self.band_hz)}"

    def __repr__(self) -> str:
        lines = f"lines {lengths_text(self.lengths_m)} longer than the thru"
        return summary(
            self, str(self), str(self.medium), lines, f"worst error factor {self.worst_error:.3g}"
        )


def design_trl_kit(
    band_hz: Band,
    *,
    eps_eff: float | None = None,
    substrate: Substrate | None = None,
    z0: float = 50.0,
    multiline: bool = False,
    lines: int | None = None,
    lengths_m: Sequence[float] | None = None,
    longest_m: float = math.inf,
    margin_deg: float = 20.0,
    fixture: Fixture | None = None,
) -> TrlKit:
    """The lines for TRL (Engen and Hoer 1979) or multiline TRL (Marks 1991) over a band.

    Args:
        band_hz: the lowest and highest frequency.
        eps_eff: the effective permittivity of the lines, in place of a `substrate`.
        substrate: the board.
        z0: the impedance of the ports, in ohms.
        multiline: use all lines at once. Such a set has one more, and the least worst error.
        lines: how many; by default as few as keep one within the margin everywhere.
        lengths_m: lines that you have, to be judged and not designed.
        longest_m: the longest line that can be made.
        margin_deg: how near a line may come to 0° or 180° and still serve.
        fixture: the carriers' sizes; by default `Fixture.for_substrate`.

    Returns:
        The kit: how much longer than the thru each line is, in metres, and its error factor.
    """
    band_hz = checked_band(band_hz)
    check_range("the margin in degrees", margin_deg, 1, 80)
    check_range("the longest line", longest_m, 1e-6, math.inf, "m")
    medium = medium_of(band_hz, eps_eff, substrate, z0)
    fixture = fixture or Fixture.for_substrate(substrate)
    kit = TrlKit(band_hz, medium, (), multiline, margin_deg, fixture)
    check_channel(fixture, band_hz[1], medium.microstrip)
    if lengths_m is not None:
        if lines is not None or math.isfinite(longest_m):
            raise InputError("give the lines' lengths, or their number and the longest; not both")
        return _judged(kit, lengths_m)
    if lines is not None:
        check_count("the number of lines", lines, 1, MOST_LINES)
    _check_longest(kit, longest_m)
    return (_multiline if multiline else _classic)(kit, lines, longest_m)


def _judged(kit: TrlKit, lengths_m: Sequence[float]) -> TrlKit:
    check_count("the number of lines", len(lengths_m), 1, MOST_LINES)
    for length_m in lengths_m:
        check_range("a line's extra length", length_m, 1e-6, 100, "m")
    kit = replace(kit, lengths_m=tuple(sorted(map(float, lengths_m), reverse=True)))
    weak = kit.error_factor(kit.sweep_hz) > kit.error_limit * (1 + 1e-9)
    if weak.any():
        rounded = np.array([float(f"{frequency:.3g}") for frequency in kit.sweep_hz])
        warnings.warn(
            f"these lines are within {kit.margin_deg:g}° of the thru or a half turn from it at "
            f"{describe_spans(rounded, weak)}; add a line that is near 90° there",
            SixportWarning,
            stacklevel=3,
        )
    return kit


def _check_longest(kit: TrlKit, longest_m: float) -> None:
    margin_rad = math.radians(kit.margin_deg)
    least_m = margin_rad / kit.medium.beta(kit.band_hz[0])[0]
    if longest_m < least_m:
        lowest_hz = kit.medium.frequency_hz(margin_rad / longest_m)
        raise InputError(
            f"a line of {longest_m * 1e3:g} mm is under {kit.margin_deg:g}° at "
            f"{format_quantity(kit.band_hz[0], 'Hz')}; allow {_up(least_m * 1e3):g} mm, "
            f"or start the band at {format_quantity(_up(lowest_hz), 'Hz')}"
        )


def _up(value: float) -> float:
    """Rounded up to three figures."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.ceil(value / step) * step


def _needed(kit: TrlKit) -> int:
    low, high = kit.medium.beta(kit.band_hz)
    return trl_lines.lines_needed(high / low, math.radians(kit.margin_deg))


def _classic(kit: TrlKit, lines: int | None, longest_m: float) -> TrlKit:
    beta, needed = kit.medium.beta(kit.band_hz), _needed(kit)
    lines = lines or min(needed, MOST_LINES)
    if lines < needed:
        ratio = trl_lines.widest_ratio(lines, math.radians(kit.margin_deg))
        reach = _up(kit.medium.frequency_hz(beta[1] / ratio)), kit.band_hz[1]
        raise InputError(
            f"{lines} line{'s' * (lines > 1)} cannot stay within {kit.margin_deg:g}° to "
            f"{180 - kit.margin_deg:g}° over {band_text(kit.band_hz)}; that takes {needed}, and "
            f"the nearest possible band is {band_text(reach)}"
        )
    lengths = trl_lines.classic_lengths(beta, lines, longest_m)
    return replace(kit, lengths_m=tuple(lengths.tolist()))


def _multiline(kit: TrlKit, lines: int | None, longest_m: float) -> TrlKit:
    low_hz, high_hz = kit.band_hz
    if high_hz / low_hz > _WIDEST_MULTILINE:
        raise InputError(
            f"a multiline set spans at most {_WIDEST_MULTILINE}:1; the nearest possible band is "
            f"{band_text((_up(high_hz / _WIDEST_MULTILINE), high_hz))}"
        )
    beta, reached = kit.medium.beta(kit.band_hz), []
    for count in range(lines or min(_needed(kit) + 1, MOST_LINES), MOST_LINES + 1):
        lengths = trl_lines.multiline_lengths(beta, count, longest_m)
        kit = replace(kit, lengths_m=tuple(lengths.tolist()))
        reached.append(kit.worst_error)
        if kit.worst_error <= kit.error_limit:
            if lines in (None, count):
                return kit
            break
    cure = f"take {count} lines" if reached[-1] <= kit.error_limit else "allow longer lines"
    raise InputError(
        f"the error over {band_text(kit.band_hz)} cannot be kept under {kit.error_limit:.3g} "
        f"({kit.margin_deg:g}°): the nearest possible is {reached[0 if lines else -1]:.3g}; {cure}"
    )
