"""The commands of docs/protocol.md: a checksummed line in, frames out."""

import binascii
import gc
import sys
from array import array

import machine
from micropython import const

from sixport_fw import PROTOCOL, VERSION, heap, settings, words
from sixport_fw.errors import CommandError, Fault, HostGone, StateError, Stopped
from sixport_fw.frames import Frames
from sixport_fw.instrument import Instrument
from sixport_fw.listener import Listener
from sixport_fw.port import COMMAND_START, CR, NOTHING, Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.job import Job
    from sixport_fw.uploads import Uploads

_LONGEST_LINE = const(400)
_HALF_LINE_MS = const(1000)
_MOST_LISTED = const(2001)
_LIST_PIECE = const(32)
_ARGUMENTS = {"set": "NAME VALUE", "freq": "HZ", "level": "DBM", "source": "on|off", "phase": "N"}
_OPTIONS = ("data", "samples", "average", "filter", "chop", "settle", "lease", "strict")
_OPEN_ENDED = ("read", "stream", "sweep", "points", "law", "cal")


def _checked(line: bytes) -> tuple[int, list[str]]:
    """The tag and the words of a line that came whole. The tag is 0 if it did not."""
    body, crc = line[:-9], line[-9:].lower()
    if not body or min(body) < 32 or max(body) > 126:
        return 0, []
    parts = body.decode().split()
    if crc != ("*%08x" % binascii.crc32(body)).encode() or not parts:
        return 0, []
    if not (parts[0].isdigit() and len(parts[0]) <= 3 and int(parts[0], 10) <= 255):
        return 0, []
    return int(parts[0], 10), parts[1:]


