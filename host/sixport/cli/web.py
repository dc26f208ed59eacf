"""`sixport web`."""

import signal
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from sixport.cli.options import FILE, port_option, warn


@click.command("web")
@port_option
@click.option("--cal", type=FILE, help="A calibration, in place of the board's remembered one.")
@click.option(
    "--kit", "kits", type=FILE, multiple=True, help="A kit's file, for the wizard to offer."
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@click.option(
    "--http-port",
    type=click.IntRange(0, 65535),
    metavar="NUMBER",
    help="The TCP port; 0 is any free one.  [default: 8606, if it is free]",
)
@click.option(
    "--lan",
    is_flag=False,
    flag_value="auto",
    metavar="[ADDRESS]",
    help="Serve a phone on the local network too. The page's address then holds a token.",
)
def command(
    port: str | None,
    cal: Path | None,
    kits: tuple[Path, ...],
    no_browser: bool,
    http_port: int | None,
    lan: str | None,
) -> None:
    """Open the whole instrument in a browser, until Ctrl-C.

    With no board, the page still analyses files, and offers the simulator.
    """
    from sixport.files.stored.calibration import load_calibration
    from sixport.files.stored.kit import load_kit
    from sixport.web import BrowserSession, Server

    session = BrowserSession(port, load_calibration(cal) if cal else None, [*map(load_kit, kits)])
    with suppress(KeyboardInterrupt), Server(session, http_port=http_port, lan=lan) as server:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        click.echo(server.url)
        if lan is not None:
            _show_code(server.url)
            warn("whoever has this address can use the instrument, and it is not encrypted")
        click.echo("The instrument is at that address. Ctrl-C stops it.", err=True)
        if not no_browser:  # a text browser would hold this thread until it quits
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        while True:
            time.sleep(1)


def _show_code(url: str) -> None:
    """A QR code, so that nobody has to type the token on a phone."""
    import segno

    if sys.stderr.isatty():
        segno.make(url).terminal(sys.stderr, compact=True)
