"""The instrument: what a board can do, in Python's terms. `Link` does the talking."""

from __future__ import annotations

import warnings
from collections.abc import Generator, Mapping
from dataclasses import dataclass
from numbers import Integral
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arguments import expect
from sixport.core.arrays import Boolean, Real
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.errors import InputError, InstrumentError, SixportWarning
from sixport.instrument import filters, stored
from sixport.instrument.acquisition import (
    MAX_SAMPLES,
    Acquisition,
    Arrived,
    FlagsAt,
    Progress,
    Sample,
)
from sixport.instrument.correcting import (
    check_suits,
    corrected,
    keep_up_with_drift,
    laws_for,
    warn_if_not_zeroed,
)
from sixport.instrument.frames import PROTOCOL
from sixport.instrument.link import Link
from sixport.instrument.pauses import Ask
from sixport.instrument.settings import as_word

if TYPE_CHECKING:
    from sixport.reflectometer import Calibration, Detector, Measurement
    from sixport.reflectometer.measurement.drifted import Tracking
    from sixport_sim import Bench

DEFAULT_SAMPLES = 8  # enough to tell each point's noise from its own scatter
_NEWER_SETTINGS = ("chop", "polarity")  # than firmware 0.1
_NEWER_FILTERS = {"board": "the filter board", "external": "external filters"}
_FAST_SETTLE_US = 200  # after lock: five time constants of a detector at room temperature
MAX_AVERAGE = 1024  # scans in one sample of a stream: the firmware's limit


@dataclass(frozen=True)
class Identity:
    """Who a board is, and what it holds.

    Attributes:
        serial_number: the Pico's own.
        firmware, micropython: their versions.
        converter, source: the chips that it is set up for; a source may be "manual".
        has_detector, has_calibration: whether it stores diode laws, and a calibration.
    """

    serial_number: str
    firmware: str
    micropython: str
    converter: str
    source: str
    has_detector: bool
    has_calibration: bool


