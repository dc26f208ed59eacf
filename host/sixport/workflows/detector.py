"""Finding the diode laws: the readings at a board, and the checks on a metered table."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.readings import Readings
from sixport.core.units import format_quantity
from sixport.errors import InstrumentError
from sixport.instrument.driver import DEFAULT_SAMPLES, Instrument
from sixport.reflectometer import Detector
from sixport.reflectometer.detector.fit import is_dead
from sixport.reflectometer.detector.law import measured_range_w
from sixport.workflows.operating import UNATTENDED, Operator

if TYPE_CHECKING:
    from sixport.workflows.resuming import KeptSweeps

_POOR_FIT = 0.02  # in power: about 0.1 dB, which a power meter and a sound table both beat
_AT_THE_END = 0.98  # of a law's range of power, so that rounding leaves its own rows in
_LEVELS_DBM = (5, 2, -1, -4)  # all that an ADF4351 has
_LOADS = {"short": "a short", "open": "an open", "cable_open": "a cable with its far end open"}
LEVEL_STEPS = len(_LEVELS_DBM) * len(_LOADS)


def read_levels(
    instrument: Instrument,
    frequency_hz: ArrayLike,
    *,
    samples: int = DEFAULT_SAMPLES,
    operator: Operator = UNATTENDED,
    kept: "KeptSweeps | None" = None,
) -> list[list[Readings]]:
    """Sweep a short, an open and an open cable at four source levels, for `find_detector`.

    Args:
        instrument: the board, zeroed. Its level is left as it was found.
        frequency_hz: (F,), the sweep.
        samples: readings at each frequency.
        operator: connects each load, and sets the level of a manual source.
        kept: holds each sweep on disk, and gives those of an earlier run.

    Returns:
        For each load, its readings in volts at each level.
    """
    before_dbm, manual = instrument.settings["level_dbm"], instrument.identity.source == "manual"
    connected = None

    def take(name: str, level: int) -> list[Readings]:
        nonlocal connected
        if name != connected and instrument.bench:
            instrument.bench.connect(name)
            operator.announce(_LOADS[name])
        elif name != connected:
            operator.ask(f"Connect {_LOADS[name]}")
        connected = name
        if manual:
            operator.ask(f"Set the source about {_LEVELS_DBM[0] - level} dB below its top level")
        else:
            instrument.configure(level_dbm=level)
        with operator.progress(f"{name}, {level:+} dBm") as progress:
            return [instrument.sweep(frequency_hz, samples=samples, progress=progress)]

    def sweep(name: str, level: int) -> Readings:
        fresh = partial(take, name, level)
        return (kept.step(f"{name} at {level:+} dBm", fresh) if kept else fresh())[0]

    try:
        return [[sweep(name, level) for level in _LEVELS_DBM] for name in _LOADS]
    finally:
        with suppress(InstrumentError):  # a lost board must not hide what lost it
            instrument.configure(level_dbm=before_dbm)


def check_detector_table(detector: Detector, power_w: Real, volts: Real) -> tuple[Real, list[str]]:
    """How well diode laws fit the metered table that they came from.

    Args:
        detector: from `fit_detector`.
        power_w: (K,), in watts.
        volts: (K, detectors).

    Returns:
        Each detector's worst relative error in power, (detectors,), and a sentence for each
        row that seems wrong and for a table that is too sparse.
    """
    ends = np.array([measured_range_w(law) for law in detector.laws])
    live = np.array([not is_dead(law) for law in detector.laws])
    used = live & (power_w[:, None] >= _AT_THE_END * ends[:, 0])
    used &= _AT_THE_END * power_w[:, None] <= ends[:, 1]
    ratio = np.divide(detector.watts(volts), power_w[:, None], np.ones_like(volts), where=used)
    errors, warnings = np.abs(ratio - 1), []
    worst: Real = errors.max(axis=0)
    typical = np.array([np.median(law.uncertainty) for law in detector.laws])
    if (uncertainty := typical[live].max()) > _POOR_FIT:
        warnings.append(
            f"the table fixes the laws only to {uncertainty:.0%}; add rows, 1 to 2 dB apart"
        )
    for channel in np.flatnonzero(worst > _POOR_FIT):
        at = format_quantity(power_w[errors[:, channel].argmax()], "W", 4)
        warnings.append(
            f"v{channel + 1} is {worst[channel]:.0%} off its law at {at}; check that row"
        )
    return worst, warnings
