"""The signal source: an ADF4351 with its harmonics, drift and mismatch, behind low-pass filters."""

import math
from dataclasses import dataclass

import numpy as np

from sixport_sim.arrays import ORDERS, Complex, Real
from sixport_sim.filter_board import FilterBoard

FILTER_EDGES_HZ = (470e6, 740e6, 1150e6, 1800e6, 2800e6, 4400e6)

_LOWEST_VCO_HZ = 2.2e9  # below this the output comes from a divider, and is a square wave
_DIVIDED_DBC = np.array([0.0, -20.0, -9.5, -14.0])  # the odd ones are 1/n in amplitude
_DIRECT_DBC = np.array([0.0, -19.0, -13.0, -30.0])
_DRIFT_PERIODS_S = (23.0, 67.0, 241.0)


@dataclass(frozen=True)
class LowPassBank:
    """Chebyshev low-pass filters, one for each band.

    Attributes:
        edges_hz: rising; each band ends at its filter's cut-off.
        order, ripple_db, loss_db: of every filter; the last two are in its pass band.
        floor_db: the most that a filter rejects, as leakage around it sets.
    """

    edges_hz: tuple[float, ...] = FILTER_EDGES_HZ
    order: int = 9
    ripple_db: float = 0.1
    loss_db: float = 1.0
    floor_db: float = 40.0

    def gain(self, frequency_hz: Real, band: int | None = None) -> Real:
        """(..., tones), the power gain at each of ORDERS. No `band` means the right one.

        A band that the bank does not have is a plain cable.
        """
        if band is None:
            above = np.searchsorted(self.edges_hz, frequency_hz)
            edge_hz = np.maximum(np.take(self.edges_hz, above, mode="clip"), frequency_hz)
        else:
            fitted = 0 <= band < len(self.edges_hz)
            edge_hz = np.full_like(frequency_hz, self.edges_hz[band] if fitted else np.inf)
        relative = (frequency_hz / edge_hz)[..., None] * ORDERS
        chebyshev = np.cos(self.order * np.arccos(relative + 0j)).real
        gain = 1 / (1 + (10 ** (self.ripple_db / 10) - 1) * chebyshev**2)
        leakage = 10 ** (-self.floor_db / 10)
        return np.asarray(np.maximum(gain, leakage) * 10 ** (-self.loss_db / 10))


@dataclass(frozen=True)
class Source:
    """A synthesiser module, as the junction's source port sees it.

    Attributes:
        harmonics: whether it has an ADF4351's harmonics, or is a pure tone.
        filters: what follows it, or None for nothing.
        mismatch: |Γ| looking back into it.
        delay_s: of the cable to it, one way.
        flatness_db: how far its level wanders with frequency, either way.
        drift_db: how far its level wanders with time, rms, over minutes.
    """

    harmonics: bool = True
    filters: LowPassBank | FilterBoard | None = LowPassBank()
    mismatch: float = 0.2
    delay_s: float = 0.8e-9
    flatness_db: float = 1.0
    drift_db: float = 0.05

    def __post_init__(self) -> None:
        if not 0 <= self.mismatch < 1:
            raise ValueError(f"the source's mismatch is a |Γ| below 1, not {self.mismatch}")

    def tones(self, frequency_hz: Real, filter_band: int | None = None) -> tuple[Real, Real]:
        """The tones' frequencies, and their powers relative to the set level: (..., tones) each.

        Args:
            frequency_hz: (...), the fundamental.
            filter_band: the filter in the path; None is the right one for each frequency.
        """
        fundamental = frequency_hz[..., None]
        level_db = np.where(fundamental < _LOWEST_VCO_HZ, _DIVIDED_DBC, _DIRECT_DBC)
        level_db = level_db + self.flatness_db * np.cos(2 * np.pi * fundamental / 6.1e9)
        power = 10 ** (level_db / 10)
        if self.filters is not None:
            power = power * self.filters.gain(frequency_hz, filter_band)
        count = len(ORDERS) if self.harmonics else 1
        return fundamental * ORDERS[:count], power[..., :count]

    def reflection(self, frequency_hz: Real) -> Complex:
        """Γ in 50 Ω looking back into the source, in the shape of `frequency_hz`."""
        return np.asarray(self.mismatch * np.exp(-4j * np.pi * frequency_hz * self.delay_s))

    def drift(self, time_s: float, phase: float = 0.0) -> float:
        """The level at `time_s`, in dB from its mean. Another `phase` gives another history."""
        waves = sum(
            math.sin(2 * math.pi * time_s / period_s + phase * period_s)
            for period_s in _DRIFT_PERIODS_S
        )
        return self.drift_db * waves * math.sqrt(2 / len(_DRIFT_PERIODS_S))
