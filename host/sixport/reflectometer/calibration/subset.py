"""Starts for more than four detectors, from the four that differ most.

A start needs a sign for each detector, and the choices double with each one. So the signs are tried
for four, and the other detectors' rows then follow by linear least squares.
"""

import itertools
from collections.abc import Callable

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Integer, Real
from sixport.reflectometer.calibration.closed_form import balance
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.refine import race


def every_sign(detectors: int) -> Integer:
    """(2ᴰ, D): each choice of ±1 for the detectors. The second half is the first one negated."""
    return np.array(list(itertools.product((1, -1), repeat=detectors)))


def best_four(evidence: Evidence) -> Evidence:
    """At each frequency, the four detectors whose readings span the largest volume."""
    sets = np.array(list(itertools.combinations(range(evidence.detectors), 4)))
    balanced = balance(evidence.power)[0]
    products = (balanced.mT @ balanced)[:, sets[:, :, None], sets[:, None, :]]
    # Where every four span nothing, as on a bare line, the ridge lets three dimensions decide.
    return evidence.of_detectors(sets[np.linalg.det(products + 1e-5 * np.eye(4)).argmax(axis=1)])


def completed(matrix: Real, gamma: Complex, four: Evidence, every: Evidence) -> Real:
    """(F, D, 4): all the rows, at the source levels that `matrix` (F, 4, 4) finds for `gamma`."""
    g = junction.basis(gamma)
    level = junction.fit_level(g @ matrix.mT, four.power, 1 / junction.noise_shape(four.power))
    return np.asarray(np.linalg.pinv(g * level) @ every.power).mT


def race_from_four(
    evidence: Evidence, first_race: Callable[[Evidence], tuple[Fit, Integer]]
) -> tuple[Fit, Integer]:
    """The fits and owners of `first_race`, run on four detectors at most and continued with all."""
    if evidence.detectors <= 4:
        return first_race(evidence)
    four = best_four(evidence)
    fits, owner = first_race(four)
    matrix = completed(junction.matrix_of(fits.vectors), fits.gamma, four[owner], evidence[owner])
    return race(evidence[owner], matrix, fits.gamma, owner)
