"""A calibration's standards and its device, brought onto one sweep."""

from sixport.core.arrays import Complex, Real
from sixport.core.grid import SAME_FREQUENCY, describe_sweep, resample
from sixport.core.intake import Sweep, sweep_of
from sixport.core.sparameters import SParameters
from sixport.errors import CalibrationError, InputError


def each_on(known_hz: Real, stack: Complex, frequency_hz: Real) -> Complex:
    """A calibration's standards (K, F, ...) at other frequencies."""
    moved = resample(known_hz, stack.swapaxes(0, 1), frequency_hz, "the calibration")
    return moved.swapaxes(0, 1)


def device_within(device: Sweep, calibrated_hz: Real, standards: Complex) -> SParameters:
    """A device's raw reading with any flags of its own. It must lie within the calibration.

    `standards` (K, F, n, m) are the raw readings with each of the m ports that drive.
    """
    frequency_hz, s = sweep_of(device, "the device", standards.shape[-2])
    for port in range(standards.shape[-1]):
        if not s[..., port].any() and standards[..., port, port].any(axis=1).all():
            raise InputError(
                f"the device reads exactly zero while port {port + 1} drives; sweep from each port"
            )
    low_hz, high_hz = calibrated_hz[[0, -1]] * [1 - SAME_FREQUENCY, 1 + SAME_FREQUENCY]
    if frequency_hz.min() < low_hz or frequency_hz.max() > high_hz:
        raise CalibrationError(
            f"the device spans {describe_sweep(frequency_hz)}, but the standards only "
            f"{describe_sweep(calibrated_hz)}; narrow the band, or measure both on one sweep"
        )
    return SParameters(frequency_hz, s, flags=getattr(device, "flags", 0))
