"""The last calibration of each board, kept in the user's data folder.

Each is an ordinary calibration file, named after its board's serial number. Those of simulated
boards are in a folder of their own, where a real board's is never looked for.
"""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sixport.core.arguments import expect
from sixport.core.grid import describe_band
from sixport.errors import CalibrationError, FileError, InputError
from sixport.files.stored.calibration import load_calibration, save_calibration
from sixport.reflectometer import Calibration

if TYPE_CHECKING:
    from sixport.instrument import Instrument

_SIMULATED = "simulated"


@dataclass(frozen=True)
class Remembered:
    """A remembered calibration, in the file at `path`, which is read when it is first needed."""

    path: Path

    @property
    def board(self) -> str:
        """The board's serial number. A simulated board's is followed by a mark of its design."""
        return self.path.stem

    @property
    def simulated(self) -> bool:
        """Whether it is a simulated board's."""
        return self.path.parent.name == _SIMULATED

    @property
    def age(self) -> timedelta:
        """The time since it was remembered."""
        return datetime.now(UTC) - datetime.fromtimestamp(self.path.stat().st_mtime, UTC)

    @cached_property
    def calibration(self) -> Calibration:
        """The calibration itself. A damaged file raises FileError."""
        return load_calibration(self.path)

    def summary(self) -> str:
        """Whose it is, how old, and what it covers, as a phrase."""
        frequency_hz = self.calibration.frequency_hz
        return (
            f"{'simulated ' * self.simulated}board {self.board}, {describe_age(self.age)} old, "
            f"{describe_band(*frequency_hz[[0, -1]])} in {len(frequency_hz)} points"
        )


def describe_age(age: timedelta) -> str:
    """Such as "5 min", "3 h 20 min" or "12 days"."""
    hours, minutes = divmod(max(round(age.total_seconds() / 60), 1), 60)
    if hours >= 48:
        return f"{hours // 24} days"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def calibrations_folder() -> Path:
    """Where they are kept: under SIXPORT_DATA if that is set, or else the user's data folder."""
    from platformdirs import user_data_dir

    base = os.environ.get("SIXPORT_DATA") or user_data_dir("sixport", appauthor=False)
    return Path(base).expanduser() / "calibrations"


def remember(calibration: Calibration, instrument: Instrument) -> Remembered:
    """Keep `calibration` as the last one of this board. One made on another board is refused."""
    expect(calibration, Calibration, "load_calibration")
    serial_number = instrument.identity.serial_number
    if calibration.board not in (None, serial_number):
        raise CalibrationError(
            f"this calibration was made on board {calibration.board}, "
            f"so it cannot be remembered for board {serial_number}"
        )
    path = _path_for(instrument)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"cannot make the folder {path.parent}: {error.strerror}") from error
    save_calibration(path, calibration)
    return Remembered(path)


def recall(instrument: Instrument) -> Remembered:
    """The last calibration of this board. CalibrationError says so if there is none."""
    path = _path_for(instrument)
    if not path.is_file():
        raise CalibrationError(
            f"no calibration is remembered for the board on {instrument.port}; "
            "make one with `sixport calibrate`, or give --cal FILE"
        )
    return Remembered(path)


def remembered() -> list[Remembered]:
    """Every remembered calibration: the real boards' first, and the newest first."""
    folder = calibrations_folder()
    paths = [*folder.glob("[!.]*.json"), *(folder / _SIMULATED).glob("[!.]*.json")]
    found = [Remembered(path) for path in paths if path.is_file()]
    return sorted(found, key=lambda one: (one.simulated, one.age))


def forget(board: str) -> None:
    """Delete the remembered calibration of the `board` with this name."""
    chosen = [one for one in remembered() if one.board == board]
    if not chosen:
        raise InputError(f"no calibration is remembered for a board {board!r}")
    for one in chosen:
        one.path.unlink()


def _path_for(instrument: Instrument) -> Path:
    identity, bench = instrument.identity, instrument.bench
    name = re.sub(r"[^0-9A-Za-z]", "_", identity.serial_number)[:64]
    # Behind a serial port, the simulator gives itself away by running the firmware on Python 3.
    if bench is None and not identity.micropython.startswith("3."):
        return calibrations_folder() / f"{name}.json"
    design = f"{identity.converter} {identity.source}"
    if bench is not None:  # simulated boards of different designs share serial numbers
        taps = bench.junction.response(np.array([1e9]), 25.0).taps
        design += " ".join(f"{size:.4g}" for size in np.abs(taps).ravel())
    mark = hashlib.sha256(design.encode()).hexdigest()[:4]
    return calibrations_folder() / _SIMULATED / f"{name}-{mark}.json"
