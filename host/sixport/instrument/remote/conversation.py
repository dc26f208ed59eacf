"""From a client's bytes to its commands, in bounded memory whatever it sends."""

import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

MAX_LINE_BYTES = 2048
_HTTP_REQUEST = re.compile(rb"(GET|POST|HEAD|PUT|OPTIONS) /")


class Session(Protocol):
    """One client's side of a remote protocol."""

    def handle(self, line: bytes) -> None:
        """Act on one line, which comes without its ending."""

    def overlong(self) -> None:
        """A line that was too long has ended, and has been dropped."""


class Conversation:
    """Cuts bytes into lines for a session. CR, LF and CRLF each end one; a lone LF is nothing."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._line = b""

    def feed(self, data: bytes) -> None:
        """Take the client's next bytes, and hand each finished line to the session."""
        for line in self._lines(data):
            if _HTTP_REQUEST.match(line):
                # Any web page can make a browser post text to a port on this machine.
                raise ConnectionAbortedError("this is not a web server")
            if len(line) > MAX_LINE_BYTES:
                self._session.overlong()
            else:
                self._session.handle(line)

    def _lines(self, data: bytes) -> Iterator[bytes]:
        for piece, end in re.findall(rb"([^\r\n]*)([\r\n]|\Z)", data):
            self._line = (self._line + piece)[: MAX_LINE_BYTES + 1]
            if end == b"\r" or (end and self._line):
                line, self._line = self._line, b""
                yield line


def accepts(action: Callable[..., object], arguments: Sequence[str]) -> bool:
    """Whether a command's function takes this many arguments."""
    try:
        inspect.signature(action).bind(*arguments)
    except TypeError:
        return False
    return True
