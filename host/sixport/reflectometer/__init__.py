"""From detector readings to Γ and its uncertainty."""

from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.reflectometer.calibration.calibrating import calibrate
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.detector.fit import fit_detector
from sixport.reflectometer.detector.in_place import find_detector
from sixport.reflectometer.detector.law import Detector, DiodeLaw, LogLaw
from sixport.reflectometer.drift.result import Drift
from sixport.reflectometer.measurement.measuring import measure
from sixport.reflectometer.measurement.result import Measurement
from sixport.reflectometer.reflection import closed_form_reflection
from sixport.reflectometer.refreshing import refresh
from sixport.reflectometer.verifying import Verification, verify
from sixport.standards.kit import Definition, Kit
from sixport.standards.sliding import sliding_load, sliding_short
from sixport.standards.standard import Standard

__all__ = [
    "Calibration",
    "Definition",
    "Detector",
    "DiodeLaw",
    "Drift",
    "Flag",
    "Kit",
    "LogLaw",
    "Measurement",
    "Readings",
    "Standard",
    "Verification",
    "calibrate",
    "closed_form_reflection",
    "find_detector",
    "fit_detector",
    "measure",
    "refresh",
    "sliding_load",
    "sliding_short",
    "verify",
]
