"""One instrument with its traces, markers and wizard, and all that a page may ask of them."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from sixport.core.sparameters import SParameters
from sixport.errors import CalibrationError, FileError, InputError
from sixport.files.corrected import load_sparameters, save_sparameters
from sixport.files.readings import load_diode_table
from sixport.files.stored.calibration import load_calibration, save_calibration
from sixport.instrument import Instrument, simulated
from sixport.reflectometer import Calibration
from sixport.standards.kit import Kit
from sixport.web import transfers
from sixport.web.analyst import Analyst
from sixport.web.arguments import call, one_of
from sixport.web.hub import Hub
from sixport.web.notices import forwarding
from sixport.web.preparation import Preparation
from sixport.web.sheet import Sheet
from sixport.web.simulator import Simulator
from sixport.web.station import Station
from sixport.web.sweeper import MADE, Sweeper
from sixport.web.traces import Traces
from sixport.web.wizard import Wizard
from sixport.workflows.remembering import recall

# The methods that a page may call, as "part.method".
_COMMANDS = {
    "station": "answer look",
    "sweeper": "set_mode set_range set_centre set_band set_detail set_care",
    "traces": "remember edit delete choose",
    "analyst": "place remove select refer set_goal set_time",
    "simulator": "connect trim warm plug",
    "sheet": "close stop",
    "preparation": "examine find_laws plan",
    "wizard": "open go begin refresh verify choose connect levels take accept swap save quick",
}


class BrowserSession:
    """What `Server` shows.

    Args:
        port: as for `connect`. If no board is there, the page says so and offers the simulator.
        calibration: to start with, in place of the board's remembered one.
        kits: for the wizard to offer, before the built-in ones.
    """

    def __init__(
        self,
        port: str | None = None,
        calibration: Calibration | None = None,
        kits: Sequence[Kit] = (),
    ) -> None:
        self.hub = Hub()
        self.station, self.traces = Station(self.hub, port), Traces(self.hub)
        self.sweeper = Sweeper(self.station, self.traces)
        self.analyst = Analyst(self.hub, self.traces)
        self.simulator = Simulator(self.station, self.sweeper)
        self.sheet = Sheet(self.station)
        self.preparation = Preparation(self.sheet, kits)
        self.wizard = Wizard(self.preparation, self.sweeper)
        self.station.routine, self.station.greet = self._routine, self._greet
        self._given, self._stack = calibration, ExitStack()
        self.hub.publish("limits", {"upload_bytes": transfers.MAX_UPLOAD_BYTES})
        if port is not None and simulated.is_simulated(port):
            self.station.connect(port)  # now, so that a mistake in its name is refused at once

    def start(self) -> None:
        """Start sweeping. Until `close`, sixport's warnings go to the pages too."""
        self._stack.enter_context(forwarding(self.hub))
        for part in (self.analyst, self.station):
            part.start()
            self._stack.callback(part.close)

    def close(self) -> None:
        """Stop, and close the board's port."""
        self._stack.close()

    def command(self, name: str, arguments: object) -> None:
        """Do what a page asks. It never waits for the board, and bad input raises InputError."""
        part, _, method = name.partition(".")
        if method not in _COMMANDS.get(part, "").split():
            raise InputError(f"there is no command {name!r}")
        call(getattr(getattr(self, part), method), arguments)

    def upload(self, kind: str, name: str, content: bytes) -> list[str]:
        """Take a "trace", a "calibration" or a diode "table" from a page. Returns its warnings."""
        label = transfers.label_of(name)
        if one_of("kind of upload", kind, ("trace", "calibration", "table")) == "trace":
            sweep, heard = transfers.read_upload(name, content, _read_trace)
            self.traces.add(sweep, label)
        elif kind == "calibration":
            self._given, heard = transfers.read_upload(name, content, load_calibration)
            self.sweeper.use(self._given, f"from {label}")
            self.sheet.close()
        else:
            table, heard = transfers.read_upload(name, content, load_diode_table)
            self.preparation.fit_laws(*table)
        return heard

    def download(self, what: str, form: str) -> tuple[str, bytes]:
        """A file's name and content: the "calibration", or a trace as "touchstone" or "csv"."""
        if what == "calibration":
            if (calibration := self.sweeper.calibration) is None:
                raise InputError("there is no calibration yet")
            return transfers.written(what, ".json", lambda to: save_calibration(to, calibration))
        trace = self.traces[what]
        endings = {"touchstone": f".s{trace.sweep.ports}p", "csv": ".csv"}
        said = {"Name": trace.name, "Note": trace.note}
        comments = [" ".join([f"{key}:", *text.split()]) for key, text in said.items() if text]
        name = f"sweep {datetime.now():%Y%m%d %H%M%S}" if trace.name == "Live" else trace.name
        ending = endings[one_of("format", form, endings)]
        return transfers.written(
            name, ending, lambda to: save_sparameters(to, trace.sweep, comments)
        )

    def _routine(self) -> bool:
        if self.sheet.is_open:
            self.wizard.watch()
            return False
        self.simulator.restore()
        return self.sweeper.sweep()

    def _greet(self, instrument: Instrument) -> None:
        self.simulator.greet()
        self.wizard.greet()
        self.sweeper.set_care(chop=bool(instrument.settings.get("chop")), active=False)
        self.sweeper.use(self._given, "from a file")
        if self._given is None:
            try:
                with suppress(CalibrationError):
                    kept = recall(instrument)
                    self.sweeper.use(kept.calibration, f"{datetime.now() - kept.age:{MADE}}")
            except FileError as error:
                self.hub.notify(f"{error}; calibrate again")


def _read_trace(path: Path) -> SParameters:
    sweep = load_sparameters(path)
    if not np.isfinite(sweep.s[:, 0, 0]).any():
        raise InputError(f"{path} has no value of S11, which is what the page draws")
    if (points := len(sweep.frequency_hz)) > transfers.MOST_POINTS:
        raise InputError(
            f"{path} has {points:,} points, and the page takes {transfers.MOST_POINTS:,}; "
            "`sixport plot` and `sixport analyse` take more"
        )
    return sweep
