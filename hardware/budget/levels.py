"""The level budget: from the source, through the filter board and the pads, to the converter."""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Real
from sixport_sim import Bench, FilterBoard, SampledLine, Source
from sixport_sim.arrays import Z0_OHM

FULL_SCALE_V = 1.2  # the ADS131M04 at a gain of 1


@dataclass(frozen=True, eq=False)
class Levels:
    """The nominal board's levels. Powers are for a matched load.

    Attributes:
        source_port_dbm, test_port_dbm: (F,), into the board, and into the load.
        tap_dbm: (F, 4), the power that would give each tap's voltage on a matched line.
        matched_v: (F, 4), at the converter.
        least_v, most_v: (F, 4), over all passive loads.
    """

    frequency_hz: Real
    source_port_dbm: Real
    tap_dbm: Real
    test_port_dbm: Real
    matched_v: Real
    least_v: Real
    most_v: Real


def level_budget(line: SampledLine, frequency_hz: Real, level_dbm: float = 5.0) -> Levels:
    """The levels with the source set to `level_dbm`, and no ripple in its output."""
    source = Source(filters=FilterBoard(), flatness_db=0.0, harmonics=False)
    bench = Bench(line, unit=None, source=source)
    available_db = 10 * np.log10(source.tones(frequency_hz)[1][:, 0])
    response = bench.response(frequency_hz)
    waves = response.waves(0.0, source.reflection(frequency_hz))

    def dbm(amplitude: Real) -> Real:
        return np.asarray((level_dbm + available_db + 20 * np.log10(amplitude.T)).T)

    matched_v = bench.clean_volts(frequency_hz, level_dbm)
    around = []  # no q-point is a passive load, so both extremes lie where |Γ| = 1
    for gamma in np.exp(2j * np.pi * np.arange(72) / 72):
        bench.connect(gamma)
        around.append(bench.clean_volts(frequency_hz, level_dbm))
    return Levels(
        frequency_hz=frequency_hz,
        source_port_dbm=dbm(np.abs(waves[:, 0])),
        tap_dbm=dbm(np.abs(response.tap_volts(waves)) / np.sqrt(2 * Z0_OHM)),
        test_port_dbm=dbm(np.abs(response.s[:, 1, 0] * waves[:, 0])),
        matched_v=matched_v,
        least_v=np.min(around, axis=0),
        most_v=np.max(around, axis=0),
    )
