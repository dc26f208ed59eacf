"""Putting a kit's standards on the simulated bench, as a user would on a real one."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.standards.kit import Definition, Kit, Tabulated

if TYPE_CHECKING:
    from sixport_sim import Bench

_BENCH_Z0 = 50.0
_SLIDE_TRAVEL_S = 200e-12  # 60 mm of air line, in growing steps that no frequency sees all alike
_SLIDING_LOAD = 0.04  # 28 dB of return loss


def connect_standard(bench: Bench, kit: Kit, standard: Definition) -> None:
    """Connect `standard`. An unknown load is lossier and longer than its hint, as a real one is."""
    number = kit.standards.index(standard)
    step = (kit.z0 - _BENCH_Z0) / (kit.z0 + _BENCH_Z0)

    def reflection(frequency_hz: Real) -> Complex:
        gamma: Complex
        if slide := standard.slide:
            place = sum(other.slide == slide for other in kit.standards[:number])
            share = (place + 0.3) / sum(other.slide == slide for other in kit.standards)
            delay_s = _SLIDE_TRAVEL_S * (0.8 * share + 0.2 * share**2)
            size = slide.magnitude or _SLIDING_LOAD
            gamma = np.asarray(-size * np.exp(-4j * np.pi * frequency_hz * delay_s), dtype=complex)
        elif standard.model is None:
            gamma = (-0.9) ** number * np.exp(-4j * np.pi * frequency_hz * 17e-12 * (number + 1))
        elif isinstance(standard.model, Tabulated):  # the source's harmonics lie beyond its table
            gamma = standard.reflection(frequency_hz.clip(*standard.model.frequency_hz[[0, -1]]))
        else:
            gamma = standard.reflection(frequency_hz)
        if not (standard.known or standard.slide):
            gamma = 0.96 * gamma * np.exp(-4j * np.pi * frequency_hz * 3e-12)
        return np.asarray((gamma + step) / (1 + step * gamma), dtype=complex)

    bench.connect(reflection)