class Remote:
    """A method `_do_NAME` takes the command's arguments, and returns its reply."""

    def __init__(self, instrument: Instrument, port: Port) -> None:
        self._instrument = instrument
        self._port = port
        self._line = bytearray(_LONGEST_LINE)
        self._listed_hz: list[array[int]] = []  # in pieces: one large block might not fit the heap
        self._uploads: Uploads | None = None

    def serve(self) -> None:
        """Reads the rest of a command whose `$` has come, and carries it out."""
        line = self._read_line()
        if line is None:
            return
        tag, command = _checked(line)
        frames = self._frames = Frames(self._port, tag)
        if not tag:
            frames.send("E", {"error": "checksum", "message": "a command arrived damaged"})
            return
        self._listener = Listener(self._port, frames)
        try:
            reply = self._run(command[0] if command else "", command[1:])
        except Stopped:
            reply = {"samples": frames.sequence, "stopped": True}
        except HostGone:
            raise
        except Exception as error:
            self._instrument.recover(error)
            if isinstance(error, Fault):
                frames.send("E", {"error": error.code, "message": str(error)})
            else:
                frames.send("E", {"error": "internal", "message": repr(error)[:200]})
            return
        frames.send("R", reply)

    def make_room(self) -> None:
        """Gives up any upload, and the memory that only a client needs."""
        if self._uploads:
            self._uploads.abandon()
        self._uploads = None
        heap.drop("job", "uploads", "law_upload", "drafts", "chopper")

    def _read_line(self) -> bytes | None:
        """None for a line that is never finished, and nothing for one that is too long."""
        read, line, length = self._port.read, self._line, 0
        while True:
            byte = read(_HALF_LINE_MS)
            if byte == CR:
                return bytes(line[:length]) if length <= _LONGEST_LINE else b""
            if byte == NOTHING:
                return None
            if byte == COMMAND_START:
                length = 0
                continue
            if length < _LONGEST_LINE:
                line[length] = byte
            length += 1

    def _run(self, name: str, arguments: list[str]) -> object:
        handler = _COMMANDS.get(name)
        if handler is None:
            raise CommandError(f"there is no command {words.quoted(name)}")
        if name in _OPEN_ENDED:
            return handler(self, arguments)
        wanted = _ARGUMENTS.get(name, "").split()
        words.expect(arguments, " ".join([name] + wanted), len(wanted))
        return handler(self, *arguments)

    def _do_id(self) -> object:
        instrument = self._instrument
        return {
            "product": "sixport",
            "protocol": PROTOCOL,
            "firmware": VERSION,
            "micropython": "%d.%d.%d" % tuple(sys.implementation.version[:3]),
            "serial": binascii.hexlify(machine.unique_id()).decode(),
            "converter": instrument.settings["converter"],
            "source": instrument.settings["source"],
            "law": instrument.laws is not None,
            "calibration": instrument.calibration is not None,
            "settings_damaged": bool(instrument.settings_problems),
            "options": _OPTIONS,
        }

    def _do_status(self) -> object:
        instrument, source = self._instrument, self._instrument.source
        fault = instrument.converter_fault(self._listener.tick)
        sampler = None if fault else instrument.sampler()
        gc.collect()
        return {
            "converter_fault": fault,
            "converter_crc_errors": sampler.converter.crc_errors if sampler else 0,
            "converter_impostor": sampler.converter.impostor if sampler else "",
            "full_scale_v": sampler.full_scale_v if sampler else 0,
            "zero_v": sampler.zero_v() if sampler else [0] * 4,
            "zero_fault": instrument.zero_fault,
            "frequency_hz": source.frequency_hz,
            "source_on": source.on,
            "locked": source.locked(),
            "level_dbm": source.level_dbm,
            "band": source.band,
            "phase": source.phase,
            "heap_free": gc.mem_free(),
            "unsaved": instrument.unsaved(),
            "problems": instrument.problems(),
        }

    def _do_settings(self) -> object:
        return self._instrument.settings

    def _do_set(self, name: str, value: str) -> object:
        self._instrument.set(name, value)
        return {name: self._instrument.settings[name]}

    def _do_defaults(self) -> object:
        self._instrument.configure(settings.defaults())
        return self._instrument.settings

    def _do_save(self) -> object:
        self._instrument.save()
        return {}

    def _do_stop(self) -> object:
        return {}

    def _do_freq(self, word: str) -> object:
        source = self._instrument.source
        source.tune(words.hertz(word))
        return {"frequency_hz": source.frequency_hz, "locked": source.locked(), "band": source.band}

    def _do_level(self, word: str) -> object:
        self._instrument.source.set_level(settings.parse("level_dbm", word))
        return {"level_dbm": self._instrument.source.level_dbm}

    def _do_source(self, word: str) -> object:
        self._instrument.source.switch(words.one_of(word, "source", ("on", "off")) == "on")
        return {"source_on": self._instrument.source.on}

    def _do_phase(self, word: str) -> object:
        self._instrument.source.set_phase(words.integer(word, "phase", 0, 7))
        return {"phase": self._instrument.source.phase}

    def _do_zero(self) -> object:
        self._instrument.zero(self._listener.tick)
        return {"zero_v": self._instrument.sampler().zero_v()}

    def _do_read(self, options: list[str]) -> object:
        return self._measure("read", options)

    def _do_stream(self, options: list[str]) -> object:
        return self._measure("stream", options)

    def _do_sweep(self, arguments: list[str]) -> object:
        source = self._instrument.source
        if arguments[:1] == ["list"]:
            if not self._listed_hz:
                raise StateError("the list of frequencies is empty; send 'points' first")
            for piece in self._listed_hz:
                source.check(min(piece))
                source.check(max(piece))
            listed_hz = (hz for piece in self._listed_hz for hz in piece)
            return self._measure("sweep", listed_hz, arguments[1:])
        words.expect(arguments[:3], "sweep START STOP POINTS, or sweep list", 3)
        return self._measure("sweep", source.steps(*arguments[:3]), arguments[3:])

    def _do_points(self, arguments: list[str]) -> object:
        words.expect(arguments[:1], "points INDEX HZ HZ ...", 1)
        index = words.integer(arguments[0], "the index", 0, sum(map(len, self._listed_hz)))
        added_hz = [words.hertz(word) for word in arguments[1:]]
        for frequency_hz in added_hz:
            self._instrument.source.check(frequency_hz)
        if index + len(added_hz) > _MOST_LISTED:
            raise CommandError(f"the list holds at most {_MOST_LISTED} frequencies")
        whole, rest = divmod(index, _LIST_PIECE)
        tail_hz = (list(self._listed_hz[whole][:rest]) if rest else []) + added_hz
        self._listed_hz[whole:] = [
            array("q", tail_hz[at : at + _LIST_PIECE]) for at in range(0, len(tail_hz), _LIST_PIECE)
        ]
        return {"points": index + len(added_hz)}

    def _do_law(self, arguments: list[str]) -> object:
        return self._upload(["law"] + arguments)

    def _do_cal(self, arguments: list[str]) -> object:
        return self._upload(["cal"] + arguments)

    def _upload(self, line: list[str]) -> object:
        if self._uploads is None:
            self._uploads = heap.load("uploads").Uploads(self._instrument)
        return self._uploads.run(line)

    def _measure(self, how: str, *arguments: object) -> object:
        job: Job = heap.load("job").Job(self._instrument, self._listener, self._frames)
        getattr(job, how)(*arguments)
        reply = {"samples": self._frames.sequence, "stopped": False}
        if job.pick_up:
            reply["pick_up"] = True
        return reply


_COMMANDS = words.commands(Remote)
