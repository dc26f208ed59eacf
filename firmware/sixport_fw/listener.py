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
_TICKS_A_LOOK = const(16)  # at the clock, which would slow a stream


class Listener:
    """Any byte but the `harmless` ones raises Stopped. If `leased`, so does a long silence."""

    def __init__(self, port: Port, frames: Frames) -> None:
        self._port = port
        self._frames = frames
        self._heard_ms = time.ticks_ms()
        self.harmless: tuple[int, ...] = (GO_ON, ASK_AGAIN, CR)
        self.leased = False
        self._ticks = 0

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
        """Returns what came. With DTR low writes seem to succeed, so only silence shows no host."""
        self._frames.keep_alive()
        byte = self._port.read(wait_ms)
        if byte == NOTHING:
            self._ticks = ticks = (self._ticks + 1) % _TICKS_A_LOOK
            if not ticks and self.leased and self._silent_ms() > _LEASE_MS:
                raise Stopped
        elif byte in self.harmless:
            self._heard_ms = time.ticks_ms()
        else:
            self._port.unread(byte)
            raise Stopped
        return byte

    def _silent_ms(self) -> int:
        return time.ticks_diff(time.ticks_ms(), self._heard_ms)
