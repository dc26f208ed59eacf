"""The USB serial link, and the turns that the host and the firmware take at running.

The firmware has a thread of its own, but only as a coroutine: the two never run at once, so a run
is repeatable, and virtual time passes only when the host asks for it.
"""

import math
import threading
from collections.abc import Callable, Iterable

from sixport_sim.board.flash import PowerCut
from sixport_sim.chips import Clock

_CTRL_C = 3
_PICO_BYTES = 256
_BUFFERED_BYTES = 4096 + _PICO_BYTES  # by the host's driver, and by the Pico
_WRITE_TIMEOUT_US = 500_000
_CALL_US = 10


class Console:
    """Runs `program` for one spell of power."""

    def __init__(self, clock: Clock, program: Callable[["Console"], None]) -> None:
        self.to_host = bytearray()
        self.to_board = bytearray()
        self.powered = True
        self.interruptible = True
        self.idle = False
        self.dtr = True
        self.corrupt: Callable[[bytes], bytes] | None = None
        self._clock = clock
        self._interrupted = False
        self._until_us = self._wanted = 0.0
        self._to_idle = False
        self._failure: BaseException | None = None
        self._board_turn, self._host_turn = threading.Semaphore(0), threading.Semaphore(0)
        self._thread = threading.Thread(target=self._live, args=(program,), daemon=True)
        self._thread.start()

    # The host's side.

    def run(self, duration_us: float, wanted: float = math.inf, *, to_idle: bool = False) -> None:
        """Lets the firmware run for a time, or until `wanted` bytes wait for the host."""
        if not self.powered or len(self.to_host) >= wanted:
            return
        self._until_us, self._wanted = self._clock.now_us + duration_us, wanted
        self._to_idle = to_idle
        self._board_turn.release()
        try:
            self._host_turn.acquire()
        except KeyboardInterrupt:  # the firmware must be at rest before the host goes on
            self._until_us = 0.0
            self._host_turn.acquire(timeout=1)
            raise
        if self._failure:
            failure, self._failure = self._failure, None
            raise failure

    def send(self, data: bytes) -> None:
        if self.interruptible and _CTRL_C in data:
            self._interrupted = True
            self.to_board.clear()
            data = data.rpartition(bytes([_CTRL_C]))[2]
        self.to_board += data

    def power_off(self, *, wait: bool = True) -> None:
        self.powered = False
        self._board_turn.release()
        if wait:
            self._thread.join()

    # The firmware's side.

    def poll(self, wait_ms: int) -> Iterable[int]:
        """Like `ipoll`: something to loop over if there is input."""
        clock = self._clock
        clock.now_us += _CALL_US
        end_us = math.inf if wait_ms < 0 else clock.now_us + 1000 * wait_ms
        self._checkpoint()
        while not self.to_board:
            if clock.now_us >= end_us:
                return ()
            self.idle = wait_ms < 0
            if self.idle and self._to_idle:
                self._until_us = clock.now_us
            self._wait(end_us)
            self.idle = False
        return (1,)

    def readinto(self, into: bytearray) -> int:
        for index in range(len(into)):
            if not self.to_board:
                self.poll(-1)
            into[index] = self.to_board.pop(0)
        return len(into)

    def write(self, data: bytes) -> int:
        """Blocks for half a second, and then comes back short, if the host is not reading.

        With DTR low it succeeds and keeps only the latest bytes, as MicroPython does from 1.24.
        """
        self._clock.now_us += _CALL_US + len(data)
        if not self.dtr:
            self.to_host[:] = (self.to_host + data)[-_PICO_BYTES:]
            return len(data)
        end_us, sent = self._clock.now_us + _WRITE_TIMEOUT_US, 0
        while True:
            part = bytes(data[sent : sent + max(_BUFFERED_BYTES - len(self.to_host), 0)])
            self.to_host += self.corrupt(part) if self.corrupt and part else part
            sent += len(part)
            if sent == len(data) or self._clock.now_us >= end_us:
                return sent
            self._wait(end_us)

    def print(self, *parts: object, end: str = "\n") -> None:
        self.write((" ".join(map(str, parts)) + end).replace("\n", "\r\n").encode())

    def _wait(self, end_us: float) -> None:
        if len(self.to_host) < self._wanted:
            self._clock.now_us = max(self._clock.now_us, min(end_us, self._until_us))
        self._checkpoint()

    def _checkpoint(self) -> None:
        if self.powered and (
            self._clock.now_us >= self._until_us or len(self.to_host) >= self._wanted
        ):
            self._host_turn.release()
            self._board_turn.acquire()
        if not self.powered:
            raise PowerCut
        if self._interrupted:
            self._interrupted = False
            raise KeyboardInterrupt

    def _live(self, program: Callable[["Console"], None]) -> None:
        self._board_turn.acquire()
        try:
            if self.powered:
                program(self)
        except PowerCut:
            pass
        except BaseException as failure:
            self._failure = failure
        self.powered = False
        self._host_turn.release()
