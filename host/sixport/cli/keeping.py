"""What every command does so that no work is lost, however it ends."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from sixport.errors import SixportError
from sixport.files.ledger import Ledger, keeping

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # those that this system has
_GRACE_S = 10.0  # to save what there is: a terminal that closes sends its signal twice
_MOST_DISAGREEING = 0.5  # of a calibration's points, as in a six-port's verdict


class Ending:
    """Turns each request to end into a KeyboardInterrupt, and ignores its echoes.

    Attributes:
        status: the exit status that shells expect for the signal that came.
    """

    def __init__(self) -> None:
        self.status = 128 + signal.SIGINT
        self._asked_s: float | None = None

    @property
    def asked(self) -> bool:
        """Whether a signal has come."""
        return self._asked_s is not None

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Handle the signals inside, except any that is ignored, as `nohup` arranges."""
        with ExitStack() as stack:
            for name in _SIGNALS * (threading.current_thread() is threading.main_thread()):
                number = getattr(signal, name, None)
                if number and signal.getsignal(number) not in (signal.SIG_IGN, None):
                    stack.callback(signal.signal, number, signal.signal(number, self._interrupt))
            yield

    def _interrupt(self, number: int, _: object) -> None:
        if self._asked_s is None or time.monotonic() - self._asked_s > _GRACE_S:
            self._asked_s, self.status = time.monotonic(), 128 + number
            raise KeyboardInterrupt


def new_ledger() -> Ledger:
    """The ledger of a command that is about to run."""
    return Ledger(_is_sound)


@contextmanager
def rescuing(ledger: Ledger) -> Iterator[None]:
    """Keep `ledger`. If the command fails, write the readings that it has not saved."""
    with keeping(ledger):
        try:
            yield
        except BaseException:
            if ledger.unsaved and ledger.outputs:
                _write_readings(ledger)
            raise


def partial_name(path: Path) -> Path:
    """Where the result of a sweep that was cut short goes: z.partial.csv for z.csv."""
    return path.with_stem(f"{path.stem}.partial")


def _write_readings(ledger: Ledger) -> None:
    from sixport.files.readings import save_readings

    sweeps, out = list(ledger.unsaved), ledger.outputs[0]
    labels = [label for label, _ in sweeps]
    names = []
    for k, (label, readings) in enumerate(sweeps, 1):
        number = f"{k}" * (labels.count(label) > 1)
        names.append(f"{out.stem}.{label or 'readings'}{number}.partial.csv")
        for folder in (out.parent, Path(), Path.home()):  # the first may be what has failed
            try:
                save_readings(folder / names[-1], readings)
            except SixportError:
                continue
            click.echo(f"The raw readings so far are kept in {folder / names[-1]}.")
            break


def _is_sound(path: Path) -> bool:
    """False for a calibration that must not be used, and for a file that cannot be read."""
    import warnings

    from sixport.files.any_file import load
    from sixport.reflectometer import Calibration
    from sixport.views.listing import is_bad

    try:
        with warnings.catch_warnings(action="ignore"):
            held: Any = load(path)
    except SixportError:
        return False
    if isinstance(held, Calibration):
        return not is_bad(held)
    if not hasattr(held, "trusted"):
        return True
    disagreeing = ["standards disagree" in words for words in held.flag_words]
    return bool(held.trusted.any()) and sum(disagreeing) <= _MOST_DISAGREEING * len(disagreeing)
