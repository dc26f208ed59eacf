"""The instrument's state and its operations, which the protocol and the terminal both drive."""

import gc
import time

from micropython import const

from sixport_fw import calibration, laws, settings, store, wiring, words
from sixport_fw.errors import CommandError, ConverterError, StateError, StorageError
from sixport_fw.sampler import Sampler
from sixport_fw.source import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sixport_fw.drafts import CalibrationUpload

_ZERO_LIFE_MS = const(60_000)
_SOURCE_SETTINGS = ("source", "reference_hz", "filters", "bands_hz")
_CONVERTER_SETTINGS = (
    "converter",
    "gain",
    "polarity",
    "ref_low_v",
    "ref_high_v",
    "range_v",
    "oversampling",
    "i2c_address",
    "mux_settle_us",
    "no_signal_v",
)


class Instrument:
    """Long operations take a `tick`, which they call often, and which may raise Stopped."""

    def __init__(self) -> None:
        self.settings, self.settings_problems = settings.load()
        self._saved = dict(self.settings)
        self._sampler: Sampler | None = None
        self._converter_failed = False
        self._zeroed_ms: Any = None
        self.zero_fault: str | None = None  # why the last automatic zero failed
        self.load_files()
        self.source = Source(self.settings)
        stored = self.calibration
        if stored and not stored.around(self.source.frequency_hz):
            self.source.tune(self.source.nearest(stored.start_hz))

    def load_files(self) -> None:
        self.laws: laws.Laws | None = None
        self.calibration: calibration.Calibration | None = None
        self._file_problems = []
        gc.collect()
        try:
            if store.exists(laws.FILE):
                self.laws = laws.Laws()
            if store.exists(calibration.FILE):
                self.calibration = calibration.Calibration()
        except StorageError as error:
            self._file_problems.append(str(error))
        if self.calibration and self.calibration.laws_crc != self.laws_crc():
            self.calibration = None
            self._file_problems.append("the calibration is for other diode laws; calibrate again")

    def laws_crc(self) -> int:
        return self.laws.crc if self.laws else 0

    def scale(self) -> str:
        """The settings that turn codes into volts. A calibration holds only for its own."""
        text = "gain %g" % self.settings["gain"]
        if self.settings["converter"] == "pico":
            low_v, high_v = self.settings["ref_low_v"], self.settings["ref_high_v"]
            text += ", references %g and %g V" % (low_v, high_v)
        return text

    def store_calibration(self, upload: CalibrationUpload, notes: dict[str, Any]) -> None:
        notes["temperature_c"] = self.settings["temperature_c"]
        notes["scale"] = self.scale()
        notes["laws_crc"] = self.laws_crc()
        upload.finish(notes)
        self.load_files()

    def erase(self, file: str) -> None:
        store.remove(file)
        self.load_files()

    def problems(self) -> list[str]:
        return self.settings_problems + self._file_problems

    def unsaved(self) -> bool:
        return self.settings != self._saved

    def save(self) -> None:
        settings.save(self.settings)
        self._saved, self.settings_problems = dict(self.settings), []

    def set(self, name: str, text: str) -> None:
        if name == "frequency_hz":  # first, since the source has the narrower limits
            self.source.tune(words.hertz(text))
        values = dict(self.settings)
        values[name] = settings.parse(name, text)
        settings.check_together(values)
        if name == "level_dbm" and not self.source.manual:  # `level` may have left the setting
            self.source.set_level(values[name])
        self.configure(values)

    def configure(self, values: dict[str, Any]) -> None:
        changed = [name for name in values if values[name] != self.settings[name]]
        self.settings.update(values)
        if any(name in _CONVERTER_SETTINGS for name in changed):
            self._sampler = self._zeroed_ms = self.zero_fault = None
        if "level_dbm" in changed:
            self.source.level_dbm = values["level_dbm"]
        if any(name in _SOURCE_SETTINGS or name == "level_dbm" for name in changed):
            self.source.rewire()

    def sampler(self) -> Sampler:
        """The converter is set up when first needed, so the board runs without one."""
        if self._sampler is None:
            values = self.settings
            converter = wiring.open_converter(values)
            sign = -1 if values["polarity"] == "negative" else 1
            self._sampler = Sampler(converter, values["gain"], values["no_signal_v"], sign)
        elif self._converter_failed:
            self._sampler.converter = wiring.open_converter(self.settings)
        self._converter_failed = False
        return self._sampler

    def recover(self, error: BaseException) -> None:
        """A converter that may be at fault is set up again when next needed. The zero stays."""
        if not isinstance(error, (CommandError, StateError, StorageError)):
            self._converter_failed = True

    def converter_fault(self, tick: Callable[[], object]) -> str | None:
        try:
            sampler = self.sampler()
            sampler.chop(None)
            sampler.converter.restart()
            sampler.mean(1, False, tick)
        except ConverterError as error:
            self.recover(error)
            return str(error)
        return None

    def zero(self, tick: Callable[[], object]) -> None:
        sampler, source = self.sampler(), self.source
        switched = source.on and not source.manual
        try:
            if switched:
                source.switch(False)
            sampler.take_zero(tick)
        finally:
            if switched:
                source.switch(True)
        self._zeroed_ms, self.zero_fault = time.ticks_ms(), None

    def prepare(self, chop: bool, tick: Callable[[], object]) -> Sampler:
        """The sampler, zeroed if that is due, and holding nothing old."""
        if chop and self.source.manual:
            raise StateError("a manual source cannot be chopped; set chop off")
        sampler, chop = self.sampler(), chop and self.source.on
        sampler.stray = 0
        if self._zeroes_itself():
            suspect = sampler.wander or self.zero_fault or self._zero_is_stale()
            try:
                if suspect or self.zero_has_moved(tick):
                    self.zero(tick)
            except StateError as error:  # the last zero has to do, and the samples are flagged
                self.zero_fault = str(error)
            sampler.stray = max(sampler.wander, 0 if chop else sampler.surplus)
        sampler.chop(self.source.mute if chop else None)
        sampler.converter.restart()
        return sampler

    def is_zeroed(self) -> bool:
        return self._zeroed_ms is not None

    def zero_has_moved(self, tick: Callable[[], object]) -> bool:
        """A glance with the source muted, where the board keeps its own zero."""
        if not (self._zeroes_itself() and self.source.on):
            return False
        try:
            self.source.mute(True)
            return self.sampler().zero_has_moved(tick)
        finally:
            self.source.mute(False)

    def _zeroes_itself(self) -> bool:
        return self.settings["auto_zero"] and not self.source.manual

    def _zero_is_stale(self) -> bool:
        if self._zeroed_ms is None:
            return True
        return not 0 <= time.ticks_diff(time.ticks_ms(), self._zeroed_ms) < _ZERO_LIFE_MS
