"""The client's side of a running command: busy frames and questions out, and answers in."""

import time

import micropython
from micropython import const

from sixport_fw.errors import Stopped
from sixport_fw.frames import Frames
from sixport_fw.port import CR, NOTHING, Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

GO_ON = const(43)  # +
ASK_AGAIN = const(63)  # ?
_LEASE_MS = const(5000)
_SAMPLES_A_LOOK = const(8)  # at the clock, while samples flow


class Listener:
    """Any byte but the `harmless` ones raises Stopped. If `leased`, so does a long silence."""

    def __init__(self, port: Port, frames: Frames) -> None:
        self._port = port
        self._frames = frames
        self._heard_ms = time.ticks_ms()
        self.harmless: tuple[int, ...] = (GO_ON, ASK_AGAIN, CR)
        self.leased = False
        self._sequence = 0

    def ask(self, question: dict[str, Any]) -> None:
        while self.tick() != NOTHING:  # a `+` sent twice must not answer this question too
            pass
        answer = ASK_AGAIN
        while answer != GO_ON:
            if answer == ASK_AGAIN:
                self._frames.send("A", question)
            answer = self.tick(100)

    @micropython.native
    def tick(self, wait_ms: int = 0) -> int:
        """Returns what came. Just after a sample no busy frame is due, so the clock can wait."""
        byte = self._port.read(wait_ms)
        if byte != NOTHING:
            if byte not in self.harmless:
                self._port.unread(byte)
                raise Stopped
            self._heard_ms = time.ticks_ms()
        sequence = self._frames.sequence
        if sequence == self._sequence or not sequence % _SAMPLES_A_LOOK:
            self._look_at_clock()
        self._sequence = sequence
        return byte

    def _look_at_clock(self) -> None:
        """With DTR low writes seem to succeed, so only silence shows that the host has gone.

        This must stay bytecode. Only at a branch in bytecode does MicroPython act on Ctrl-C, and
        the rest of a stream's loop is native.
        """
        self._frames.keep_alive()
        if self.leased and time.ticks_diff(time.ticks_ms(), self._heard_ms) > _LEASE_MS:
            raise Stopped
