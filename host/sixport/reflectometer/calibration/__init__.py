"""From standards' readings to the junction's matrix at each frequency."""

from sixport.reflectometer.calibration.result import Calibration

__all__ = ["Calibration"]
