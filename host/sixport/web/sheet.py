"""The wizard's sheet: what it shows, and the one piece of work that it may have in hand."""

import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from sixport.errors import InputError, InstrumentError, SixportError
from sixport.instrument import Instrument
from sixport.web.hub import Document
from sixport.web.station import Station
from sixport.workflows.operating import Operator
from sixport.workflows.reports import plain

_STEPS_OF_PROGRESS = 50  # finer ones would not show


class Sheet:
    """The topic `wizard`. While it is open, the live sweep waits."""

    def __init__(self, station: Station) -> None:
        self.station, self._lock = station, threading.RLock()
        self._shown: Document = {"open": False, "busy": None}
        self.show()

    def __getitem__(self, name: str) -> Any:
        return self._shown.get(name)

    @property
    def is_open(self) -> bool:
        """Whether the pages show it."""
        return bool(self["open"])

    @property
    def instrument(self) -> Instrument:
        """The board, for the board's thread."""
        if self.station.instrument is None:
            raise InputError("there is no board; plug one in, or use the simulator")
        return self.station.instrument

    @property
    def operator(self) -> Operator:
        """Puts a workflow's requests and progress on the pages."""
        return Operator(ask=self.station.ask, progress=lambda _: nullcontext(self.progress))

    def show(self, **changes: object) -> None:
        """Change what is shown."""
        with self._lock:
            self._shown = self._shown | plain(**changes)
            self.station.hub.publish("wizard", self._shown)

    def progress(self, done: int, points: int) -> None:
        """The `progress` of a sweep. It is where `stop` takes effect."""
        self.station.checkpoint()
        if (share := _STEPS_OF_PROGRESS * done // points / _STEPS_OF_PROGRESS) != self["progress"]:
            self.show(progress=share)

    def check_idle(self) -> None:
        """Refuse a second piece of work, as from a double click or another tab."""
        if self["busy"]:
            raise InputError(f"the board is busy ({self['busy'].lower()}); wait, or stop it")

    def work(self, label: str, job: Callable[[], object]) -> None:
        """Have the board's thread do `job`. If it fails, the reason is shown."""

        def do() -> None:
            reason = None
            try:
                job()
            except SixportError as error:
                reason = str(error)
                if isinstance(error, InstrumentError):
                    raise  # so that the station looks for the board again
            finally:
                self.show(busy=None, progress=None, error=reason)

        with self._lock:
            self.check_idle()
            self.show(busy=label, progress=None, error=None)
        self.station.interrupt_routine()
        self.station.submit(do)

    def stop(self) -> None:
        """Give up the work in hand. The standards that were taken are kept."""
        self.station.interrupt()

    def close(self) -> None:
        """Go back to the live sweep. Opening the wizard again goes on from here."""
        self.show(open=False)
        self.stop()
