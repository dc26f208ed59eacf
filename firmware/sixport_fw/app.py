"""The main loop: a `$` starts a client's command, and anything else is typed at the terminal."""

from sixport_fw import VERSION, heap
from sixport_fw.errors import HostGone
from sixport_fw.instrument import Instrument
from sixport_fw.listener import ASK_AGAIN, GO_ON
from sixport_fw.port import COMMAND_START, FOREVER, Port
from sixport_fw.remote import Remote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.terminal.shell import Shell

_BANNER = f"sixport firmware {VERSION}. Type help."
_ECHO_GAP_MS = 30  # longer than USB holds a byte back, and shorter than anyone types
_ECHOED_ENDS = tuple(b"\r^MJ")  # a line's end comes back as itself, or as ^M or ^J
_SURELY_ECHO = 4  # letters: no command begins "sixp"


class App:
    def __init__(self) -> None:
        self.port = Port()
        self.instrument = Instrument()
        self._remote = Remote(self.instrument, self.port)
        self._shell: Shell | None = None
        self._client_spoke_last = False
        self._unheard = True

    def step(self) -> None:
        """Waits for a byte, and does all that follows from it."""
        byte = self.port.read(FOREVER)
        first, self._unheard = self._unheard, False
        if first and byte == ord(_BANNER[0]):
            self._skip_echo()
        elif byte == COMMAND_START:
            if self._shell:
                self._shell.editor.clear()
            self._client_spoke_last = True
            self._remote.serve()
        elif not (self._client_spoke_last and byte in (GO_ON, ASK_AGAIN)):  # else: a late answer
            self._type(byte)

    def _type(self, byte: int) -> None:
        self._client_spoke_last = False
        if self._shell is None:
            shell: type[Shell] = heap.load("terminal.shell").Shell
            self._shell = shell(self.instrument, self.port, self._remote.make_room)
        self._shell.key(byte)

    def _skip_echo(self) -> None:
        """The banner waits until the port is opened, and a port that still echoes sends it back."""
        matched, byte = 1, self.port.read(_ECHO_GAP_MS)
        while matched < len(_BANNER) and byte == ord(_BANNER[matched]):
            matched, byte = matched + 1, self.port.read(_ECHO_GAP_MS)
        while matched == len(_BANNER) and byte in _ECHOED_ENDS:
            byte = self.port.read(_ECHO_GAP_MS)
        self.port.unread(byte)
        for letter in _BANNER[:matched] if matched < _SURELY_ECHO else "":
            self._type(ord(letter))


def run() -> None:
    """Runs until Ctrl-C, which leaves MicroPython's REPL so that the board can be flashed."""
    heap.grow_name_table()
    app = App()
    print(_BANNER)
    try:
        while True:
            try:
                app.step()
            except HostGone:
                pass
    except KeyboardInterrupt:
        print("\nThis is MicroPython's own prompt. Ctrl-D starts the instrument again.")
