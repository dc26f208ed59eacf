"""The one thread that talks to the board. It connects, does jobs in turn, and asks for a hand."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from sixport.errors import InstrumentError, SixportError
from sixport.instrument import Instrument, connect, simulated
from sixport.instrument.pauses import Pause
from sixport.instrument.ports import chosen_timeout, pico_ports
from sixport.web.hub import Hub

if TYPE_CHECKING:
    from sixport_sim.board import SimulatedBoard

_RETRY_S = 1.0  # between looks for a board that is not there
_REST_S = 0.4  # between turns of a routine that has nothing to do


class Interrupted(Exception):
    """Raised inside a job or a sweep that is no longer wanted."""


class Station:
    """The connection to the board on `port`, and the topics `board` and `question`.

    Attributes:
        instrument: None until a board is found. Only this thread may use it.
        simulated: the simulator's board behind it, or None.
        routine: what is done between jobs. It returns whether to go straight on.
        greet: is called for each board that is not the one before.
    """

    def __init__(self, hub: Hub, port: str | None) -> None:
        self.hub, self.port = hub, port
        self.instrument: Instrument | None = None
        self.simulated: SimulatedBoard | None = None
        self.routine: Callable[[], bool] = lambda: False
        self.greet: Callable[[Instrument], object] = lambda instrument: None
        self.questions = 0  # asked so far
        self._answers: dict[int, bool] = {}
        self._jobs: deque[Callable[[], object]] = deque()
        self._wake, self._end_job, self._end_routine = (threading.Event() for _ in range(3))
        self._ready = self._closing = self._in_job = False
        self._board: tuple[str, str] | None = None
        self._picos: list[str] | None = None
        self._thread = threading.Thread(target=self._run, name="board", daemon=True)
        self._show("connecting")

    def start(self) -> None:
        """Start the thread."""
        self._thread.start()

    def close(self) -> None:
        """Stop whatever is going on, and close the port."""
        self._closing = True
        self.interrupt()
        if self._thread.is_alive():
            self._thread.join(2 * chosen_timeout(None))
        if self.instrument:
            self.instrument.close()

    # For any thread

    def submit(self, job: Callable[[], object]) -> None:
        """Do `job` after the present sweep and the jobs before it."""
        if job not in self._jobs.copy():
            self._jobs.append(job)
        self._wake.set()

    def interrupt(self) -> None:
        """End the present sweep or job, at its next `checkpoint`."""
        self._end_job.set()
        self.interrupt_routine()

    def interrupt_routine(self) -> None:
        """End the present sweep, whose settings have changed, and leave a job alone."""
        self._end_routine.set()
        self._wake.set()

    def answer(self, number: int, go_on: bool) -> None:
        """Answer a question. A second tab's answer to it is never taken for the next one."""
        if number == self.questions:
            self._answers = {number: go_on} | self._answers
            self._wake.set()

    def look(self, simulator: bool = False) -> None:
        """Look again for a board that is missing, or take the simulator in its place."""

        def switch() -> None:
            if not self._ready:
                self._show("connecting")
                self.connect("sim" if simulator else self.port)

        self.submit(switch)

    # For the board's thread

    @property
    def jobs_wait(self) -> bool:
        """Whether a job is waiting for the present sweep to end."""
        return bool(self._jobs)

    def checkpoint(self, wait_s: float = 0.0) -> None:
        """Raise Interrupted if that was asked for. Any command cuts the wait short."""
        if wait_s > 0 and self._wake.wait(wait_s):
            self._wake.clear()
        if (self._end_job if self._in_job else self._end_routine).is_set() or self._closing:
            raise Interrupted

    def ask(self, request: str) -> None:
        """Put a request on every page, and wait until one of them says that it has been done."""
        self._answers, self.questions = {}, self.questions + 1
        self.hub.publish("question", {"number": self.questions, "text": request})
        try:
            while self.questions not in self._answers:
                self.checkpoint(_REST_S)
        finally:
            self.hub.publish("question", None)
        if not self._answers[self.questions]:
            raise Interrupted

    def connect(self, port: str | None) -> None:
        """Take the board on `port`, or else raise the reason."""
        if port is not None and simulated.is_simulated(port):
            load, options = simulated.parse_port(port)
            board, found = simulated.prepare(load, options, self._pause, chosen_timeout(None))
        else:
            board, found = None, connect(port, ask=self._pause)
        if self.instrument:
            self.instrument.close()
        self.port, self.simulated, self.instrument = port, board, found
        self._found(found)

    def _pause(self, pause: Pause) -> None:
        self.ask(pause.message)

    def _run(self) -> None:
        while not self._closing:
            for event in (self._wake, self._end_job, self._end_routine):
                event.clear()
            rest_s = _RETRY_S
            try:
                rest_s = self._turn()
            except Interrupted:
                rest_s = 0.0
            except InstrumentError as error:
                self._ready = False
                self._show("lost" if self.instrument else "missing", str(error))
            except SixportError as error:
                self.hub.notify(str(error))
            except Exception as error:  # a bug must not take the instrument away in silence
                logging.getLogger(__name__).exception("the board's thread")
                self.hub.notify(f"sixport has a fault of its own: {error!r}")
            if not (self._jobs or self._closing):
                self._wake.wait(rest_s)

    def _turn(self) -> float:
        """Do one thing, and say how long to rest."""
        self._in_job = bool(self._jobs)
        if self._in_job:
            self._jobs.popleft()()
            return 0.0
        if self._ready and self.instrument:
            if self.routine():
                return 0.0
            self.instrument.identity  # noqa: B018  (an idle board is missed too, when it goes)
            return _REST_S
        self._find()
        return 0.0 if self._ready else _RETRY_S

    def _find(self) -> None:
        if self.instrument:
            with suppress(InstrumentError):
                self.instrument.reconnect()
                return self._found(self.instrument)
            self.instrument.close()
        # Greeting a Pico interrupts it, so one that did not answer is left alone from then on.
        if not self.simulated and (picos := pico_ports()) != self._picos:
            self._picos = picos
            if picos or not self.instrument:  # a board that has come back may have a new name
                self.connect(self.port)

    def _found(self, instrument: Instrument) -> None:
        board = instrument.identity.serial_number, "simulated" if self.simulated else "real"
        if board != self._board:
            self.greet(instrument)
        self._board, self._ready = board, True
        self._show("ready")

    def _show(self, state: str, message: str = "") -> None:
        document = {"state": state, "message": message, "simulated": bool(self.simulated)}
        port = self.instrument.port if self.instrument else self.port
        self.hub.publish("board", document | {"port": port})
