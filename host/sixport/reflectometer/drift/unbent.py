"""A calibration for a board, which holds one law for each detector and cannot bend it."""

from dataclasses import replace

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Real
from sixport.core.least_squares import blocks
from sixport.reflectometer.calibration.evidence import Evidence, spread_over
from sixport.reflectometer.calibration.refine import refine
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.detector.law import Detector, knot_powers, reshaped

_LOADS = junction.PASSIVE_LOADS[::2]
_AVERAGED = 16  # frequencies over which the laws are averaged


def without_bend(calibration: Calibration, laws: Detector) -> tuple[Calibration, Real]:
    """The nearest calibration with no bend, and the rms error (F,) in Γ that this costs.

    `laws` are those that the powers come from. They take the bend's mean over the band, and each
    frequency's matrix is then fitted again, to what those laws would read for a spread of loads.
    """
    bend, hertz, detector = calibration.bend, calibration.frequency_hz, calibration.detector
    if bend is None:
        return replace(calibration, detector=laws), np.zeros(hertz.size)
    some_hz = hertz[spread_over(hertz.size, _AVERAGED)]

    def mean_factor(power: Real) -> Real:
        each = bend.factor(detector, some_hz, np.broadcast_to(power, (some_hz.size, *power.shape)))
        return np.asarray(np.exp(np.log(each).mean(axis=0)))

    across = np.ones(len(laws.laws))
    averaged = [
        reshaped(law, mean_factor(knot_powers(law)[:, None] * across)[:, i])
        for i, law in enumerate(laws.laws)
    ]
    plain = Detector(averaged)
    vectors, cost = calibration._junction.vectors.copy(), np.zeros(hertz.size)
    for at in blocks(hertz.size, 128):
        read = true = junction.response(vectors[at], _LOADS)
        for _ in range(3):  # each step gains a factor of twenty or more
            read = true / bend.factor(detector, hertz[at], read)
        power, gamma = plain.watts(laws.volts(read)), np.tile(_LOADS, (len(read), 1))
        known = np.ones(_LOADS.size, dtype=bool)
        loads = Evidence(power, 1e-8 * junction.noise_shape(power), gamma, 0 * gamma.real, known)
        fit = refine(loads, junction.matrix_of(vectors[at]), gamma, most_steps=10)
        errors = junction.sensitivity(fit.vectors, gamma) @ fit.residual[..., None]
        vectors[at], cost[at] = fit.vectors, np.sqrt(2 * np.mean(errors**2, axis=(1, 2, 3)))
    model = replace(calibration._junction, vectors=vectors)
    matrix = junction.matrix_of(vectors)
    return replace(calibration, matrix=matrix, detector=plain, bend=None, _junction=model), cost
