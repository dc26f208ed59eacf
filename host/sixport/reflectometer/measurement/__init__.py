"""From readings and a calibration to Γ, its covariance and its flags."""

from sixport.reflectometer.measurement.result import Measurement

__all__ = ["Measurement"]
