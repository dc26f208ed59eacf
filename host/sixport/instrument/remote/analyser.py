"""What the remote protocols share: the sweep's settings, and taking turns at the one board."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import Flag, describe_spans, summarise
from sixport.core.grid import nearest
from sixport.core.units import format_span
from sixport.errors import InputError, InstrumentError, SixportError
from sixport.instrument.correcting import check_suits
from sixport.instrument.driver import Instrument
from sixport.reflectometer import Calibration, Measurement
from sixport.reflectometer.flags import ADVICE
from sixport.reflectometer.measurement.drifted import Tracking

MAX_POINTS = 10_001
MAX_SAMPLES = 1024
MAX_FREQUENCY_HZ = 1e12
TUNING_TOLERANCE = 5e-6  # relative: more than the synthesiser misses a frequency by
# The number that clients get for a point that was not measured. `Flag.DOUBTFUL_INPUT` is the same
# number, so only `Trace.outside` tells the two apart.
NOT_CALIBRATED = 1 << 15


class Client(Protocol):
    """Whoever asked for a sweep."""

    def send(self, data: bytes) -> None:
        """Raises OSError if the client has gone, or has stopped reading."""

    def hung_up(self) -> bool:
        """True if the client will send no more. It may still be listening.

        Raises OSError if it is certain that nobody will read the answer.
        """


@dataclass(frozen=True)
class Plan:
    """The settings of a sweep: its ends in hertz, its points, and the samples at each."""

    start_hz: float
    stop_hz: float
    points: int
    samples: int

    def __post_init__(self) -> None:
        if not 0 <= self.start_hz <= self.stop_hz <= MAX_FREQUENCY_HZ:
            raise InputError("a sweep goes from a lower frequency to a higher one, below 1 THz")
        if not 1 <= self.points <= MAX_POINTS:
            raise InputError(f"a sweep has from 1 to {MAX_POINTS} points")
        if not 1 <= self.samples <= MAX_SAMPLES:
            raise InputError(f"a point averages from 1 to {MAX_SAMPLES} samples")

    @property
    def frequency_hz(self) -> Real:
        """(points,), evenly spaced, in whole hertz."""
        return np.round(np.linspace(self.start_hz, self.stop_hz, self.points))

    def with_start(self, start_hz: float) -> "Plan":
        """As on any analyser, an end that is moved past the other takes it along."""
        return replace(self, start_hz=start_hz, stop_hz=max(start_hz, self.stop_hz))

    def with_stop(self, stop_hz: float) -> "Plan":
        """The same plan with another upper end, which may take the lower one along."""
        return replace(self, start_hz=min(stop_hz, self.start_hz), stop_hz=stop_hz)

    def about(self, centre_hz: float, span_hz: float) -> "Plan":
        """The same points and samples, over `span_hz` about `centre_hz`."""
        return replace(self, start_hz=centre_hz - span_hz / 2, stop_hz=centre_hz + span_hz / 2)

    @property
    def centre_hz(self) -> float:
        """Midway between the ends."""
        return (self.start_hz + self.stop_hz) / 2

    @property
    def span_hz(self) -> float:
        """From one end to the other."""
        return self.stop_hz - self.start_hz


@dataclass(frozen=True, eq=False)
class Trace:
    """One finished sweep, with a value for each point of its plan. Each array is (points,)."""

    plan: Plan
    gamma: Complex
    uncertainty: Real
    flags: Integer
    outside: Boolean  # of the calibration, and so not measured

    @property
    def flagged(self) -> Boolean:
        """True where any flag is raised."""
        return np.not_equal(self.flags, 0)

    @property
    def flag_words(self) -> list[str]:
        """Each point's flags in words; empty where it can be trusted."""
        return np.where(self.outside, "not calibrated", Flag.words(self.flags)).ravel().tolist()

    def served_gamma(self, keep_flagged: bool) -> Complex:
        """Γ, with not-a-number at each flagged point unless those are to be kept."""
        return np.where(self.flagged & (not keep_flagged), complex(np.nan, np.nan), self.gamma)


