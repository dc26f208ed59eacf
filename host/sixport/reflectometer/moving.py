"""A calibration moved to the plane of three or more standards, such as a new cable's end."""

from dataclasses import replace

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Real
from sixport.core.flags import Flag
from sixport.core.grid import nearest
from sixport.core.junction import FittedJunction
from sixport.core.least_squares import blocks
from sixport.errors import CalibrationError
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.calibration.weighing import shared_sweep
from sixport.reflectometer.drift.port import behind_box, error_box
from sixport.reflectometer.measurement.measuring import measure
from sixport.reflectometer.measurement.points import Points, placed, weighed
from sixport.standards.standard import Standard

_ALIKE = 0.03  # an open, a short and a load have a strength of 0.31; this is ten times their noise
# No cable or adapter reflects this much. A load that was taken for the open or the short does.
_WORST_ECHO = 0.6
_LEAST_TRACKING = 0.01  # 20 dB each way; less means that two standards read alike
_DISAGREEING = 5.0  # standard deviations by which a spare standard may miss its definition


def moved_to_plane(calibration: Calibration, standards: list[Standard]) -> Calibration:
    """The calibration at the plane of `standards`, and at their frequencies."""
    hertz = shared_sweep(standards)
    picks = [np.searchsorted(s.readings.sweep_hz, hertz) for s in standards]
    pairs = list(zip(standards, picks, strict=True))
    results = [measure(calibration, s.readings, drift=False).at(at) for s, at in pairs]
    loads = [weighed(calibration, s.readings)[at] for s, at in pairs]
    gamma = np.column_stack([s.gamma[at] for s, at in pairs])
    stated = np.column_stack([s.uncertainty[at] for s, at in pairs])
    measured = np.column_stack([result.gamma for result in results])
    flags = np.bitwise_or.reduce(
        [r.flags | s.flags[at] for r, (s, at) in zip(results, pairs, strict=True)]
    )

    box, strength = error_box(gamma, np.where(np.isfinite(measured), measured, gamma))
    a, b, c = box.T[..., None]
    missed = np.abs((a * gamma + b) / (c * gamma + 1) - measured)
    allowed = _DISAGREEING * np.hypot(np.column_stack([r.uncertainty for r in results]), stated)
    absurd = (np.abs(box[:, 1:]).max(axis=1) > _WORST_ECHO) | (
        np.abs(a - b * c)[:, 0] < _LEAST_TRACKING
    )
    weak, wrong = strength < _ALIKE, absurd | (missed > allowed).any(axis=1)
    if weak.all():
        raise CalibrationError("these standards are too alike; use an open, a short and a load")
    sound = (flags == 0) & ~weak
    wrong = (wrong & sound) | (wrong[sound].sum() > sound.sum() / 2)
    flags |= Flag.WEAK_KIT.where(weak) | Flag.STANDARDS_DISAGREE.where(wrong)
    box[weak | absurd] = 1, 0, 0  # harmless numbers for a flagged point

    model = _behind(calibration, loads, box, gamma, stated)
    old = nearest(calibration.frequency_hz, hertz)
    return replace(
        calibration,
        frequency_hz=hertz,
        matrix=junction.matrix_of(model.vectors),
        error=calibration.error[old],
        excess=calibration.excess[old],
        reflections=gamma,
        flags=flags,
        causes=(),
        warmer_k=(),
        _junction=model,
    )


def _behind(
    calibration: Calibration, loads: list[Points], box: Complex, gamma: Complex, stated: Real
) -> FittedJunction:
    found = []
    for at in blocks(len(box)):
        parts = [placed(calibration, load[at]) for load in loads]
        power = np.stack([part.points.power for part in parts], axis=1)
        variance = np.stack([part.points.variance for part in parts], axis=1)
        model = behind_box(parts[0].junction, box[at], gamma[at], stated[at], power, variance)
        # Between the old frequencies the vectors have no unit, so all are put in watts again.
        expected = junction.response(model.vectors, gamma[at])
        level = np.abs(power).sum(axis=(1, 2)) / expected.sum(axis=(1, 2))
        found.append(
            (model.vectors * level[:, None, None], model.covariance * level[:, None, None] ** 2)
        )
    return FittedJunction(*map(np.concatenate, zip(*found, strict=True)))
