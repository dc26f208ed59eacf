"""One live sweep, whose points go to the pages in batches as they arrive."""

import time
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Real
from sixport.core.readings import Readings
from sixport.instrument.correcting import corrected
from sixport.reflectometer import Calibration, Measurement
from sixport.web.documents import trace_document
from sixport.web.station import Station
from sixport.workflows.measuring import measure_at_board
from sixport.workflows.operating import Operator

_BATCH_S = 0.08  # between drawings: correcting a few points takes nearly as long as many
_DRAWING_SHARE = 0.15  # of the time, at most, so that a slow computer draws less often
_SLACK_S = 0.01  # by which a simulated board may run ahead of the clock


@dataclass(frozen=True)
class Settings:
    """What is swept. `band` names the preset that set the range, if one did.

    A single sample at each point is the board's fast sweep.
    """

    start_hz: float = 2e9
    stop_hz: float = 3e9
    points: int = 101
    samples: int = 4
    band: str | None = None
    chop: bool = False
    active: bool = False

    @property
    def frequency_hz(self) -> Real:
        """(points,), evenly spaced."""
        return np.round(np.linspace(self.start_hz, self.stop_hz, self.points))


class Pass:
    """Sweep `number` at a `station`, with the topics `arriving/N`.

    Args:
        last: the sweep before. A few points cannot tell their own drift, so they take its.
        paced: hold a simulated board to the speed of a real one.
    """

    def __init__(
        self,
        station: Station,
        calibration: Calibration,
        settings: Settings,
        number: int,
        last: Measurement | None,
        paced: bool,
    ) -> None:
        assert station.instrument
        self._station, self._instrument = station, station.instrument
        self._calibration, self._settings, self._number = calibration, settings, number
        self._drift = last.drift if last and last.drift and last.drift.confirmed else None
        self._board = station.simulated if paced else None
        self._offset_s = self._board.time_s - time.monotonic() if self._board else 0.0
        self._parts: list[Readings] = []
        self._drawn, self._draw_at_s = 0, time.monotonic() + _BATCH_S

    def measure(self) -> Measurement:
        """The whole sweep, corrected for its own drift."""
        operator = Operator(
            ask=self._station.ask,
            progress=lambda label: nullcontext(self._progress),
            arrived=self._parts.append,
        )
        taken = measure_at_board(
            self._instrument,
            self._calibration,
            self._settings.frequency_hz,
            samples=self._settings.samples,
            fast=self._settings.samples == 1,
            chop=self._settings.chop,
            active=self._settings.active,
            operator=operator,
        )
        if taken.fault:
            raise taken.fault
        return taken.result

    def so_far(self) -> Measurement | None:
        """The points that arrived before it was cut short."""
        return self._corrected(self._parts) if self._parts else None

    def _progress(self, done: int, points: int) -> None:
        ahead_s = self._board.time_s - time.monotonic() - self._offset_s if self._board else 0.0
        self._station.checkpoint(ahead_s * (ahead_s > _SLACK_S and not self._station.jobs_wait))
        fresh = self._parts[self._drawn :]
        if fresh and time.monotonic() > self._draw_at_s:
            began_s = time.thread_time()
            document = trace_document(self._corrected(fresh)) | {"sweep": self._number}
            self._station.hub.publish(f"arriving/{self._drawn}", document)
            rest_s = max(_BATCH_S, (time.thread_time() - began_s) / _DRAWING_SHARE)
            self._drawn, self._draw_at_s = len(self._parts), time.monotonic() + rest_s

    def _corrected(self, parts: list[Readings]) -> Measurement:
        rows = [(part.frequency_hz, part.values, part.flags) for part in parts]
        frequency_hz, volts, flags = map(np.concatenate, zip(*rows, strict=True))
        readings = Readings(frequency_hz, volts, "V", flags)
        return corrected(
            self._instrument,
            self._calibration,
            readings,
            active=self._settings.active,
            drift=self._drift or False,
        )
