"""The low-pass transform, which gives a signed impulse and a step but needs the sweep from DC.

The sweep is moved onto multiples of one step. If it does not begin at DC, that step is at least its
first frequency, so that DC is the only value missing. Causality supplies that one: it is whatever
leaves nothing before time zero. Nothing is extrapolated; the price is a range of 1/(2·step).
"""

from dataclasses import dataclass

import numpy as np

from sixport.analysis.windows import window_of
from sixport.core.arrays import Complex, Real

_ON_GRID = 1e-3  # of a step
_PRECURSOR = 3  # samples before time zero that the window spreads a reflection at the port over
FEWEST_HARMONICS = 8


@dataclass(frozen=True)
class LowPass:
    """The transform of a sweep at `frequency_hz`, with `oversampling` times the natural samples."""

    frequency_hz: Real
    window: str
    oversampling: int

    @property
    def harmonics_hz(self) -> Real:
        """The multiples of the step, from the first to the top of the sweep."""
        low_hz, high_hz = self.frequency_hz[[0, -1]]
        step_hz = (high_hz - low_hz) / (len(self.frequency_hz) - 1)
        if low_hz > step_hz * (1 + _ON_GRID):  # every n-th point, if those are harmonics
            return np.asarray(low_hz * np.arange(1, int(high_hz / low_hz + _ON_GRID) + 1))
        count = int(high_hz / step_hz + _ON_GRID)
        return np.asarray(high_hz / count * np.arange(1, count + 1))

    @property
    def range_s(self) -> float:
        """The longest round trip that it can show."""
        return float(0.5 / self.harmonics_hz[0])

    @property
    def round_trip_s(self) -> Real:
        """(T,), from −range to +range."""
        count = 2 * len(self.harmonics_hz) * self.oversampling
        return np.fft.fftshift(np.fft.fftfreq(count, self.harmonics_hz[0]))

    def __call__(self, sweeps: Complex) -> tuple[Real, Real]:
        """The impulse and the step responses, (B, T) each, of sweeps (B, F). Both are linear.

        A reflection of Γ gives an impulse of height Γ, and a step of Γ.
        """
        harmonics = self._on_harmonics(sweeps)
        weights = window_of(self.window, harmonics.shape[1] + 1, low_pass=True)
        time_s, measured = self.round_trip_s, self.frequency_hz[0] == 0
        spectrum = np.hstack([sweeps[:, :1] * measured, harmonics]) * weights
        response = np.fft.fftshift(np.fft.irfft(spectrum, len(time_s)), axes=1)
        if not measured:
            early = len(time_s) // 2 - _PRECURSOR * self.oversampling
            taper = np.hanning(early)
            response -= (response[:, :early] @ taper / taper.sum())[:, None]
        step = np.cumsum(response, axis=1) - (response + response[:, :1]) / 2
        return response * len(time_s) / (2 * weights.sum() - weights[0]), step

    def _on_harmonics(self, sweeps: Complex) -> Complex:
        known_hz, wanted_hz = self.frequency_hz, self.harmonics_hz
        place = np.interp(wanted_hz, known_hz, np.arange(len(known_hz)))
        if np.abs(place - place.round()).max() < _ON_GRID:
            return sweeps[:, place.round().astype(int)]
        # Lagrange's polynomial through eight neighbours, turned back by the middle of the range.
        near = (place.astype(int) - 3).clip(0, len(known_hz) - 8)[:, None] + np.arange(8)
        offsets = (wanted_hz[:, None] - known_hz[near]) / wanted_hz[0]
        gaps = offsets[:, None, :] - offsets[:, :, None] + np.eye(8)
        weights = np.where(np.eye(8, dtype=bool), 1, offsets[:, None, :] / gaps).prod(axis=2)
        turned = weights * np.exp(-0.4j * np.pi * offsets)
        return np.asarray(np.einsum("bfk,fk->bf", sweeps[:, near], turned))
