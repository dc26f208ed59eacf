"""Moving diode laws and calibrations to and from the board's flash."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from sixport.errors import InputError, InstrumentError
from sixport.instrument.link import Link

if TYPE_CHECKING:
    from sixport.reflectometer import Calibration, Detector, DiodeLaw

MAX_CALIBRATION_POINTS = 1001
_SEGMENTS_A_COMMAND = 6  # this, and the next, keep a command within `frames.MAX_COMMAND`
_UNCERTAINTIES_A_COMMAND = 36
_BOARD_FLAGS = 0xFFFF  # a carried cause lies higher, and has `Flag.DOUBTFUL_INPUT` beside it
_CHANNELS = (1, 2, 3, 4)


def _words(numbers: Iterable[float], digits: int) -> str:
    return " ".join(f"{number:.{digits}g}" for number in numbers)


def upload_laws(link: Link, detector: Detector) -> None:
    """The board keeps its old laws until the last of the new ones has arrived."""
    from sixport.reflectometer.on_board import board_laws

    laws = board_laws(detector)
    link.request(f"law begin {detector.exponent_uncertainty:.3g}")
    for channel, law in zip(_CHANNELS, laws, strict=True):
        start_v = law.knots_v[:-1]
        segments = np.column_stack([start_v, law.k * start_v**law.n, law.n])  # V₀, P₀, n
        for first in range(0, len(segments), _SEGMENTS_A_COMMAND):
            some = segments[first : first + _SEGMENTS_A_COMMAND]
            count = link.request(f"law add {channel} {_words(some.ravel(), 12)}")["segments"]
            if count != first + len(some):
                raise InstrumentError("the board lost part of the diode laws; upload them again")
        for first in range(0, len(law.uncertainty), _UNCERTAINTIES_A_COMMAND):
            some = law.uncertainty[first : first + _UNCERTAINTIES_A_COMMAND]
            link.request(f"law doubt {channel} {first} {_words(some, 3)}")
    ends_v = [law.knots_v[-1] for law in laws] + [law.foot_v for law in laws]
    link.request(f"law end {_words(ends_v, 12)}")


def download_laws(link: Link) -> Detector:
    """The diode laws that the board holds, with their uncertainties."""
    from sixport.reflectometer import Detector

    laws, exponent_uncertainties = zip(*(_download_law(link, c) for c in _CHANNELS), strict=True)
    return Detector(laws, exponent_uncertainties[0])


def _download_law(link: Link, channel: int) -> tuple[DiodeLaw, float]:
    from sixport.reflectometer import DiodeLaw

    reply = link.request(f"law get {channel} 0")
    segments, uncertainty = reply["segments"], reply["doubt"]
    for first in range(len(segments), reply["count"], len(segments)):
        reply = link.request(f"law get {channel} {first}")
        segments[first:], uncertainty[first:] = reply["segments"], reply["doubt"]
    start_v, start_w, n = np.array(segments, dtype=float).T
    foot_v = max(reply["foot_v"], start_v[0])  # the foot comes back in single precision
    knots_v = np.append(start_v, reply["top_v"])
    law = DiodeLaw(knots_v, start_w / start_v**n, n, uncertainty or 0.0, foot_v)
    return law, reply["exponent_doubt"]


def check_fits_on_board(calibration: Calibration) -> None:
    """Refuse a calibration with a dead detector, or more frequencies than the flash holds."""
    if calibration.dead:
        raise InputError(
            "the board's own solver needs all four detectors, and this calibration left one out; "
            "measure from the host, or mend the detector and calibrate again"
        )
    if len(calibration.frequency_hz) > MAX_CALIBRATION_POINTS:
        raise InputError(
            f"the board holds {MAX_CALIBRATION_POINTS:,} frequencies, and this calibration has "
            f"{len(calibration.frequency_hz):,}; calibrate with fewer points"
        )


def upload_calibration(link: Link, calibration: Calibration) -> None:
    """The matrices, each scaled to at most 1 so that single precision can hold it."""
    matrices = calibration.matrix.reshape(-1, 16)
    matrices = np.where(np.isfinite(matrices).all(axis=1, keepdims=True), matrices, 0)
    largest = np.abs(matrices).max(axis=1, keepdims=True)
    matrices = matrices / np.where(largest > 0, largest, 1)
    link.request(f"cal begin {calibration.z0:.9g}")
    own = calibration.flags & _BOARD_FLAGS
    for hertz, flags, matrix in zip(calibration.frequency_hz, own, matrices, strict=True):
        link.request(f"cal add {round(hertz)} {flags} {_words(matrix, 9)}")
    link.request(f"cal end {len(matrices)}")
