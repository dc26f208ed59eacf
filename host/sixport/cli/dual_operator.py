"""The prompts of `sixport dual`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import click

from sixport.cli.dialogue import Dialogue, at_terminal
from sixport.cli.options import warn
from sixport.cli.progress import sweep_progress
from sixport.cli.resuming import resumable
from sixport.core.arrays import Real
from sixport.errors import InputError
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.dual import Pair, connect_pair, is_simulated_pair
from sixport.workflows import DualSteps, KeptSweeps, Operator


def open_pair(ports: Sequence[str]) -> Pair:
    """The pair that `--port` names."""
    if len(ports) != 2 and not (len(ports) == 1 and is_simulated_pair(ports[0])):
        raise InputError("give --port twice, port 1's board first; or --port sim, once")
    return connect_pair(*ports)


@contextmanager
def resumed(steps: DualSteps, out: Path, job: str, count: int, yes: bool) -> Iterator[DualSteps]:
    """`steps`, with each of its `count` sweeps kept beside `out` until the block has saved that."""
    pair = steps.pair
    serials = " ".join(board.identity.serial_number for board in pair.boards)
    kept = KeptSweeps(out, "sim" if pair.bench else serials, job, steps.frequency_hz, steps.samples)
    with resumable(kept, count, Dialogue(unattended=yes or not at_terminal())):
        yield replace(steps, kept=kept)


def prompted(
    pair: Pair, frequency_hz: Real, states: int, samples: int | None, yes: bool = False
) -> DualSteps:
    """The steps, with their prompts. `yes` never skips the connecting of real parts."""
    choices = Dialogue(unattended=yes or not at_terminal())

    def ask(request: str) -> None:
        if Dialogue(False).ask(f"{request}, then press Enter.") is None:
            what = request.removeprefix("Connect ")
            raise InputError(f"the input ended before {what} was connected; use a terminal")

    def announce(what: str) -> None:
        if choices.unattended:
            click.echo(f"Connecting {what}.")
        else:
            ask(f"Connect {what}")

    def retake(complaints: list[str]) -> bool:
        warn(*complaints)
        return choices.confirm("Take it again?", default=True, silence=False)

    operator = Operator(ask=ask, announce=announce, retake=retake, progress=sweep_progress)
    return DualSteps(pair, frequency_hz, states, samples or DEFAULT_SAMPLES, operator)
