"""`sixport sim`."""

import os
import signal
import sys
import time
from contextlib import suppress

import click

from sixport.cli.options import warn
from sixport.core.units import parse_quantity
from sixport.errors import InputError, SixportError
from sixport.instrument import simulated
from sixport.instrument.ports import chosen_timeout
from sixport.standards.presets import PRESETS as KITS
from sixport_sim import LOADS, PRESETS, Bench
from sixport_sim.board import PtyServer

_OTHER_LOADS = {
    "pad_short": "the default kit's standard of that name; also pad_open",
    "short+50ps": "any load behind a delay and a pad: also short 50ps, open+150ps+3dB",
    "0.5@45": "a reflection: its magnitude, and its angle in degrees",
    "75+j20ohm": "an impedance",
    "FILE.s1p": "port 1 of a Touchstone file",
    "warm 10": "no load: the board gets 10 K warmer; warm -5 cools it",
}


@click.command("sim")
@click.option(
    "--load",
    default=simulated.DEFAULT_LOAD,
    show_default=True,
    help="What is connected at first: a name, 0.5@45, 75+j20ohm or a Touchstone file.",
)
@click.option(
    "--preset",
    metavar="NAME|FILE",
    help=f"The junction: {', '.join(PRESETS)}, or a file from `sixport design sampled-line`.",
)
@click.option("--converter", type=click.Choice(["ads131m04", "ads1115", "ads1015", "pico"]))
@click.option("--pickup", metavar="DBM", help="A transmitter that the test port receives: -20dBm.")
@click.option("--filters", type=click.Choice(["pins", "board"]), help="Which filters are fitted.")
@click.option("--seed", metavar="N", help="Chooses the noise.")
@click.option("--unit", metavar="N", help="Chooses the diodes: another board of the same design.")
def command(load: str, **choices: str | None) -> None:
    """Serve a simulated board on a serial port, until Ctrl-C.

    The first line printed is the port's name: open it in a serial terminal, or give it as --port.
    To connect another load, type it here and press Enter; `help` lists the loads. `warm 10` makes
    the board 10 K warmer.
    """
    if not hasattr(os, "openpty"):
        raise InputError("this system has no pseudo-terminals; use `--port sim` in each command")
    options = {name: value for name, value in choices.items() if value is not None}
    # No program at the far end can turn the dial of a manual source.
    board, _ = simulated.prepare(load, options | {"source": "adf4351"}, None, chosen_timeout(None))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # or reading would stop a background job
    with PtyServer(board) as server, suppress(KeyboardInterrupt):
        click.echo(server.port)
        click.echo(f"Connected: {load}. Type another load, or help. Ctrl-C stops.", err=True)
        while (line := _next_line().strip()) not in ("quit", "exit"):
            with server.lock:
                _obey(line, board.bench)


def _next_line() -> str:
    """The next line typed. If the input is closed, or we are in the background, this waits."""
    while True:
        with suppress(OSError):
            if sys.stdin and (line := sys.stdin.buffer.readline(4096)):
                return line.decode(errors="replace")
        time.sleep(0.5)


def _obey(line: str, bench: Bench) -> None:
    load = line.removeprefix("connect ").removeprefix("load ")
    if line in ("help", "?"):
        described = {name: text for name, (text, _) in LOADS.items()} | _OTHER_LOADS
        for name, text in described.items():
            click.echo(f"  {name:<13} {text}", err=True)
    elif line:
        try:
            if line.split()[0] == "warm":
                bench.warm(parse_quantity(line.removeprefix("warm").strip() or "10", "K"))
                click.echo(f"The board is at {bench.temperature_c:g} °C.")
            else:
                _connect(load, bench)
                click.echo(f"Connected: {load}")
        except (SixportError, ValueError) as error:
            warn(str(error))


def _connect(load: str, bench: Bench) -> None:
    """A load of the simulator's, or a standard as `calibrate` names or defines it."""
    kit = KITS["default"]
    if load not in LOADS and load in (standard.name for standard in kit.standards):
        bench.connect(kit[load].reflection)
    else:
        simulated.connect_load(bench, load)
