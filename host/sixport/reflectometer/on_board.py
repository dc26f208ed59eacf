"""What sixport's own board can take of other six-ports' laws and calibrations."""

from dataclasses import replace

from sixport.errors import InputError
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.detector.law import Detector, DiodeLaw

_CHANNELS = 4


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


def _check_count(count: int, subject: str) -> None:
    if count != _CHANNELS:
        raise InputError(
            f"a board has four detectors, and {subject} for {count}; "
            "another six-port is used with files of readings, or from Python"
        )
