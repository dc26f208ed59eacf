"""`gate`: keep or remove the reflections within a span of time, and go back to frequency."""

import numpy as np

from sixport.analysis.time_domain import FEWEST_POINTS, even_trace
from sixport.core.arrays import Complex
from sixport.core.intake import Sweep
from sixport.core.sparameters import SParameters
from sixport.core.units import format_quantity
from sixport.errors import InputError

_FLAT_TOP = ("tukey", 0.5)  # the middle half of the gate passes everything
_NARROWEST = 8.0  # over the sweep's span; a narrower gate cuts into the reflection that it holds
_UNSOUND = 2.0  # over the gate's length: the width at each end of the band that gating spoils


def gate(sweep: Sweep, start_s: float, stop_s: float, *, remove: bool = False) -> SParameters:
    """A one-port with only the reflections whose round trips lie between two times.

    The gate is scikit-rf's `time_gate`. It is flat over its middle half, so centre it on what is
    wanted. It mixes neighbouring frequencies, so the errors come out as `shared` ones and a flag
    spreads to its neighbours. The ends of the band, where it has nothing to mix in, are cut off.

    Args:
        sweep: a one-port `Measurement`, `SParameters` or scikit-rf network, evenly spaced.
        start_s: the round-trip time at which the gate opens.
        stop_s: that at which it closes.
        remove: take those reflections away, and keep the rest.
    """
    import skrf

    trace, step_hz = even_trace(sweep, "gating")
    frequency_hz, count, length_s = trace.frequency_hz, len(trace), stop_s - start_s
    shortest_s, longest_s = _NARROWEST / np.ptp(frequency_hz), (1 - 2 / count) / step_hz
    if not shortest_s <= length_s <= longest_s or count < 2 * FEWEST_POINTS:
        least, most = (format_quantity(time_s, "s", 3) for time_s in (shortest_s, longest_s))
        raise InputError(
            f"a gate on this sweep must be from {least} to {most} long, there and back, "
            f"and needs {2 * FEWEST_POINTS} points"
        )
    # Gating is a circular convolution, so what it makes of one point says what it does to any.
    unit = SParameters(frequency_hz, np.eye(count, 1)[:, :, None]).to_network()
    options = {"window": _FLAT_TOP, "fft_window": None, "t_unit": "s"}
    kernel = skrf.time.time_gate(unit, -length_s / 2, length_s / 2, **options).s[:, 0, 0]
    centred = np.exp(1j * np.pi * frequency_hz * (start_s + stop_s))
    taper = np.sin(np.pi * (np.arange(count) + 0.5) / (count + 1))  # scikit-rf's "cosine" window

    def gated(sweeps: Complex) -> Complex:
        kept = np.fft.fft(np.fft.ifft(sweeps * centred * taper) * np.fft.ifft(kernel) * count)
        kept = kept / (centred * taper)
        return np.asarray(sweeps - kept if remove else kept)

    values, *errors = gated(np.vstack([trace.values, trace.error_sweeps()]))
    reach = int(np.ceil(_UNSOUND / (length_s * step_hz)))
    nearby = np.lib.stride_tricks.sliding_window_view(trace.source.flags, 2 * reach + 1)
    inner = slice(reach, count - reach)
    return SParameters(
        frequency_hz[inner],
        values[inner, None, None],
        flags=np.bitwise_or.reduce(nearby, axis=1),
        z0=trace.source.z0,
        shared=np.transpose(errors)[inner, None, None],
    )
