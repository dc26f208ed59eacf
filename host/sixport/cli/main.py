"""The entry point. It loads a subcommand only when it is run, and turns errors into one line."""

import atexit
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence

import click

from sixport.cli.keeping import Ending, new_ledger, rescuing
from sixport.cli.streams import guarded_streams
from sixport.errors import SixportError, SixportWarning
from sixport.files.text.printing import printable

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # more than the imports make

# Each name is a module of this package that holds a click command called `command`.
COMMANDS = {
    "Start here": {
        "demo": "Calibrate a simulated board and measure with it.",
        "web": "Open the whole instrument in a browser.",
        "sim": "Serve a simulated board on a serial port.",
    },
    "The board": {
        "flash": "Copy the firmware to a Pico.",
        "doctor": "Check a board, and say what to fix.",
        "upload": "Store diode laws or a calibration on the board.",
        "monitor": "Show live readings in the terminal, and log them.",
        "serve": "Offer the instrument to SCPI and NanoVNA programs.",
    },
    "One port": {
        "detector": "Find the diode laws.",
        "kit": "Say where a calibration kit is weak, and what would cure it.",
        "calibrate": "Calibrate from standards, at a board or from files.",
        "calibrations": "List the calibration that is remembered for each board.",
        "verify": "Measure a known load, and say pass or fail.",
        "measure": "Measure reflection and impedance, with error bars.",
        "plot": "Draw a measurement.",
        "live": "Show a live Smith chart.",
    },
    "Answers": {
        "analyse": "Find resonances, Q and bands, or what a part or a cable is.",
        "match": "Design the networks that match a load.",
        "tdr": "Find the reflections along a cable.",
    },
    "Two ports and materials": {
        "dual": "Measure two-port S-parameters with a pair of boards.",
        "trl": "Calibrate by TRL or multiline TRL, and correct a device.",
        "correct": "Calibrate by SOLT and the other classic methods, or de-embed.",
        "material": "Find a sample's permittivity and permeability.",
    },
    "Tools": {
        "design": "Design microstrip, sampled lines, dividers and kits.",
        "convert": "Convert S-parameter files.",
    },
}
_SPELLINGS = {"analyze": "analyse"}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for section in COMMANDS.values() for name in section]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        cmd_name = _SPELLINGS.get(cmd_name, cmd_name)
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"sixport.cli.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        try:
            return super().resolve_command(ctx, args)
        except click.NoSuchCommand as error:  # click suggests only commands that are loaded
            names = self.list_commands(ctx)
            raise click.NoSuchCommand(error.command_name, possibilities=names, ctx=ctx) from None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(12), text) for name, text in section.items()])


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sixport")
def sixport() -> None:
    """An open six-port network analyser.

    Quantities take units (2.4GHz, 1.524mm); a bare number is SI. `--port sim` is a simulated board.
    """


def _one_line(message: object) -> str:
    return printable(" ".join(str(message).split()))


def _fail(message: str) -> int:
    click.echo(f"sixport: error: {_one_line(message)}", err=True)
    return 2


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    click.echo(f"sixport: warning: {_one_line(message)}", err=True)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 0, 2 for bad input, or 130 if interrupted."""
    ledger, ending = new_ledger(), Ending()
    if arguments is None:  # a whole process, which spends a tenth of a short run collecting cycles
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    typed = sys.argv[1:] if arguments is None else arguments
    with ending.listening(), guarded_streams(typed, lambda: bool(ledger.outputs) or ending.asked):
        try:
            with (
                rescuing(ledger),
                warnings.catch_warnings(action="always", category=SixportWarning),
            ):
                warnings.showwarning = _show_warning
                status = sixport.main(arguments, prog_name="sixport", standalone_mode=False)
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.format_message())
            return 0
        except click.MissingParameter as error:
            purpose = getattr(error.param, "help", None) or ""
            return _fail(f"{error.format_message()} {purpose}".strip())
        except click.ClickException as error:
            return _fail(error.format_message())
        except SixportError as error:
            return _fail(str(error))
        except (click.Abort, KeyboardInterrupt):
            click.echo("sixport: interrupted", err=True)
            return ending.status
        except OSError as error:
            where = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            return _fail(f"{where}{error.strerror or error}")
        except MemoryError:
            return _fail("there is not enough memory; use a smaller file, or fewer points")
    return status if isinstance(status, int) else 0
