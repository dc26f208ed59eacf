"""The live sweep: its settings, and when it runs."""

import threading
from dataclasses import asdict, replace

import numpy as np

from sixport.analysis.named_bands import BANDS, band_named
from sixport.core.grid import describe_band
from sixport.errors import InputError, InstrumentError
from sixport.reflectometer import Calibration, Measurement
from sixport.web.arguments import hertz, one_of, within
from sixport.web.passes import Pass, Settings
from sixport.web.station import Interrupted, Station
from sixport.web.traces import Traces

MOST_POINTS = 2001
MADE = "%d %b, %H:%M"  # how a calibration is labelled with its time
_MOST_SAMPLES = 1024
_LEAST_STEP_HZ = 1e3  # about the finest step of the synthesiser
_MARGIN = 0.5  # of a named band's width, shown on each side, since a dip may start outside it


def check_ends(start_hz: float, stop_hz: float) -> None:
    """Refuse a range that is upside down, or too narrow for two points."""
    if stop_hz - start_hz < _LEAST_STEP_HZ:
        raise InputError("the start must be at least 1 kHz below the stop")


class Sweeper:
    """Sweeps at a `station` into `traces`, with the topics `sweep` and `ended`.

    Attributes:
        paced: hold a simulated board to the speed of a real one.
        hurry: let the next sweep of a simulated board go at full speed, to show a change at once.
    """

    def __init__(self, station: Station, traces: Traces) -> None:
        self.station, self.traces = station, traces
        self.calibration: Calibration | None = None
        self.settings, self.mode = Settings(), "run"
        self.paced, self.hurry = True, False
        self._lock = threading.RLock()
        self._label = ""
        self._number = 0
        self._shown: Settings | None = None  # those of the live trace
        self._last: Measurement | None = None
        self._change()

    def use(self, calibration: Calibration | None, label: str = "") -> None:
        """Measure with `calibration` from now on, over as much of the range as it covers."""
        with self._lock:
            first, self.calibration, self._label = not self.calibration, calibration, label
            low_hz, high_hz = self._covered_hz
            start_hz = max(self.settings.start_hz, low_hz)
            stop_hz = min(self.settings.stop_hz, high_hz)
            if start_hz >= stop_hz or (first and calibration and not self.station.simulated):
                start_hz, stop_hz = low_hz, high_hz
            self.mode, self._last = "run", None
            self._change(start_hz=start_hz, stop_hz=stop_hz, band=None)

    def set_mode(self, mode: str) -> None:
        """ "run", "hold" or "single"."""
        with self._lock:
            self.mode = one_of("mode", mode, ("run", "hold", "single"))
            self._change()

    def set_range(self, start: str | float, stop: str | float) -> None:
        """Sweep between two frequencies, which the calibration must cover."""
        start_hz, stop_hz = hertz(start), hertz(stop)
        check_ends(start_hz, stop_hz)
        low_hz, high_hz = self._covered_hz
        if round(start_hz) < low_hz or round(stop_hz) > high_hz:
            raise InputError(
                f"the calibration covers {describe_band(low_hz, high_hz)}; "
                f"calibrate again to sweep {describe_band(start_hz, stop_hz)}"
            )
        self._change(start_hz=round(start_hz), stop_hz=round(stop_hz), band=None)

    def set_centre(self, centre: str | float, span: str | float) -> None:
        """The same, by the centre and the span."""
        centre_hz, half_hz = hertz(centre), hertz(span) / 2
        self.set_range(max(centre_hz - half_hz, 1.0), centre_hz + half_hz)

    def set_band(self, name: str) -> None:
        """Sweep a named band with a margin, or the "whole" calibration."""
        low_hz, high_hz = self._covered_hz if name == "whole" else band_named(name)
        margin_hz = _MARGIN * (high_hz - low_hz)
        if not self.show(low_hz - margin_hz, high_hz + margin_hz, name):
            raise InputError(f"the calibration does not cover the {name} band; calibrate again")

    def show(self, start_hz: float, stop_hz: float, band: str | None = None) -> bool:
        """Sweep as much of a range as the calibration covers. False if that is none of it."""
        start_hz, stop_hz = np.clip([start_hz, stop_hz], *self._covered_hz).tolist()
        if start_hz < stop_hz:
            self._change(start_hz=start_hz, stop_hz=stop_hz, band=band)
        return bool(start_hz < stop_hz)

    def set_detail(self, points: int, samples: int) -> None:
        """How many frequencies there are, and how many samples are averaged at each."""
        within("the number of points", points, 2, MOST_POINTS)
        within("the averaging", samples, 1, _MOST_SAMPLES)
        self._change(points=points, samples=samples)

    def set_care(self, chop: bool, active: bool) -> None:
        """Whether to chop the source against pick-up, and whether the load may have gain."""
        self._change(chop=chop, active=active)

    @property
    def _covered_hz(self) -> tuple[float, float]:
        ends = self.calibration.frequency_hz[[0, -1]] if self.calibration else (1.0, np.inf)
        return float(ends[0]), float(ends[1])

    def _change(self, **changes: object) -> None:
        with self._lock:
            settings = replace(self.settings, **changes)  # type: ignore[arg-type]
            most = 1 + max(int((settings.stop_hz - settings.start_hz) / _LEAST_STEP_HZ), 1)
            self.settings = replace(settings, points=min(settings.points, most))
            self.station.interrupt_routine()
            covered = self.calibration and {"label": self._label, "band_hz": self._covered_hz}
            document = {"mode": self.mode, "calibration": covered, "bands": BANDS}
            self.station.hub.publish("sweep", asdict(self.settings) | document)

    def sweep(self) -> bool:
        """On the board's thread: take one sweep if one is wanted, and say whether it was."""
        with self._lock:
            calibration, settings, mode = self.calibration, self.settings, self.mode
        if calibration is None or mode == "hold":
            return False
        self._number += 1
        paced, self.hurry, asked = self.paced and not self.hurry, False, self.station.questions
        run = Pass(self.station, calibration, settings, self._number, self._last, paced)
        try:
            result = run.measure()
            self.traces.set_live(result)
            self._shown, self._last = settings, result if calibration is self.calibration else None
        except (Interrupted, InstrumentError) as error:
            self._rescue(run.so_far(), settings, lost=isinstance(error, InstrumentError))
            raise
        except Exception:
            self.set_mode("hold")  # or the same refusal would come for ever
            raise
        finally:
            self.station.hub.forget("arriving/")
            self.station.hub.publish("ended", {"sweep": self._number})
            with self._lock:
                # Nobody wants to change filters by hand for ever.
                once = mode == self.mode == "single" and self._shown is settings
                if once or (self.station.questions > asked and self.settings is settings):
                    self.set_mode("hold")
        return True

    def _rescue(self, points: Measurement | None, settings: Settings, *, lost: bool) -> None:
        """The points of a sweep that was cut short stay, without displacing a whole sweep."""
        if points and self._shown != settings and (lost or self.mode == "hold"):
            self.traces.set_live(points)
        elif points and lost:
            self.traces.keep_cut_short(points)
