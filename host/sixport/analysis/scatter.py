"""What a sweep says of itself: its delay, and the size of its noise."""

import math

import numpy as np

from sixport.core.arrays import Complex, Real

_ORDER = 4  # of the differences: they cancel any cubic, and leave the noise
FEWEST_POINTS = _ORDER + 3
_FEWEST_FOR_A_FLOOR = 32  # points; with fewer, the signal fills the time domain
_DEEP_WINDOW = 14.0  # Kaiser's β, for sidelobes below −100 dB
# A delay is known only modulo 1/step. A true one is positive, or a little below zero.
_MOST_ADVANCE = np.pi / 4


def delay_of(frequency_hz: Real, values: Complex) -> float:
    """The mean group delay in seconds of `values` (F,). Small values count for little."""
    pairs, gaps = values[1:] * values[:-1].conj(), np.diff(frequency_hz)
    weights = np.abs(pairs)
    if not weights.any():
        return 0.0
    fine = gaps <= 1.5 * np.median(gaps)  # across a wide gap, whole turns may be lost
    mean = np.angle(pairs[fine].sum())
    mean -= 2 * np.pi * (mean > _MOST_ADVANCE)
    rough = mean / np.average(gaps[fine], weights=weights[fine] + 1e-300)
    left = np.angle(pairs * np.exp(-1j * rough * gaps))
    return float(-(rough + weights @ left / (weights @ gaps)) / (2 * np.pi))


def scatter_ratio(frequency_hz: Real, values: Complex, variance: Real) -> float:
    """The variance of the noise from point to point, as a multiple of `variance` (F,).

    It is the median of squared divided differences (Gasser, Sroka and Jennen-Steinmetz, 1986, at
    a higher order). Where echoes turn too fast for that, it is the floor of the time domain.
    """
    slow = values * np.exp(2j * np.pi * frequency_hz * delay_of(frequency_hz, values))
    runs = np.arange(len(values) - _ORDER)[:, None] + np.arange(_ORDER + 1)
    x = frequency_hz[runs]
    x = (x - x[:, :1]) / (x[:, -1:] - x[:, :1])
    weights = 1 / (x[:, :, None] - x[:, None, :] + np.eye(_ORDER + 1)).prod(axis=2)
    squares = np.abs((weights * slow[runs]).sum(axis=1)) ** 2
    # The squared size of complex noise is exponential, with its median at ln 2 of its mean.
    ratio = float(np.median(squares / (weights**2 * variance[runs]).sum(axis=1))) / math.log(2)
    if len(values) >= _FEWEST_FOR_A_FLOOR:
        window = np.kaiser(len(values), _DEEP_WINDOW)
        floor = np.median(np.abs(np.fft.fft(window * values)) ** 2) / math.log(2)
        floor /= window**2 @ variance
        if floor < ratio / 4:  # more than chance makes of two estimates of one thing
            return float(floor)
    return ratio
