"""`sixport calibrations`: the calibration that is remembered for each board."""

import json
from pathlib import Path
from typing import Any

import click

from sixport.cli import options
from sixport.errors import SixportError
from sixport.files.stored.calibration import load_calibration
from sixport.workflows import remembering


@click.command()
@click.option("--remember", type=options.FILE, help="Make this file the board's calibration.")
@options.port_option
@click.option("--forget", metavar="BOARD", help="Delete the one of this board.")
@options.json_option
def command(remember: Path | None, port: str | None, forget: str | None, as_json: bool) -> None:
    """List the last calibration of each board, which commands use when --cal is left out."""
    if remember:
        from sixport.instrument import connect

        calibration = load_calibration(remember)
        with connect(port) as instrument:
            remembering.remember(calibration, instrument)
    else:
        options.refuse_given("without --remember", "port")
    if forget:
        remembering.forget(forget)
    entries = [_entry(one) for one in remembering.remembered()]
    if as_json:
        click.echo(json.dumps({"calibrations": entries}))
        return
    for entry in entries:
        click.echo(f"{entry['summary'][0].upper()}{entry['summary'][1:]}\n  {entry['path']}")
    if not entries:
        click.echo("No calibration is remembered yet. `sixport calibrate` at a board keeps one.")


def _entry(one: remembering.Remembered) -> dict[str, Any]:
    try:
        summary = one.summary()
    except SixportError:
        summary = f"board {one.board}: its file cannot be read, so calibrate again"
    facts = {"board": one.board, "simulated": one.simulated, "path": str(one.path)}
    return facts | {"age_s": round(one.age.total_seconds()), "summary": summary}
