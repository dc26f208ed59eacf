"""Designing a sampled line: evenly spaced as in 1990, or optimised for a band."""

import math

import numpy as np

from sixport.core.units import format_quantity
from sixport.design.checks import Band, band_text, check_count, check_range, checked_band
from sixport.design.microstrip import (
    Microstrip,
    analyse_microstrip,
    check_substrate,
    synthesise_microstrip,
)
from sixport.design.sampled_line_design import LinePrediction, SampledLineDesign
from sixport.design.sampled_line_model import PARTS, Z0, LineLayout, Parts
from sixport.design.sampled_line_search import Search, least_gap_m
from sixport.design.substrates import Substrate
from sixport.errors import InputError

__all__ = ["LinePrediction", "SampledLineDesign", "design_sampled_line", "design_uniform_line"]

# Taps resolve a load from where they span this much of a wavelength, up to where the closest two
# are this much apart, and over no wider a ratio than this. They only guide the search.
_LEAST_SPAN, _MOST_GAP, _WIDEST_RATIO = 0.06, 0.25, 16.0
_GOOD_GAIN, _HOPELESS_GAIN = 4.9, 15.0  # outside these, another try seldom changes the verdict
_NARROW = 1.5  # a ratio of frequencies that any spacing of taps can be chosen for
_WORTH_OFFERING = 1.1  # a narrower band is of no use in place of the one asked for


def design_uniform_line(
    substrate: Substrate,
    centre_hz: float,
    *,
    band_hz: Band | None = None,
    tap_ohm: float = 1000.0,
    chip: str = "0402",
    width_m: float | None = None,
) -> SampledLineDesign:
    """Four taps an eighth of a wave apart at `centre_hz`, and as far from each end.

    Args:
        substrate: the board.
        centre_hz: where the line measures best.
        band_hz: where to predict; by default from a fifth of the centre to three times it.
        tap_ohm: each tap resistor.
        chip: the resistors' size, "0402", "0805" or "ideal".
        width_m: of the line, if it is not to be exactly 50 Ω.

    Returns:
        The line, with its taps' places in metres and its predicted noise gain.
    """
    line, fitted = _line(substrate, centre_hz, width_m), _parts(chip)
    band = checked_band((centre_hz / 5, 3 * centre_hz) if band_hz is None else band_hz)
    check_range("the tap resistor", tap_ohm, 50, 1e6, "Ω")
    gap_m = line.length_m(45)
    if gap_m < fitted.tap_room_m:
        raise InputError(
            f"taps an eighth of a wave apart are {_mm(gap_m)} apart, and {chip} parts need "
            f"{_mm(fitted.tap_room_m)}; the highest possible centre is about "
            f"{format_quantity(0.99 * centre_hz * gap_m / fitted.tap_room_m, 'Hz', 3)}"
        )
    end_m = max(gap_m, fitted.edge_room_m)
    tap_m = np.asarray(end_m + gap_m * np.arange(4), dtype=float)
    layout = LineLayout(
        tap_m, np.asarray(float(tap_ohm)), tap_m - gap_m / 2, np.zeros(4), np.zeros(4)
    )
    return SampledLineDesign(line, band, 2 * end_m + 3 * gap_m, layout, fitted)


def design_sampled_line(
    substrate: Substrate,
    band_hz: Band,
    *,
    chip: str = "0402",
    length_m: float | None = None,
    width_m: float | None = None,
    max_pad_db: float = 9.0,
    max_noise_gain: float = 10.0,
    seed: int = 0,
) -> SampledLineDesign:
    """The taps, tap resistors and pads, in E24 values, with the least worst noise gain in a band.

    Args:
        substrate: the board.
        band_hz: the lowest and highest frequency.
        chip: the resistors' size, "0402", "0805" or "ideal". It sets their room and parasitics.
        length_m: of the board, if it is given; otherwise what the taps need.
        width_m: of the line, if it is not to be exactly 50 Ω.
        max_pad_db: the most that the pads may lose together.
        max_noise_gain: a worse result is refused, with the nearest request that can be met.
        seed: of the search. Another seed may find another line.

    Returns:
        The line, with its parts' places in metres and values in ohms, and its noise gain.
    """
    band, fitted = checked_band(band_hz), _parts(chip)
    check_substrate(substrate, band[1])
    check_range("the pads' loss in dB", max_pad_db, 0, 40)
    check_range("the limit on the noise gain", max_noise_gain, 1, math.inf)
    check_count("the seed", seed, 0, 2**32)
    line = _line(substrate, math.sqrt(band[0] * band[1]), width_m)
    ends_m, taps_m = 2 * fitted.edge_room_m + fitted.pad_room_m, 3 * least_gap_m(fitted)
    if length_m is not None:
        check_range(f"the length, with {chip} parts,", length_m, round(ends_m + taps_m, 9), 10, "m")
    wave_m_hz = line.wavelength_m * line.frequency_hz

    def best_for(band: Band) -> SampledLineDesign:
        span_m = max(0.14 * wave_m_hz / band[0], taps_m + 0.75 * wave_m_hz / band[1])
        span_m = span_m if length_m is None else min(span_m, length_m - ends_m)
        return _best_design(Search(line, band, fitted, span_m, max_pad_db), length_m, seed)

    design = best_for(band)
    if design.worst_noise_gain <= max_noise_gain:
        return design
    span_m = math.inf if length_m is None else length_m - ends_m
    easier, cause = _easier_band(band, wave_m_hz, span_m, least_gap_m(fitted))
    nearest = design if easier == band else best_for(easier)
    raise InputError(_refusal(design, nearest, cause, max_noise_gain))


