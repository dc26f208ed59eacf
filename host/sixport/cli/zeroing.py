"""The prompts for zeroing a board whose source it cannot switch off by itself."""

import sys

import click

from sixport.cli.dialogue import at_terminal
from sixport.cli.progress import sweep_progress
from sixport.instrument import Instrument
from sixport.workflows.measuring import zero_board
from sixport.workflows.operating import Operator


def terminal_operator() -> Operator:
    """Shows a progress bar, and asks on stderr if anybody is at the keyboard."""
    if at_terminal():
        return Operator(ask=_ask, progress=sweep_progress)
    return Operator(progress=sweep_progress)


def zero_if_needed(instrument: Instrument) -> None:
    """Have a manual source turned off for a moment; with nobody there to do it, warn."""
    zero_board(instrument, terminal_operator())


def _ask(request: str) -> None:
    click.echo(f"{request}, then press Enter: ", nl=False, err=True)  # stdout may be a pipe
    sys.stdin.readline()
