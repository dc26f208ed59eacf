"""`sixport serve`."""

import ipaddress
import os
import signal
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

import click

from sixport.cli.drift import drift_options
from sixport.cli.options import Parsed, port_option, warn
from sixport.cli.sweeps import cal_option, given_calibration, last_calibration
from sixport.cli.zeroing import zero_if_needed
from sixport.errors import InputError
from sixport.instrument import connect
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.remote import Analyser, NanoVnaSession, PtyServer, ScpiSession, TcpServer
from sixport.instrument.remote.analyser import MAX_SAMPLES
from sixport.instrument.remote.saver import find_saver, running_saver
from sixport.reflectometer.measurement.drifted import Tracking

SCPI_PORT, NANOVNA_PORT = 5025, 5026
Place = int | str


def _place(text: str) -> Place:
    if text.lower() == "pty":
        return "pty"
    if not (text.isascii() and text.isdecimal() and len(text) < 6 and int(text) < 65536):
        raise InputError(f"{text!r} is neither a TCP port, from 0 to 65535, nor 'pty'")
    return int(text)


PLACE = Parsed("tcp-port|pty", _place)


@click.command("serve")
@port_option
@cal_option
@click.option("--scpi", type=PLACE, multiple=True, help="Where to serve SCPI.")
@click.option("--nanovna", type=PLACE, multiple=True, help="Where to serve the NanoVNA shell.")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. Anyone who can reach it can use the instrument.",
)
@click.option(
    "--samples",
    type=click.IntRange(1, MAX_SAMPLES),
    default=DEFAULT_SAMPLES,
    show_default=True,
    help="Samples at each frequency.",
)
@click.option(
    "--keep-flagged", is_flag=True, help="Send flagged points too, as they were measured."
)
@click.option(
    "--saver",
    is_flag=False,
    flag_value="",
    metavar="[PROGRAM]",
    help="Start an installed NanoVNA-Saver on the instrument, and stop when it is closed.",
)
@drift_options
def command(
    port: str | None,
    cal: Path | None,
    scpi: tuple[Place, ...],
    nanovna: tuple[Place, ...],
    host: str,
    samples: int,
    keep_flagged: bool,
    saver: str | None,
    drift: Tracking,
) -> None:
    """Offer the calibrated instrument to SCPI and NanoVNA programs, until Ctrl-C.

    With none of --scpi, --nanovna and --saver, SCPI is on TCP port 5025, and the NanoVNA shell on
    5026 and on a pty, which programs take for a serial port. TCP port 0 is any free one.
    """
    if not host.strip():
        raise InputError("--host needs an address, such as 127.0.0.1")
    python = None if saver is None else find_saver(saver)
    if not (scpi or nanovna or python):
        scpi, nanovna = (SCPI_PORT,), (NANOVNA_PORT, *["pty"] * hasattr(os, "openpty"))
    given = given_calibration(cal)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        instrument = stack.enter_context(connect(port))
        calibration = given or last_calibration(instrument)
        zero_if_needed(instrument)
        analyser = Analyser(
            instrument,
            calibration,
            samples=samples,
            keep_flagged=keep_flagged,
            report=warn,
            drift=drift,
        )
        lines = [_start(stack, analyser, "SCPI", host, place) for place in scpi]
        lines += [_start(stack, analyser, "NanoVNA", host, place) for place in nanovna]
        window = None
        if python:
            name = stack.enter_context(PtyServer(partial(NanoVnaSession, analyser))).name
            window = stack.enter_context(running_saver(python, name))
            lines.append(f"NanoVNA-Saver is starting on {name}")
        stack.callback(analyser.close)  # first, so that no server waits for a sweep to end
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        click.echo("\n".join(lines))
        click.echo(f"Serving {instrument.port}, {analyser.band_text}. Ctrl-C stops.", err=True)
        while window is None or window.poll() is None:
            time.sleep(0.2)
        if window.returncode > 0:
            raise InputError(f"NanoVNA-Saver failed, with exit status {window.returncode}")


def _start(stack: ExitStack, analyser: Analyser, protocol: str, host: str, place: Place) -> str:
    """Start one server, and return the line that tells a client where it is."""
    scpi = protocol == "SCPI"
    new_session = partial(ScpiSession if scpi else NanoVnaSession, analyser)
    if isinstance(place, str):
        name = stack.enter_context(PtyServer(new_session)).name
        address = f"ASRL{name}::INSTR" if scpi else name
    else:
        tcp = stack.enter_context(TcpServer(new_session, host, place))
        address = f"TCPIP::{tcp.host}::{tcp.port}::SOCKET" if scpi else f"{tcp.host}:{tcp.port}"
        if not ipaddress.ip_address(tcp.host).is_loopback:
            warn(f"anyone who can reach {tcp.host} on port {tcp.port} can use the instrument")
    return f"{protocol:<8} {address}"
