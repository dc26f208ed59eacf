"""A one-port's value at any frequency of its sweep, with no smoothing."""

import numpy as np

from sixport.analysis.curve import LocalCurve, Piece
from sixport.analysis.features import dips_of, margin_of
from sixport.analysis.resonance import find_resonances
from sixport.analysis.scatter import FEWEST_POINTS
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.uncertain import Uncertain

_NEIGHBOURS = 6  # the points that a value between two of them is interpolated from
_ROUGH = 1e-4  # an error of interpolation that is worth finding the resonances to reduce


def interpolated(trace: NoisyTrace, at_hz: float) -> tuple[LocalCurve, Piece, Uncertain]:
    """The trace's curve, the piece of it at `at_hz`, and Re Γ and Im Γ there."""

    def along(curve: LocalCurve) -> tuple[LocalCurve, Piece, Uncertain]:
        piece = curve.through(at_hz, 1 if at_hz in trace.frequency_hz else _NEIGHBOURS)
        return curve, piece, piece.parts_at(at_hz)

    plain = along(LocalCurve(trace))
    if len(trace) < FEWEST_POINTS or not np.abs(plain[2].private).max() > _ROUGH:
        return plain
    found, _ = find_resonances(trace, dips_of(np.abs(trace.values), margin_of(trace.noise)))
    sharp = along(LocalCurve(trace, [one.pole for one in found if one.pole]))
    return min(plain, sharp, key=lambda one: float(np.hypot(*one[2].uncertainty)))
