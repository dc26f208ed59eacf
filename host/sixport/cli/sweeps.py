"""Where a command's sweep comes from, a file or a board, and how its answers go out."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from sixport.cli import options
from sixport.cli.drift import drift_options, report_drift
from sixport.core.arrays import Real
from sixport.core.flags import Flag, summarise
from sixport.core.units import parse_quantity
from sixport.errors import InputError
from sixport.files.text.table import printable

if TYPE_CHECKING:
    from sixport.analysis import Extension
    from sixport.analysis.answers import Report
    from sixport.core.sparameters import SParameters
    from sixport.instrument import Instrument
    from sixport.reflectometer import Calibration
    from sixport.reflectometer.measurement.drifted import Tracking
    from sixport.workflows.measuring import BoardMeasurement

Command = TypeVar("Command", bound=Callable[..., Any])


def _extension(text: str) -> Extension:
    from sixport.analysis import Extension
    from sixport.files.corrected import load_sparameters

    suffix = Path(text).suffix
    if Path(text).is_file() or (suffix[1:2].isalpha() and ":" not in suffix):
        return Extension.from_open(load_sparameters(text, port=1))
    return Extension.parse(text)


def _velocity_factor(text: str) -> float:
    from sixport.analysis.coax import check_velocity_factor, coax_named

    if text[:1].isalpha():
        return coax_named(text).velocity_factor
    check_velocity_factor(factor := parse_quantity(text, ""))
    return factor


def _band(text: str) -> tuple[float, float]:
    from sixport.analysis.named_bands import band_named

    return options.BAND(text) if ":" in text else band_named(text)


def _wanted(text: str) -> float:
    from sixport.analysis.named_bands import BANDS

    return sum(BANDS[text]) / 2 if text in BANDS else options.FREQUENCY(text)


VELOCITY_FACTOR = options.Parsed("factor|cable", _velocity_factor)
WANTED = options.Parsed("frequency|band", _wanted)
cal_option = click.option(
    "--cal", type=options.FILE, help="A calibration.  [default: the board's last one]"
)
extend_option = click.option(
    "--extend",
    "extension",
    type=options.Parsed("line", _extension),
    help="Look past a line: its one-way delay (1.2ns, or 1.2ns,0.3dB@1GHz), a cable (RG58:1.5m), "
    "or a FILE measured with its far end open.",
)
velocity_factor_option = click.option(
    "--velocity-factor",
    type=VELOCITY_FACTOR,
    default=0.66,
    show_default=True,
    help="Of the line, or the name of a cable such as RG58.",
)
vswr_option = click.option(
    "--vswr", type=options.NUMBER, default=2.0, show_default=True, help="The limit of a band."
)


fast_option = click.option(
    "--fast", is_flag=True, help="At a board: one sample at each frequency, and the least wait."
)
chop_option = click.option(
    "--chop/--no-chop",
    default=None,
    help="At a board: chop the source, against pick-up.  [default: the board's setting]",
)


def source_options(command: Command) -> Command:
    """The arguments that make a `Source`."""
    decorators = [
        click.argument("file", type=options.FILE, required=False),
        click.option(
            "--file-port",
            type=click.IntRange(min=1),
            metavar="N",
            help="Take the reflection at this port of a file that has several.",
        ),
        click.option(
            "--band",
            type=options.Parsed("low:high|name", _band),
            help="Use only this part of the sweep.",
        ),
        extend_option,
        options.port_option,
        cal_option,
        click.option("--sweep", type=options.SWEEP, help="At a board.  [default: as calibrated]"),
        options.samples_option,
        fast_option,
        chop_option,
        drift_options,
    ]
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def given_calibration(cal: Path | None) -> Calibration | None:
    """The file that --cal names. It is read before a board is looked for, to fail early."""
    from sixport.files.stored.calibration import load_calibration

    return load_calibration(cal) if cal else None


def last_calibration(instrument: Instrument) -> Calibration:
    """The board's remembered calibration. Which it is, and its age, go to stderr."""
    from sixport.workflows.remembering import recall

    last = recall(instrument)
    click.echo(f"Using the last calibration of {last.summary()}.", err=True)
    return last.calibration


