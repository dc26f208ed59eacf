"""A calibration's standards and its device, brought onto one sweep."""

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.grid import SAME_FREQUENCY, describe_sweep, resample
from sixport.core.intake import Sweep, as_sparameters, plain
from sixport.core.sparameters import SParameters
from sixport.core.unmeasured import element_names, elements_named, never_measured
from sixport.errors import CalibrationError, InputError
from sixport.network.inputs import Inputs, Stacker


def each_on(known_hz: Real, stack: Complex, frequency_hz: Real) -> Complex:
    """A calibration's standards (K, F, ...) at other frequencies."""
    moved = resample(known_hz, stack.swapaxes(0, 1), frequency_hz, "the calibration")
    return moved.swapaxes(0, 1)


def device_within(device: Sweep, calibrated_hz: Real, standards: Complex) -> SParameters:
    """A device's raw reading with its own flags and errors. It must lie within the calibration.

    `standards` (K, F, n, m) are the raw readings with each of the m ports that drive.
    """
    raw = as_sparameters(device, "the device", ports=standards.shape[-2], raw=True)
    frequency_hz, s = raw.frequency_hz, raw.s
    driven = np.arange(raw.ports) < standards.shape[-1]
    if lacking := element_names(elements_named(plain(device).unmeasured, raw.ports) & driven):
        raise InputError(f"the device {never_measured(lacking)}")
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
    return raw


def device_inputs(
    raw: SParameters, turned: SParameters | None = None
) -> tuple[SParameters, Inputs]:
    """A device's whole reading with its flags, and the errors that came with it.

    `turned` is a second reading by port 1, of the device turned round. It gives S12 and S22.
    """

    def both_ways(forward: Complex, back: Complex) -> Complex:
        return np.stack([forward[..., 0], back[:, ::-1, 0]], axis=-1)

    stacker = Stacker(raw.frequency_hz)
    if turned is None:
        s = stacker.add("device", [(raw, raw)])
    else:
        s = stacker.add("device", [(raw, raw), (turned, turned)], both_ways)
    return SParameters(raw.frequency_hz, s, flags=stacker.inputs.flags), stacker.inputs
