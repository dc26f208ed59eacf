"""`measure`: from readings and a calibration to Γ, its covariance and its flags."""

import warnings
from dataclasses import replace

import numpy as np

from sixport.core.arguments import expect
from sixport.core.arrays import Integer
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.errors import InputError, SixportWarning
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.drift.result import numbered
from sixport.reflectometer.measurement.dead import dead_detector
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.reflectometer.measurement.result import Measurement
from sixport.reflectometer.measurement.sweep import measure_sweep


def measure(
    calibration: Calibration, readings: Readings, *, active: bool = False, drift: Tracking = True
) -> Measurement:
    """Γ at each distinct frequency of `readings`, by the calibration's own method.

    Args:
        calibration: it is interpolated between its frequencies, and refuses those outside.
        readings: in watts, or in volts if the calibration has diode laws.
        active: the load may have gain. Where Γ and its mirror image 1/Γ* fit alike, the point is
            then flagged, and otherwise the passive one is taken. Plain gain at any frequency has
            the same effect.
        drift: True fits the board's drift since the calibration, and False takes it to be none.
            The `drift` of a recent, wider measurement serves as the start for a narrow one. A
            number says how many kelvin the board may be from its calibration, as one standard
            deviation. The closed-form methods take no drift into account.

    Returns:
        Γ with its covariance, from the readings' noise, the calibration's and the drift's, with
        their flags, and with the `drift` that was found. A detector that has died since the
        calibration is named in a warning, and left out if three remain.
    """
    expect(calibration, Calibration, "load_calibration")
    expect(readings, Readings, "load_readings")
    check_detectors(calibration, readings)
    count = calibration.matrix.shape[1]

    def of(chosen: Integer) -> tuple[Calibration, Readings]:
        if chosen.size == count:
            return calibration, readings
        return calibration._of_detectors(chosen), readings.of_detectors(chosen)

    def measure_with(chosen: Integer) -> Measurement:
        return measure_sweep(*of(live[chosen]), active, drift)

    live = calibration._live
    while True:
        result = measure_sweep(*of(live), active, drift)
        result = replace(result, drift=numbered(result.drift, live))
        dead = dead_detector(*of(live), result, measure_with)
        if dead is None:
            return result
        outcome = (
            f"the other {live.size - 1} serve" if live.size > 3 else "it takes three that work"
        )
        words = f"detector {live[dead] + 1} is dead or stuck; check its diode and its wiring"
        warnings.warn(f"{words} ({outcome})", SixportWarning, stacklevel=2)
        if live.size == 3:
            return replace(result, flags=result.flags | Flag.NO_SIGNAL)
        live = np.delete(live, dead)


def check_detectors(calibration: Calibration, readings: Readings) -> None:
    """Refuse readings of more or fewer detectors than were calibrated."""
    count = calibration.matrix.shape[1]
    if readings.values.shape[1] != count:
        raise InputError(
            f"the calibration is of {count} detectors, and the readings of "
            f"{readings.values.shape[1]}; give them a column for each detector"
        )
