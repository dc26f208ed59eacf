"""What sixport's own board can take of other six-ports' laws and calibrations."""

import warnings
from dataclasses import replace

from sixport.errors import InputError, SixportWarning
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.detector.law import Detector, DiodeLaw
from sixport.reflectometer.drift.unbent import without_bend

_CHANNELS = 4
_NOTICEABLE = 0.001  # in Γ: what a third of a kelvin costs the board, which tracks no drift


def board_laws(detector: Detector) -> list[DiodeLaw]:
    """The laws for a board's volts, which are zeroed, and made positive by its polarity setting."""
    _check_count(len(detector.laws), "these laws are")
    diodes = [law for law in detector.laws if isinstance(law, DiodeLaw)]
    if len(diodes) < _CHANNELS:
        raise InputError(
            "a board takes diodes only, and these laws are of logarithmic detectors; "
            "use them with files of readings, or from Python"
        )
    return [replace(law, polarity=1, pedestal_v=0.0, pedestal_uncertainty_v=0.0) for law in diodes]


def for_board(calibration: Calibration) -> Calibration:
    """The calibration with the laws of `board_laws`, if it is one of four detectors."""
    _check_count(calibration.matrix.shape[1], "this calibration is")
    laws = calibration.detector
    return replace(calibration, detector=laws and replace(laws, laws=tuple(board_laws(laws))))


def unbent_for_board(calibration: Calibration, laws: Detector) -> tuple[Detector, Calibration]:
    """The laws and matrices that come nearest to a calibration whose `laws` bend with frequency."""
    plain, cost = without_bend(calibration, laws)
    if (worst := cost[calibration.trusted].max(initial=0)) > _NOTICEABLE:
        warnings.warn(
            f"the board cannot bend its diode laws with frequency, so Γ in its own terminal will "
            f"be off by up to {worst:.2g} rms; on the computer the calibration keeps its accuracy",
            SixportWarning,
            stacklevel=3,
        )
    return plain.detector or laws, plain


def _check_count(count: int, subject: str) -> None:
    if count != _CHANNELS:
        raise InputError(
            f"a board has four detectors, and {subject} for {count}; "
            "another six-port is used with files of readings, or from Python"
        )
