"""`sixport upload`."""

from pathlib import Path

import click

from sixport.cli.options import FILE, Parsed, port_option, warn
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.files.stored.calibration import load_calibration
from sixport.files.stored.detector import load_detector
from sixport.instrument import Instrument, connect
from sixport.instrument.settings import as_word, parse_settings


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(f"{text!r} is not a setting; write it like level_dbm=-1")
    return name, value


@click.command("upload")
@port_option
@click.option("--detector", type=FILE, help="Diode laws, from `sixport detector fit`.")
@click.option("--cal", type=FILE, help="A calibration. Its own diode laws go with it.")
@click.option(
    "--set",
    "assignments",
    type=Parsed("name=value", _assignment),
    multiple=True,
    help="Change and save one of the board's settings. May be repeated.",
)
def command(
    port: str | None,
    detector: Path | None,
    cal: Path | None,
    assignments: tuple[tuple[str, str], ...],
) -> None:
    """Store diode laws, a calibration or settings on the board, for use in its own terminal.

    With nothing to store, show what the board holds.
    """
    laws = load_detector(detector) if detector else None
    calibration = load_calibration(cal) if cal else None
    if laws and calibration and calibration.detector:
        warn(f"{cal} holds the diode laws that it was made with, so those are the ones stored")
        laws = None
    settings = parse_settings(dict(assignments))
    with connect(port) as instrument:
        was_calibrated = instrument.identity.has_calibration
        if settings:
            instrument.configure(save=True, **settings)
        if laws:
            instrument.upload(laws)
        if calibration:
            instrument.upload(calibration)
        if was_calibrated and not instrument.identity.has_calibration:
            warn("the board's calibration was made with other diode laws, so it is not in use")
        storing = bool(laws or calibration or settings)
        if laws or calibration or not storing:
            _show_stored(instrument)
        for name, value in instrument.settings.items():
            if name in settings or not storing:
                click.echo(f"{name:<14} {as_word(value)}")
        if instrument.bench and storing:
            warn("this simulated board ends with the command; `sixport sim` serves one that lasts")


def _show_stored(instrument: Instrument) -> None:
    detector, info = instrument.detector, instrument.calibration_info
    laws = calibration = "none"
    if detector:
        laws = ", ".join(str(len(law.knots_v) - 1) for law in detector.laws) + " segments"
    if info["points"]:
        start, stop = (format_quantity(info[end], "Hz") for end in ("start_hz", "stop_hz"))
        calibration = f"{info['points']} points from {start} to {stop}, in {info['z0_ohm']:g} ohm"
    click.echo(f"{'diode laws':<14} {laws}\n{'calibration':<14} {calibration}")