def at_board(
    cal: Path | None,
    port: str | None,
    sweep: Real | None,
    samples: int | None,
    *,
    active: bool,
    fast: bool,
    chop: bool | None,
    drift: Tracking,
) -> BoardMeasurement:
    """Connect, and measure with the calibration that was given or else the remembered one."""
    from sixport.cli.zeroing import terminal_operator
    from sixport.instrument import connect
    from sixport.instrument.correcting import corrected
    from sixport.instrument.driver import DEFAULT_SAMPLES
    from sixport.reflectometer.calibration.interpolation import check_covers
    from sixport.workflows.measuring import BoardMeasurement, measure_at_board

    if fast:
        options.refuse_given("with --fast, which takes one sample", "samples")
    calibration = given_calibration(cal)
    if calibration and sweep is not None:
        check_covers(calibration, sweep)  # before a board is even looked for
    with connect(port) as instrument:
        calibration = calibration or last_calibration(instrument)
        try:
            return measure_at_board(
                instrument,
                calibration,
                sweep,
                samples=samples or DEFAULT_SAMPLES,
                active=active,
                fast=fast,
                chop=chop,
                drift=drift,
                operator=terminal_operator(),
            )
        except KeyboardInterrupt as stop:  # a script must see Ctrl-C, so only a command does this
            if (readings := getattr(stop, "readings", None)) is None:
                raise
            result = corrected(instrument, calibration, readings, active=active, drift=drift)
            return BoardMeasurement(result, readings, stop)


@dataclass(frozen=True)
class Source:
    """A file or, with none, a board; and what is to be done to its sweep first."""

    file: Path | None
    file_port: int | None
    band: tuple[float, float] | None
    extension: Extension | None
    port: str | None
    cal: Path | None
    sweep: Real | None
    samples: int | None
    fast: bool
    chop: bool | None
    drift: Tracking

    def read(self, most_ports: int = 1) -> SParameters:
        """The sweep, cut to the band and extended at port 1."""
        data = self._from_file(self.file, most_ports) if self.file else self._from_board()
        if self.band:
            data = data[float(self.band[0]) : float(self.band[1])]
        return self.extension.remove(data) if self.extension else data

    def report(self, result: Report, data: SParameters, as_json: bool, plot: Path | None) -> None:
        """Draw and print the answers, and warn of the flags in the `data` that they came from."""
        from sixport.reflectometer.flags import ADVICE

        if plot:
            from sixport.views.figure import save_figure

            save_figure(result.plot(title=printable(self.file.name) if self.file else ""), plot)
        if as_json:
            click.echo(json.dumps(result.to_json(), allow_nan=False))
        else:
            text = result.summary()
            click.echo(text + "\n(± is one standard uncertainty)" * ("±" in text))
        if plot:
            click.echo(f"Wrote {plot}.", err=as_json)
        flags = Flag.adopt(data.flags, data.flag_kind)
        options.warn(*summarise(data.frequency_hz, flags, ADVICE))

    def _from_file(self, path: Path, most_ports: int) -> SParameters:
        from sixport.files.corrected import load_sparameters

        reason = "with a FILE, which takes the place of a board"
        options.refuse_given(
            reason, "port", "cal", "sweep", "samples", "fast", "chop", "no_drift", "drift_within"
        )
        data = load_sparameters(path, partial=True, port=self.file_port)
        no_s21 = data.ports == 2 and not data.s[:, 1, 0].any()
        if data.ports <= most_ports and not no_s21:
            return data
        if most_ports > 1 and not no_s21:
            raise InputError(f"{path} has {data.ports} ports; choose one with --file-port")
        first = load_sparameters(path, port=1)
        held = f"{data.ports} ports{' and no S21' * (no_s21 and most_ports > 1)}"
        options.warn(f"{path} has {held}; port 1 is used, and --file-port takes another")
        return first

    def _from_board(self) -> SParameters:
        options.refuse_given("without a FILE", "file_port")
        done = at_board(
            self.cal,
            self.port,
            self.sweep,
            self.samples,
            active=False,
            fast=self.fast,
            chop=self.chop,
            drift=self.drift,
        )
        if done.fault:
            raise done.fault
        report_drift(done.result.drift, done.result.flags)
        return done.result