class Analyser:
    """A calibrated instrument that several clients share. They share its sweep settings too.

    `report` takes each line that the person at the server should see.
    """

    def __init__(
        self,
        instrument: Instrument,
        calibration: Calibration,
        *,
        samples: int,
        keep_flagged: bool,
        report: Callable[[str], None],
        drift: Tracking = True,
    ) -> None:
        check_suits(instrument, calibration)
        calibrated_hz = calibration.frequency_hz
        self.band_hz = float(calibrated_hz[0]), float(calibrated_hz[-1])
        self.preset = self.plan = Plan(*self.band_hz, min(len(calibrated_hz), MAX_POINTS), samples)
        self.serial_number = instrument.identity.serial_number
        self.z0 = calibration.z0
        self.keep_flagged = keep_flagged
        self._instrument = instrument
        self._calibration = calibration
        self._drift = drift
        self._failed = False
        self._report = report
        self._reported: list[str] = []
        self._board = threading.Lock()
        self._waiting: set[Client] = set()
        self._closed = False

    @property
    def band_text(self) -> str:
        """The calibrated band in words."""
        return format_span(*self.band_hz)

    def covers(self, frequency_hz: ArrayLike) -> Boolean:
        """The calibration's ends are where the synthesiser landed, a little off round figures."""
        nearest_hz = np.clip(frequency_hz, *self.band_hz)
        return np.isclose(frequency_hz, nearest_hz, rtol=TUNING_TOLERANCE, atol=0)

    def sweep(self, client: Client, heartbeat: Callable[[], None] = lambda: None) -> Trace:
        """Wait for the board, and sweep. Raises OSError if the client goes in the meantime."""

        def check() -> None:
            heartbeat()
            if self._closed or (client.hung_up() and self._waiting - {client}):
                raise ConnectionAbortedError("nobody is waiting for this sweep")

        plan = self.plan
        self._waiting.add(client)
        try:
            while not self._board.acquire(timeout=0.1):
                check()
        finally:
            self._waiting.discard(client)
        try:
            check()
            trace = self._take(plan, check)
            self._report_changes(self._warnings(trace))
        except SixportError as error:
            self._report_changes([str(error)])
            raise
        finally:
            self._board.release()
        return trace

    def close(self) -> None:
        """Cut short any sweep, and wait until the board is free."""
        self._closed = True
        with self._board:
            pass

    def _take(self, plan: Plan, check: Callable[[], None]) -> Trace:
        wanted_hz = plan.frequency_hz
        gamma = np.full(plan.points, complex(np.nan, np.nan))
        uncertainty = np.full(plan.points, np.nan)
        flags = np.full(plan.points, NOT_CALIBRATED, dtype=np.int64)
        inside = self.covers(wanted_hz)
        if inside.any():
            reachable_hz = np.unique(np.clip(wanted_hz[inside], *self.band_hz))
            result = self._measure(reachable_hz, plan.samples, check)
            # The synthesiser lands a little off, and may give two close points one frequency.
            points = nearest(result.frequency_hz, wanted_hz[inside])
            gamma[inside] = result.gamma[points]
            uncertainty[inside] = result.uncertainty[points]
            flags[inside] = result.flags[points]
        return Trace(plan, gamma, uncertainty, flags, ~inside)

    def _measure(self, frequency_hz: Real, samples: int, check: Callable[[], None]) -> Measurement:
        try:
            if self._failed:
                self._instrument.reconnect()  # it may have been plugged in again
            self._failed = False
            return self._instrument.measure(
                self._calibration,
                frequency_hz,
                samples=samples,
                progress=lambda *_: check(),
                drift=self._drift,
            )
        except InstrumentError:
            self._failed = True
            raise

    def _warnings(self, trace: Trace) -> list[str]:
        frequency_hz = trace.plan.frequency_hz
        lines = summarise(frequency_hz, trace.flags * ~trace.outside, ADVICE)
        if trace.outside.any():
            spans = describe_spans(frequency_hz, trace.outside)
            lines.append(f"a client asked for {spans}; the calibration covers {self.band_text}")
        return lines

    def _report_changes(self, lines: list[str]) -> None:
        """A client that sweeps without end should not fill the terminal with one warning."""
        for line in lines:
            if line not in self._reported:
                self._report(line)
        self._reported = lines
