"""Detector laws: from volts to power, and how they are found."""

from sixport.reflectometer.detector.law import Detector, DiodeLaw

__all__ = ["Detector", "DiodeLaw"]
