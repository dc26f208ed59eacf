"""The standards that an unfinished guided calibration has taken, so that it can resume."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from sixport.core.arrays import Real
from sixport.core.readings import Readings
from sixport.files.atomic import PathLike
from sixport.files.stored.document import load_document, reporting_damage, save_document

FORMAT, VERSION = "sixport-captures", 1


@dataclass(frozen=True, eq=False)
class Captures:
    """Readings by standard's name, and the board, kit, sweep and samples that they share."""

    board: str
    kit: str
    sweep_hz: Real
    samples: int
    started: datetime = field(default_factory=lambda: datetime.now(UTC))
    readings: dict[str, Readings] = field(default_factory=dict)

    def matches(self, other: "Captures") -> bool:
        """Whether the readings of one could stand among those of the other."""
        same_sweep = np.array_equal(self.sweep_hz, other.sweep_hz)
        return same_sweep and (self.board, self.kit, self.samples) == (
            other.board,
            other.kit,
            other.samples,
        )


def captures_path(calibration_path: PathLike) -> Path:
    """Where the captures for a calibration wait: cal.unfinished.json beside cal.json."""
    return Path(calibration_path).with_suffix(".unfinished.json")


def save_captures(path: PathLike, captures: Captures) -> None:
    """Write the captures so far."""
    body = {
        "board": captures.board,
        "kit": captures.kit,
        "started": captures.started.isoformat(timespec="seconds"),
        "samples": captures.samples,
        "sweep_hz": captures.sweep_hz,
        "readings": {name: vars(readings) for name, readings in captures.readings.items()},
    }
    save_document(path, FORMAT, VERSION, body)


def load_captures(path: PathLike) -> Captures:
    """Read captures back."""
    document = load_document(path, FORMAT, VERSION)
    with reporting_damage(path):
        return Captures(
            str(document["board"]),
            str(document["kit"]),
            np.array(document["sweep_hz"], dtype=float),
            int(document["samples"]),
            datetime.fromisoformat(document["started"]).astimezone(UTC),
            {name: Readings(**raw) for name, raw in dict(document["readings"]).items()},
        )
