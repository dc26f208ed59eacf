"""A sweep that needs a hand: the next filter, or the next frequency of a manual source."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from sixport.errors import InstrumentError
from sixport.instrument.frames import ASK, BUSY, Frame


@dataclass(frozen=True)
class Pause:
    """What the board has stopped to ask for.

    Attributes:
        wants: "filter", or "frequency" for a manual source.
        message: the request, as a sentence for the user.
        frequency_hz: of the next point.
        band: the number of the filter, or None.
    """

    wants: Literal["filter", "frequency"]
    message: str
    frequency_hz: float
    band: int | None


Ask = Callable[[Pause], object]


def ask_at_terminal(pause: Pause) -> None:
    """Put the request on stderr, and wait for Enter."""
    request = pause.message[:1].upper() + pause.message[1:]
    print(f"{request}, then press Enter: ", end="", file=sys.stderr, flush=True)
    try:
        answered = bool(sys.stdin and sys.stdin.readline())
    except (OSError, ValueError):
        answered = False
    if not (answered and sys.stdin.isatty()):
        print(file=sys.stderr)
    if not answered:
        raise InstrumentError(
            f"the sweep paused for the next {pause.wants}, and there is no input to say when; "
            "run it in a terminal, or give `connect` an `ask` function"
        )


class Questions:
    """Answers the questions of one command, each exactly once, over a link that may lose either.

    A second go-ahead could be taken as the answer to the next question, and the sweep would go on
    with the wrong filter. So it is sent again only when the first has provably been lost.
    """

    def __init__(self, ask: Ask, write: Callable[[bytes], None]) -> None:
        self._ask = ask
        self._write = write
        self._answered: tuple[int, bytes] | None = None
        self._probes = 0  # requests to repeat the question, since the last go-ahead
        self._echoes = 0  # repeats that may have set out before the last go-ahead arrived

    def attend(self, frame: Frame) -> None:
        """Take each frame of the command in turn; a new question is put to `ask`, and answered."""
        if frame.kind == BUSY:
            self._write(b"?")
            self._probes += 1
        elif frame.kind == ASK and (frame.sequence, frame.payload) != self._answered:
            body = frame.body()
            self._ask(Pause(body["ask"], body["message"], body["frequency_hz"], body.get("band")))
            self._answered = (frame.sequence, frame.payload)
            self._go_ahead()
        elif frame.kind == ASK and self._echoes:
            self._echoes -= 1
        elif frame.kind == ASK:
            self._go_ahead()

    def _go_ahead(self) -> None:
        self._write(b"+")
        self._echoes, self._probes = self._echoes + self._probes, 0