class Instrument:
    """A board, as `connect` returns it. No call can hang, and every failure is a SixportError.

    Attributes:
        port: the name of its port.
        bench: the simulator's `Bench`, where loads are connected; None for a real board.
    """

    def __init__(self, link: Link, *, ask: Ask, bench: Bench | None = None) -> None:
        self.port = link.name
        self.bench = bench
        self._link = link
        self._acquisition = Acquisition(link, ask)
        self._detector: Detector | None = None
        self._warned_of: set[str | None] = set()  # other boards, whose calibrations were used here
        self._greet()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Instrument on {self.port}>"

    def close(self) -> None:
        """Close the port. The board stays as it is."""
        self._link.close()

    def reconnect(self) -> None:
        """Open the same port again, after the board was unplugged. Unsaved settings are gone."""
        self._link.reopen()
        self._detector = None
        self._greet()

    # Measuring

    def measure(
        self,
        calibration: Calibration,
        frequency_hz: ArrayLike | None = None,
        *,
        samples: int = DEFAULT_SAMPLES,
        progress: Progress | None = None,
        active: bool = False,
        fast: bool = False,
        chop: bool | None = None,
        drift: Tracking = True,
    ) -> Measurement:
        """Sweep the load that is connected, and correct the readings.

        Args:
            calibration: of this board; another's draws a SixportWarning.
            frequency_hz: (F,), within the calibration; by default its own frequencies.
            samples: readings at each frequency.
            progress: called with the points done and the points in all, at least once a second.
            active: the load may have gain, so |Γ| ≤ 1 is never assumed.
            fast: as for `sweep`.
            chop: likewise.
            drift: as for `sixport.measure`. With True, a narrow sweep starts from the drift of a
                wide one of the last 30 s, or else from a quick sweep across the calibration.

        Returns:
            Γ at the frequencies really set, with its covariance and flags, the board's included.
        """
        from sixport.reflectometer import Calibration

        expect(calibration, Calibration, "load_calibration")
        warn_if_not_zeroed(self)
        wanted_hz = calibration.frequency_hz if frequency_hz is None else frequency_hz
        keep_up_with_drift(self, calibration, _whole_hertz(wanted_hz), drift, chop)
        readings = self.sweep(wanted_hz, samples=samples, progress=progress, fast=fast, chop=chop)
        return corrected(self, calibration, readings, active=active, drift=drift)

    def sweep(
        self,
        frequency_hz: ArrayLike,
        *,
        samples: int = DEFAULT_SAMPLES,
        progress: Progress | None = None,
        fast: bool = False,
        chop: bool | None = None,
        arrived: Arrived | None = None,
    ) -> Readings:
        """Read the detectors at each frequency in turn.

        Args:
            frequency_hz: (F,), in any order.
            samples: readings at each frequency.
            progress: called with the points done and the points in all, at least once a second.
            fast: one sample at each frequency, whatever `samples` is, and the least wait.
            chop: take pick-up away, by reading with the source muted too. It takes five times as
                long. By default the board's setting `chop` decides.
            arrived: called with each point's `Readings` as it is finished. Pick-up that is found
                at the end of the sweep is flagged only in what is returned.

        Returns:
            F·samples rows of raw volts at the frequencies really set, with the board's flags. A
                sweep that fails raises SweepInterruptedError, whose `readings` are the points so
                far, or None. Any other exception, such as KeyboardInterrupt, gets `readings` too.
        """
        count, options = _whole("samples", samples, MAX_SAMPLES), self._shared_options(chop)
        if fast and "settle" in self._options:
            options.append(f"settle={_FAST_SETTLE_US}")
        elif fast:
            warnings.warn(self._too_old("sweep at full speed"), SixportWarning, stacklevel=2)
        return self._acquisition.sweep(
            _whole_hertz(frequency_hz),
            1 if fast else count,
            options,
            progress=progress,
            arrived=arrived,
            flags_at=self._missing_flags(),
        )

    def read(self, *, samples: int = DEFAULT_SAMPLES, chop: bool | None = None) -> Readings:
        """`samples` rows of raw volts with the board's flags, at the frequency that is set now.

        `chop` is as for `sweep`.
        """
        count, options = _whole("samples", samples, MAX_SAMPLES), self._shared_options(chop)
        return self._acquisition.sweep(None, count, options, flags_at=self._missing_flags())

    def stream(
        self,
        frequency_hz: float | None = None,
        *,
        data: Literal["volts", "watts", "gamma"] | None = None,
        average: int | None = None,
        chop: bool | None = None,
    ) -> Generator[Sample, None, None]:
        """Yield a `Sample` as fast as the board gives them, until the loop is left.

        Args:
            frequency_hz: where to tune first; by default the source stays where it is.
            data: how far the board itself works them out: to watts, unless it has no diode laws.
            average: the scans in each sample. Neighbours can share conversions, so judge noise by
                `read` instead.
            chop: as for `sweep`.
        """
        if data not in (None, "volts", "watts", "gamma"):
            raise InputError(f"a stream's data are 'volts', 'watts' or 'gamma', not {data!r}")
        options = [f"data={data or ('watts' if self.identity.has_detector else 'volts')}"]
        options += self._shared_options(chop) + ["lease=on"] * ("lease" in self._options)
        if average is not None:
            options.append(f"average={_whole('average', average, MAX_AVERAGE)}")
        if frequency_hz is not None:
            self.sweep([frequency_hz], samples=1)  # unlike `tune`, this asks for the right filter
        return self._acquisition.stream(options, self._missing_flags())

    @property
    def lost_frames(self) -> int:
        """Samples lost or damaged on the way so far. A sweep takes those again."""
        return self._acquisition.lost_frames

    # The source

    def tune(self, frequency_hz: float) -> float:
        """Set the source, or record where a manual one is. Returns the frequency really set."""
        reply = self._link.request(f"freq {_whole_hertz([frequency_hz])[0]}")
        return float(reply["frequency_hz"])

    def unfiltered(self, frequency_hz: ArrayLike) -> Boolean:
        """True for each frequency that none of the board's filters serves, by its settings."""
        return filters.unfiltered(self.settings, frequency_hz)

    def set_source(self, on: bool) -> None:
        """Switch the synthesiser's output. `tune` and `sweep` switch it on."""
        self._link.request(f"source {as_word(bool(on))}")

    def set_phase(self, state: int) -> None:
        """Put a number from 0 to 7 on the phase-switch pins of a two-port set-up."""
        self._link.request(f"phase {as_word(state)}")

    def zero(self) -> Real:
        """Measure the offsets, (4,) in volts, to be subtracted. Turn a manual source off first."""
        return np.array(self._link.request("zero")["zero_v"], dtype=float)

    # What the board holds

    @property
    def identity(self) -> Identity:
        """Who the board is and what it holds, asked afresh each time."""
        reply = self._link.request("id")
        names = ("serial", "firmware", "micropython", "converter", "source", "law", "calibration")
        return Identity(*(reply[name] for name in names))

    @property
    def status(self) -> Mapping[str, Any]:
        """The state of the converter, the source and the stored files: see docs/protocol.md."""
        return MappingProxyType(self._link.request("status"))

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every setting by name. `configure` changes them."""
        return MappingProxyType(dict(sorted(self._link.request("settings").items())))

    def configure(self, *, save: bool = False, **settings: object) -> None:
        """Change settings, as in `configure(level_dbm=-1)`: all of them, or if one is bad, none.

        They last until the board is reset, unless `save` is true.
        """
        before, changed = self.settings, []
        for name in settings.keys() - before.keys():
            like = [known for known in before if known.startswith(name)] or before
            if name in _NEWER_SETTINGS:
                raise InputError(self._too_old(f"have the setting {name}"))
            raise InputError(f"there is no setting {name!r}; the board has {', '.join(like)}")
        if (filtering := _NEWER_FILTERS.get(str(settings.get("filters")))) and not self._options:
            raise InputError(self._too_old(f"know {filtering}"))
        try:
            for name, value in settings.items():
                self._link.request(f"set {name} {as_word(value)}")
                changed.append(name)
        except InputError:
            for name in reversed(changed):
                self._link.request(f"set {name} {as_word(before[name])}")
            raise
        if save:
            self._link.request("save")

    @property
    def detector(self) -> Detector | None:
        """The diode laws that the board holds, or None."""
        if self._detector is None and self.identity.has_detector:
            self._detector = stored.download_laws(self._link)
        return self._detector

    @property
    def calibration_info(self) -> Mapping[str, Any]:
        """The stored calibration's `points` and, if any, its `start_hz`, `stop_hz` and `z0_ohm`."""
        return MappingProxyType(self._link.request("cal info"))

    def upload(self, item: Detector | Calibration) -> None:
        """Store diode laws, or a calibration with its laws, for the board's own terminal.

        The board sets a calibration aside while it holds other laws than it was stored with.
        It cannot bend its laws with frequency, and warns where the nearest plain ones cost much.
        """
        from sixport.reflectometer import Calibration, Detector
        from sixport.reflectometer.on_board import unbent_for_board

        if isinstance(item, Detector):
            self._detector = None
            stored.upload_laws(self._link, item)
        elif isinstance(item, Calibration):
            stored.check_fits_on_board(item)
            check_suits(self, item)
            laws, plain = unbent_for_board(item, laws_for(self, item))
            self.upload(laws)
            stored.upload_calibration(self._link, plain)
        else:
            raise InputError(
                f"the board stores a Detector or a Calibration, not {type(item).__name__}; "
                "`sixport.load_detector` and `sixport.load_calibration` read them from files"
            )

    def _shared_options(self, chop: bool | None) -> list[str]:
        """Those of every measuring command, as far as the firmware knows them."""
        if "chop" not in self._options and chop:
            raise InstrumentError(self._too_old("chop its source"))
        options = [f"chop={as_word(bool(chop))}"] * ("chop" in self._options and chop is not None)
        return options + ["strict=on"] * ("strict" in self._options)

    def _missing_flags(self) -> FlagsAt | None:
        """Firmware 0.1 does not flag unfiltered frequencies, so that is done here."""
        if self._options:
            return None
        settings = self.settings
        return lambda hertz: Flag.UNFILTERED.where(filters.unfiltered(settings, hertz))

    def _too_old(self, to: str) -> str:
        return f"the firmware on {self.port} is too old to {to}; run `sixport flash`"

    def _greet(self) -> None:
        identity = self._link.greet()
        if (protocol := identity.get("protocol")) != PROTOCOL:
            raise InstrumentError(
                f"the board on {self.port} speaks protocol {protocol}, and this sixport speaks "
                f"{PROTOCOL}; run `sixport flash` to give it the matching firmware"
            )
        # Kept, so that the points of a sweep can be corrected after the board has gone.
        self._serial_number = identity.get("serial")
        self._options: list[str] = identity.get("options", [])  # which firmware 0.1 does not list
        if identity.get("settings_damaged"):
            warnings.warn(
                f"the board on {self.port} has damaged settings, and uses defaults in their place; "
                "check them with `sixport upload`, and save them with its --set",
                SixportWarning,
                stacklevel=4,
            )


def _whole(name: str, value: object, most: int) -> int:
    if not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from 1 to {most:,}, not {value!r}")
    return int(value)


def _whole_hertz(frequency_hz: ArrayLike) -> list[int]:
    try:
        hertz = np.ravel(np.asarray(frequency_hz, dtype=float))
    except (TypeError, ValueError):
        hertz = np.array([])
    if not (hertz.size and ((hertz >= 1) & (hertz < 1e15)).all()):
        raise InputError("give one frequency or more, as numbers of hertz such as 2.45e9")
    return [round(value) for value in hertz.tolist()]
