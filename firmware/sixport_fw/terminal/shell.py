"""The prompt, and the source's commands. The others are loaded when they are typed."""

from sixport_fw import VERSION, heap, settings, words
from sixport_fw.errors import CommandError, Fault, HostGone, Stopped
from sixport_fw.flags import UNFILTERED
from sixport_fw.instrument import Instrument
from sixport_fw.port import Port
from sixport_fw.terminal import text
from sixport_fw.terminal.editor import Editor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sixport_fw.terminal.meter import Meter

_PROMPT = "sixport> "
_ELSEWHERE = {
    "read": "readout",
    "sweep": "sweeping",
    "live": "live",
    "calibrate": "guided",
    "cal": "listing",
    "help": "setup",
    "settings": "setup",
    "set": "setup",
    "save": "setup",
    "defaults": "setup",
    "status": "setup",
}
_MEASURING = ("read", "sweep", "live", "calibrate")
_SELDOM_USED = (
    "terminal.guided",
    "terminal.standards",
    "drafts",
    "five_standard",
    "candidates",
    "rows",
    "terminal.setup",
    "terminal.typical",
    "terminal.sweeping",
    "terminal.chart",
    "terminal.band",
    "terminal.match",
    "terminal.live",
    "terminal.readout",
    "terminal.listing",
)


class Shell:
    """A method `_do_NAME` takes the command's arguments."""

    def __init__(self, instrument: Instrument, port: Port, make_room: Callable[[], None]) -> None:
        self.instrument = instrument
        self.port = port
        self.editor = Editor(port)
        self._make_room = make_room
        self._meter: Meter | None = None
        self._greeted = False

    def meter(self) -> Meter:
        meter: Meter = self._meter or heap.load("terminal.meter").Meter(self.instrument, self.port)
        self._meter = meter
        return meter

    def show_notes(self) -> None:
        for note in self.meter().notes():
            text.wrapped(self.port, "Note: " + note)

    def key(self, byte: int) -> None:
        try:
            line = self.editor.feed(byte)
            if line is None:
                return
            self._greet(line)
            self._run(line.lower().split())
        except HostGone:
            raise
        except (Stopped, KeyboardInterrupt) as stop:
            self.instrument.recover(stop)
            self.editor.clear()
            self.port.say("\nStopped." if isinstance(stop, KeyboardInterrupt) else "Stopped.")
        except Exception as error:
            self.instrument.recover(error)
            cause = (
                str(error) if isinstance(error, Fault) else f"a fault in the firmware: {error!r}"
            )
            text.wrapped(self.port, "error: " + cause)
        self.port.show(_PROMPT)

    def _greet(self, line: str) -> None:
        """The start-up banner is usually gone before a terminal is opened."""
        if not self._greeted:
            self._greeted = True
            if not line.strip():
                self.port.say(f"This is sixport {VERSION}. Type 'help' for the commands.")
            self.show_problems()

    def show_problems(self) -> None:
        for problem in self.instrument.problems():
            text.wrapped(self.port, "WARNING: " + problem)

    def _run(self, line: list[str]) -> None:
        if not line:
            return
        name = "help" if line[0] == "?" else line[0]
        if name in _ELSEWHERE:
            self._make_room()
            if name in _MEASURING:  # what stays comes first, so as not to lie among what goes
                heap.load("gamma")
                self.meter()
            try:
                getattr(heap.load("terminal." + _ELSEWHERE[name]), "do_" + name)(self, line[1:])
            finally:
                heap.drop(*_SELDOM_USED)
                if self._meter:
                    self._meter.rest()
        elif name in _COMMANDS:
            _COMMANDS[name](self, line[1:])
        else:
            raise CommandError(f"there is no command {words.quoted(name)}; 'help' lists them")

    def _do_freq(self, arguments: list[str]) -> None:
        if arguments:
            self.instrument.set("frequency_hz", words.with_units(words.joined(arguments)))
        self.show_frequency()

    def show_frequency(self) -> None:
        source = self.instrument.source
        state = "as you have set it" if source.manual else "off"
        if source.locked() is not None:
            state = "locked" if source.locked() else "NOT LOCKED"
        self.port.say(f"{words.hertz_text(source.frequency_hz)}, {state}")
        wanted = source.filter_wanted(source.frequency_hz)
        if source.flags() & UNFILTERED:
            self.port.say("WARNING: no filter serves this frequency, so harmonics will pass.")
        elif wanted:
            self.port.say("Please " + wanted + ".")
            source.fitted_band = source.band

    def _do_level(self, arguments: list[str]) -> None:
        source = self.instrument.source
        if arguments:
            source.set_level(settings.parse("level_dbm", words.joined(arguments)))
            self.instrument.settings["level_dbm"] = source.level_dbm
        self.port.say("The source is manual." if source.manual else f"{source.level_dbm} dBm")

    def _do_source(self, arguments: list[str]) -> None:
        source = self.instrument.source
        if arguments:
            words.expect(arguments, "source on|off", 1)
            source.switch(words.one_of(arguments[0], "source", ("on", "off")) == "on")
        state = "manual" if source.manual else "on" if source.on else "off"
        self.port.say(f"The source is {state}.")

    def _do_phase(self, arguments: list[str]) -> None:
        if arguments:
            words.expect(arguments, "phase 0 to 7", 1)
            self.instrument.source.set_phase(words.integer(arguments[0], "phase", 0, 7))
        self.port.say(f"The phase switch is at {self.instrument.source.phase}.")

    def _do_zero(self, arguments: list[str]) -> None:
        words.expect(arguments, "zero")
        if self.instrument.source.manual and self.editor.ask("Turn the source off, then Enter: "):
            raise Stopped
        self.instrument.zero(self.meter().tick)
        offsets = [text.quantity(v, "V") for v in self.instrument.sampler().zero_v()]
        self.port.say("Offsets: " + ", ".join(offsets))


_COMMANDS = words.commands(Shell)
