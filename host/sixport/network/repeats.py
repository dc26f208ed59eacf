"""A calibration whose repeatability is measured rather than stated."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from sixport.core.covariance import covariance_of_modes
from sixport.core.grid import flags_on
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.sparameters import SParameters
from sixport.errors import InputError
from sixport.network.calibration import whole_of
from sixport.network.classic import ClassicCalibration
from sixport.network.inputs import OF_DEVICE, Input, Inputs
from sixport.network.repeatability import measure_repeatability
from sixport.network.trl import TrlCalibration

Correction = TypeVar("Correction", TrlCalibration, ClassicCalibration)

_NOT_A_REPEAT = 0.1  # −20 dB: no connector is this bad, so the readings are of different things


def with_repeats(calibration: Correction, readings: Sequence[Sweep]) -> Correction:
    """The same calibration, with the repeatability that repeated connections show.

    Args:
        calibration: from `calibrate_trl` or `calibrate_classic`.
        readings: two or more raw readings of one standard, connected anew for each. The scatter
            that their own covariances explain is not laid to the connections.

    Returns:
        A calibration whose `Tolerances.repeatability` is what was found. It has their flags too.
    """
    if not isinstance(calibration, TrlCalibration | ClassicCalibration):
        raise InputError("repeats need a calibration from `calibrate_trl` or `calibrate_classic`")
    raw = [as_sparameters(reading, "a repeated reading", raw=True) for reading in readings]
    budgets = [calibration.budget(_without_shared(one)) for one in raw]
    noise = [np.nan_to_num(one.uncertainties.get(OF_DEVICE, 0.0)) for one in budgets]
    found = measure_repeatability([one.result for one in budgets], noise=noise).overall
    if found > _NOT_A_REPEAT:
        raise InputError("the repeated readings differ too much to be of one standard")

    whole, points = whole_of(calibration)
    hz, read_hz = whole.frequency_hz, raw[0].frequency_hz
    flags = flags_on(read_hz, np.bitwise_or.reduce([one.flags for one in raw]), hz)
    flags *= (hz >= read_hz[0]) & (hz <= read_hz[-1])
    marks = Input(SParameters(hz, np.zeros((len(hz), 1, 1)), flags=flags))
    standards: Any = whole.kit if isinstance(whole, TrlCalibration) else whole.standards
    tolerances = replace(standards.tolerances, repeatability=found)
    inputs = standards.inputs + Inputs((marks,) if flags.any() else ())
    again = type(whole)(replace(standards, tolerances=tolerances, inputs=inputs))
    return again if points is None else again.at(points)


def _without_shared(reading: SParameters) -> SParameters:
    """An error that a whole sweep shares is most likely the same in every repeat."""
    if reading.covariance is None or reading.shared is None:
        return reading
    own = reading.covariance - covariance_of_modes(reading.shared)
    return replace(reading, covariance=own, shared=None)
