"""`sixport trl`."""

from typing import Any

import click

from sixport.cli.options import IMPEDANCE, Parsed, warn
from sixport.cli.two_port import options as shared
from sixport.cli.two_port import trl_options
from sixport.cli.two_port.device import calibrated, correct_device
from sixport.cli.two_port.reading import Reader
from sixport.cli.two_port.trl_report import describe_reference, report_calibration, write_kit
from sixport.cli.typed import split_pair
from sixport.core.flags import summarise
from sixport.core.units import parse_length
from sixport.network import Line, NetworkFlag, Reflect, calibrate_trl
from sixport.network.flags import ADVICE


def _line(text: str) -> tuple[float, str]:
    length, file = split_pair(text, "2.5mm=line.s2p")
    return parse_length(length), file


def _reflect(text: str) -> tuple[complex, str]:
    estimate, files = split_pair(text, "short=short.s2p")
    return trl_options.parse_reflect(estimate), files


@click.command("trl")
@click.option(
    "--line",
    "lines",
    type=Parsed("LENGTH=FILE", _line),
    multiple=True,
    required=True,
    help="A line and its raw reading. Give two or more; the first is the thru.",
)
@click.option(
    "--reflect",
    "reflects",
    type=Parsed("ESTIMATE=FILE", _reflect),
    multiple=True,
    required=True,
    help="short, open or a rough Γ (1@150), and its reading: one file, or one for each port.",
)
@shared.switch_terms_option
@trl_options.kit_options
@click.option("--z0", type=IMPEDANCE, default=50.0, help="The reference impedance.  [default: 50]")
@shared.band_option
@shared.device_options
@trl_options.kit_result_options
@shared.save_option
@shared.noise_option
@shared.repeatability_option
@shared.repeat_option
@trl_options.kit_tolerance_options
def command(**options: Any) -> None:
    """Calibrate by TRL or multiline TRL, and correct a device.

    The files are raw two-port readings from any network analyser. The last options are standard
    uncertainties; noise, repeatability and length are estimated from the lines unless given.

    \b
      sixport trl --line 0mm=thru.s2p --line 12mm=line.s2p \\
          --reflect short=short.s2p --eps-eff 3.5 --dut raw.s2p -o dut.s2p
    """
    settings, offsets_m = trl_options.kit_settings(options), trl_options.reflect_offsets_m(options)
    reader = Reader(band=options["band"])
    lines = [
        Line(length_m, reader.standard_reading(file, 2)) for length_m, file in options["lines"]
    ]
    reflects = [
        Reflect(reader.readings(files), estimate, offset_m)
        for (estimate, files), offset_m in zip(options["reflects"], offsets_m, strict=True)
    ]
    settings |= {"switch_terms": reader.switch_terms(options["switch_terms"]), "z0": options["z0"]}
    calibration = calibrated(
        lambda tolerances: calibrate_trl(lines, reflects, tolerances=tolerances, **settings),
        reader,
        options,
    )
    outcome = correct_device(calibration, reader, options)
    outcome.write(options, ["Corrected by sixport trl", *describe_reference(calibration.kit)])
    write_kit(calibration, options)
    report_calibration(calibration, calibration.flags)
    outcome.report(options)
    if outcome.budget is not None:  # a doubt about γ alone does not reach the device
        branch = NetworkFlag.BRANCH_AMBIGUITY
        if not branch.raised(outcome.budget.result.flags).any():
            warn(*summarise(calibration.frequency_hz, calibration.flags, {branch: ADVICE[branch]}))
