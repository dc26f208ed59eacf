"""A designed sampled line: its parts, its prediction, and its description for the simulator."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.design.checks import Band, band_text, lengths_text, summary
from sixport.design.microstrip import Microstrip
from sixport.design.sampled_line_model import (
    LineLayout,
    Parts,
    power_matrix,
    tap_voltages,
    worst_noise_gain,
)

FORMAT, VERSION = "sixport-line", 1

_FR4_DELAY_PER_K = 250e-6  # an estimate: makers do not specify it, and it differs between them


@dataclass(frozen=True, eq=False)
class LinePrediction:
    """How well a line measures, at each frequency.

    Attributes:
        frequency_hz: (F,).
        noise_gain: (F,), rms |ΔΓ| for a unit of detector noise, at the worst passive load.
        condition: (F,), of the calibration matrix.
        q_points: (F, 4).
    """

    frequency_hz: Real
    noise_gain: Real
    condition: Real
    q_points: Complex

    def __repr__(self) -> str:
        band, gain = band_text((self.frequency_hz[0], self.frequency_hz[-1])), self.noise_gain
        spread = f"noise gain {gain.min():.3g} to {gain.max():.3g}"
        return summary(self, f"{gain.size} points, {band}", spread)


@dataclass(frozen=True, eq=False)
class SampledLineDesign:
    """A line of `length_m` from the test port to the source's, and the parts on it."""

    line: Microstrip
    band_hz: Band
    length_m: float
    layout: LineLayout
    parts: Parts

    def predict(self, frequency_hz: ArrayLike) -> LinePrediction:
        """The line's noise gain, condition and q-points (Engen 1977) at rising `frequency_hz`."""
        constants = self.line.sweep(frequency_hz)
        a, b = tap_voltages(self.layout, constants, self.parts)
        singular = np.linalg.svd(power_matrix(a, b), compute_uv=False)
        condition = singular[:, 0] / np.maximum(singular[:, -1], 1e-16 * singular[:, 0])
        return LinePrediction(constants.frequency_hz, worst_noise_gain(a, b), condition, (-a / b).T)

    @cached_property
    def prediction(self) -> LinePrediction:
        """Over the band, in steps of 1 MHz, but from 401 to 20,001 points."""
        low, high = self.band_hz
        points = int(np.clip(math.ceil((high - low) / 1e6) + 1, 401, 20_001))
        return self.predict(np.linspace(low, high, points))

    @property
    def worst_noise_gain(self) -> float:
        """The largest noise gain in the band."""
        return float(self.prediction.noise_gain.max())

    @property
    def blind_hz(self) -> float | None:
        """Where evenly spaced taps are half a wave apart, and all read alike. None if uneven."""
        gaps_m = np.diff(self.layout.tap_m)
        if np.ptp(gaps_m) > 1e-9 or self.layout.series_ohm.any():
            return None
        nominal_hz = self.line.frequency_hz * self.line.length_m(180) / float(gaps_m[0])
        dispersion = self.line.sweep(nominal_hz).eps_eff.item() / self.line.eps_eff
        return nominal_hz / math.sqrt(dispersion)

    def description(self) -> dict[str, Any]:
        """The line as plain data, which `sixport_sim.Bench` takes, in a file or as it is."""
        layout, parts, substrate = self.layout, self.parts, self.line.substrate
        tap_ohm = float(layout.tap_ohm)
        resistors = (tap_ohm, parts.return_ohm) if parts.return_ohm else (0.0, tap_ohm)
        strays = ("resistor_f", "resistor_h", "via_h", "node_f")
        pads = zip(layout.pad_m, layout.series_ohm, layout.shunt_ohm, strict=True)
        return {
            "format": FORMAT,
            "version": VERSION,
            "band_hz": list(self.band_hz),
            "length_m": _metres(self.length_m),
            "width_m": _metres(self.line.width_m),
            "substrate": {
                "er": substrate.eps_r,
                "height_m": substrate.height_m,
                "copper_m": substrate.copper_m,
                "tan_delta": substrate.loss_tangent,
            },
            "medium": self._medium(),
            "parasitics": {name: getattr(parts, name) for name in strays},
            "detector": dict(_DETECTOR if parts.return_ohm else _IDEAL_DETECTOR),
            "tap": [
                {"position_m": _metres(where), "tap_ohm": resistors[0], "return_ohm": resistors[1]}
                for where in layout.tap_m
            ],
            "pad": [
                {
                    "position_m": _metres(where),
                    "series_ohm": float(series),
                    "shunt_ohm": float(shunt),
                    "span_m": parts.pad_span_m,
                }
                for where, series, shunt in pads
                if series
            ],
        }

    def _medium(self) -> dict[str, Any]:
        low, high = self.band_hz
        table = self.line.sweep([*np.linspace(low, high, 6), 3 * high])  # and the third harmonic
        columns = table.frequency_hz, table.eps_eff, table.loss_db_per_m, table.z0
        names = "frequency_hz", "eps_eff", "loss_db_per_m", "z0_ohm"
        return {
            name: [float(f"{value:.6g}") for value in column]
            for name, column in zip(names, columns, strict=True)
        } | {"delay_per_k": _FR4_DELAY_PER_K if self.line.substrate.name == "FR4" else 0.0}

    def __repr__(self) -> str:
        return summary(
            self,
            f"{band_text(self.band_hz)}, on {self.line.substrate}",
            f"taps of {float(self.layout.tap_ohm):g} ohm at {lengths_text(self.layout.tap_m)}",
            f"worst noise gain {self.worst_noise_gain:.3g}",
        )


_DETECTOR = {
    "diode": "SMS7630",
    "hold_f": 100e-12,
    "filter_ohm": 2000.0,
    "filter_f": 4.7e-9,
    "load_ohm": 330e3,
}
_IDEAL_DETECTOR = _DETECTOR | {"diode": "HSMS-2820", "junction_f": 0.0, "package_h": 0.0}


def _metres(length_m: float) -> float:
    return round(float(length_m), 7)
