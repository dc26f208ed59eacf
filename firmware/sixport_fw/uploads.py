"""The protocol's `law` and `cal` commands."""

import json

from sixport_fw import calibration, laws, words
from sixport_fw.drafts import CalibrationUpload
from sixport_fw.errors import CommandError, StateError, StorageError
from sixport_fw.instrument import Instrument
from sixport_fw.law_upload import LawUpload
from sixport_fw.settings import HIGHEST_HZ

_SEGMENTS_A_REPLY = 16


class Uploads:
    """One upload at a time. A new one abandons the last."""

    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self._upload: LawUpload | CalibrationUpload | None = None
        self._last: tuple[list[str], object] = ([], None)

    def run(self, line: list[str]) -> object:
        """Carries out a command. An `add` or `end` that is repeated only gets its reply again."""
        if len(line) < 2:
            raise CommandError(f"usage: {line[0]} begin, add, end or clear")
        if line == self._last[0] and line[1] in ("add", "end"):
            return self._last[1]
        self._last = ([], None)
        try:
            reply = (self._law if line[0] == "law" else self._cal)(line[1], line[2:])
        except StorageError:
            self.abandon()
            raise
        self._last = (line, reply)
        return reply

    def abandon(self) -> None:
        if self._upload:
            self._upload.draft.abandon()
        self._upload = None

    def _law(self, verb: str, rest: list[str]) -> object:
        words.one_of(verb, "the word after 'law'", ("begin", "add", "doubt", "end", "get", "clear"))
        if verb == "get":
            return self._get_law(rest)
        if verb in ("begin", "clear"):
            return self._start_afresh(verb, rest)
        upload = self._upload
        if not isinstance(upload, LawUpload):
            raise StateError("no upload of laws is under way; send 'law begin' first")
        if verb == "add":
            if len(rest) < 4 or len(rest) % 3 != 1:
                raise CommandError("usage: law add CHANNEL V0 P0 N [V0 P0 N ...]")
            channel = words.integer(rest[0], "a channel", 1, 4) - 1
            upload.add(channel, rest[1:])
            return {"segments": upload.counts[channel]}
        if verb == "doubt":
            words.expect(rest[:2], "law doubt CHANNEL FIRST U U ...", 2)
            upload.add_doubts(words.integer(rest[0], "a channel", 1, 4) - 1, rest[1], rest[2:])
            return {}
        words.expect(rest, "law end TOP1 ... TOP4 [FOOT1 ... FOOT4]", 8 if rest[4:] else 4)
        upload.finish(rest[:4], rest[4:])
        self._upload = None
        self._instrument.load_files()
        return {"segments": upload.counts}

    def _start_afresh(self, verb: str, rest: list[str]) -> object:
        if verb == "clear":
            words.expect(rest, "law clear")
            self.abandon()
            self._instrument.erase(laws.FILE)
            return {}
        words.expect(rest[1:], "law begin [U]")
        exponent_doubt = words.number(rest[0], "an uncertainty", 0, 0.999) if rest else 0.0
        self.abandon()
        self._upload = LawUpload(exponent_doubt)
        return {}

    def _get_law(self, rest: list[str]) -> str:
        words.expect(rest, "law get CHANNEL FIRST", 2)
        channel = words.integer(rest[0], "a channel", 1, 4) - 1
        first = words.integer(rest[1], "a segment's index", 0, 128)
        stored = self._instrument.laws
        if not stored:
            raise StateError("the board holds no diode laws")
        segments = stored.segments_json(channel, first, _SEGMENTS_A_REPLY)
        doubts = stored.doubts(channel, first, _SEGMENTS_A_REPLY + 1)
        foot_v, top_v = stored.foot_v[channel], stored.top_v[channel]
        reply = {"count": stored.counts[channel], "foot_v": foot_v, "top_v": top_v, "doubt": doubts}
        reply["exponent_doubt"] = stored.exponent_doubt
        return json.dumps(reply)[:-1] + ', "segments": ' + segments + "}"

    def _cal(self, verb: str, rest: list[str]) -> object:
        words.one_of(verb, "the word after 'cal'", ("begin", "add", "end", "info", "clear"))
        if verb == "info":
            words.expect(rest, "cal info")
            return self._describe()
        if verb == "clear":
            words.expect(rest, "cal clear")
            self._instrument.erase(calibration.FILE)
            return {}
        if verb == "begin":
            words.expect(rest[1:], "cal begin [Z0]")
            z0_ohm = words.number(rest[0], "Z0", 1, 1000) if rest else 50.0
            self.abandon()
            self._upload = CalibrationUpload(z0_ohm)
            return {}
        upload = self._upload
        if not isinstance(upload, CalibrationUpload):
            raise StateError("no upload of a calibration is under way; send 'cal begin' first")
        if verb == "add":
            words.expect(rest, "cal add HZ FLAGS C11 C12 ... C44", 18)
            frequency_hz = words.integer(rest[0], "a frequency in hertz", 1, HIGHEST_HZ)
            upload.add(frequency_hz, words.integer(rest[1], "flags", 0, 0xFFFF), rest[2:])
        else:
            words.expect(rest, "cal end POINTS", 1)
            if words.integer(rest[0], "the number of points", 1, 1001) != upload.draft.rows:
                raise CommandError(f"{upload.draft.rows} points have arrived, not {rest[0]}")
            self._instrument.store_calibration(upload, {})
            self._upload = None
        return {"points": upload.draft.rows}

    def _describe(self) -> object:
        stored = self._instrument.calibration
        if not stored:
            return {"points": 0}
        keys = ("points", "start_hz", "stop_hz", "z0_ohm", "temperature_c")
        return {key: getattr(stored, key) for key in keys}