def _best_design(search: Search, length_m: float | None, seed: int) -> SampledLineDesign:
    """The search's result. One that is neither good nor hopeless earns up to two more tries."""
    rng, tried = np.random.default_rng(seed), []
    for _ in range(3):
        layout = search.best(rng)
        board_m = length_m or float(layout.tap_m[-1]) + search.parts.edge_room_m
        tried.append(SampledLineDesign(search.line, search.band_hz, board_m, layout, search.parts))
        best = min(tried, key=lambda design: design.worst_noise_gain)
        if not _GOOD_GAIN < best.worst_noise_gain < _HOPELESS_GAIN:
            break
    return best


def _easier_band(band: Band, wave_m_hz: float, span_m: float, gap_m: float) -> tuple[Band, str]:
    """The nearest band that taps within `span_m` and `gap_m` apart should manage, and why."""
    lowest, highest = _LEAST_SPAN * wave_m_hz / span_m, _MOST_GAP * wave_m_hz / gap_m
    # Taps that are further apart still serve a narrow band, which can then start where it did.
    top = max(highest, _NARROW * band[0]) if band[1] > _NARROW * band[0] else highest
    high = min(max(band[1], _NARROW * lowest), top)
    low = min(max(band[0], lowest, high / _WIDEST_RATIO), high / _NARROW)
    causes = {
        f"the board leaves {_mm(span_m)} for the taps, too little for its low end": band[0]
        < lowest,
        f"the parts keep the taps {_mm(gap_m)} apart, too far for its high end": band[1] > highest,
        f"four taps cover about {_WIDEST_RATIO:g}:1 at most": band[1] > _WIDEST_RATIO * band[0],
    }
    broken = [cause for cause, holds in causes.items() if holds]
    return ((low, high), f" ({', and '.join(broken)})") if broken else (band, "")


def _refusal(best: SampledLineDesign, nearest: SampledLineDesign, cause: str, limit: float) -> str:
    reached = math.ceil(best.worst_noise_gain * 10) / 10
    text = (
        f"no line was found with a noise gain of {limit:g} or less from {band_text(best.band_hz)}"
        f"{cause}; the nearest possible is a noise gain of {reached:g}"
    )
    bands = [band for design in (best, nearest) for band in _bands_within(design.prediction, limit)]
    low, high = max(bands, key=lambda band: band[1] / band[0], default=(1, 1))
    if high < _WORTH_OFFERING * low:
        return text
    return f"{text}, or the band from about {band_text((low, high), 3)}"


def _bands_within(prediction: LinePrediction, limit: float) -> list[Band]:
    good = np.concatenate([[False], prediction.noise_gain <= limit, [False]])
    runs = np.flatnonzero(np.diff(good)).reshape(-1, 2)
    return [(prediction.frequency_hz[i], prediction.frequency_hz[j - 1]) for i, j in runs]


def _line(substrate: Substrate, frequency_hz: float, width_m: float | None) -> Microstrip:
    """A 50 Ω line, or one of the width that is given."""
    if width_m is None:
        return synthesise_microstrip(substrate, Z0, frequency_hz)
    return analyse_microstrip(substrate, width_m, frequency_hz)


def _parts(name: str) -> Parts:
    if name not in PARTS:
        raise InputError(f"there is no chip size {name!r}; choose from {', '.join(PARTS)}")
    return PARTS[name]


def _mm(length_m: float) -> str:
    return f"{length_m * 1e3:.3g} mm"
