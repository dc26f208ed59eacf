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


class Listener:
    """Any byte but the `harmless` ones raises Stopped. If `leased`, so does a long silence."""

    def __init__(self, port: Port, frames: Frames) -> None:
        self._port = port
        self._frames = frames
        self._heard_ms = time.ticks_ms()
        self.harmless: tuple[int, ...] = (GO_ON, ASK_AGAIN, CR)
        self.leased = False

    def tick(self) -> None:
        self._listen(0)

    def ask(self, question: dict[str, Any]) -> None:
        while self._listen(0) != NOTHING:  # a `+` sent twice must not answer this question too
            pass
        answer = ASK_AGAIN
        while answer != GO_ON:
            if answer == ASK_AGAIN:
                self._frames.send("A", question)
            answer = self._listen(100)

    @micropython.native
    def _listen(self, wait_ms: int) -> int:
        """With DTR low a write vanishes and seems to succeed, so only silence shows a host gone."""
        self._frames.keep_alive()
        byte = self._port.read(wait_ms)
        if byte == NOTHING:
            if self.leased and time.ticks_diff(time.ticks_ms(), self._heard_ms) > _LEASE_MS:
                raise Stopped
        elif byte in self.harmless:
            self._heard_ms = time.ticks_ms()
        else:
            self._port.unread(byte)
            raise Stopped
        return byte
