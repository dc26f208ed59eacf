"""`sixport demo --two-port`: two simulated boards measure a filter and a transistor by TRL."""

from pathlib import Path

import click
import numpy as np

from sixport.cli.two_port.results import finish, print_sparameters
from sixport.cli.two_port.trl_report import describe_reference, report_calibration
from sixport.files.corrected import save_sparameters
from sixport.files.stored.dual import save_dual_calibration
from sixport.instrument.dual_simulated import BAND_HZ
from sixport.network import DualCalibration, DualReadings, SParameters
from sixport.views.figure import save_figure
from sixport.views.sparameters import plot_sparameters
from sixport.views.trl import plot_trl
from sixport.workflows.simulated import SimulatedSession
from sixport_sim.dual import TWO_PORTS, Fixture

_SWEEP_HZ = np.linspace(*BAND_HZ, 21)
_SAMPLES = 16
_LENGTHS_M = (0.0, 0.022)  # a quarter wave at 2 GHz


def run(out: Path) -> None:
    """Calibrate a simulated pair through a fixture, measure, and leave every file in `out`."""
    (out / "raw").mkdir(parents=True, exist_ok=True)
    click.echo("Two simulated boards, a Gysel divider and four switched phases. Connecting:")
    session = SimulatedSession(
        _SWEEP_HZ, Fixture(), samples=_SAMPLES, announce=lambda what: click.echo(f"  {what}")
    )
    with session.pair:
        calibration = session.calibrate(_LENGTHS_M)
        readings = {name: session.read(name, name) for name in ("filter", "transistor")}

    click.echo()
    report_calibration(calibration.trl, calibration.flags)
    save_dual_calibration(out / "pair.json", calibration)
    save_figure(plot_trl(calibration.trl, title="The simulated fixture's kit"), out / "kit.png")
    kit = calibration.trl.kit
    for name, s in zip(("thru", "line", "short"), [*kit.lines, *kit.reflects], strict=True):
        standard = SParameters(kit.frequency_hz, s)
        save_sparameters(out / "raw" / f"{name}.s2p", standard, ["Simulated; with its fixture"])
    for name, device in readings.items():
        _report(name, calibration, device, out)
    click.echo(
        f"Wrote filter and transistor as .s2p, .csv and .png in {out}, with the calibration."
    )
    click.echo(
        f"{out / 'raw'} holds the standards and devices in their fixture, for `sixport trl`."
    )


def _report(name: str, calibration: DualCalibration, readings: DualReadings, out: Path) -> None:
    description, model = TWO_PORTS[name]
    result = calibration.apply(readings)
    truth = model(result.frequency_hz)
    raw = calibration.uncorrected(readings)
    save_sparameters(out / "raw" / f"{name}.s2p", raw, ["Simulated; with its fixture"])
    comments = [f"Simulated: {description}", *describe_reference(calibration.trl.kit)]
    for suffix in (".s2p", ".csv"):
        save_sparameters(out / f"{name}{suffix}", result, comments)
    title = f"On a simulated dual six-port: {description}"
    save_figure(plot_sparameters(result, title=title, truth=truth), out / f"{name}.png")

    click.echo(f"The {name}: {description}")
    print_sparameters(result)
    error = np.abs(result.s - truth)
    relative = error / np.maximum(np.abs(truth), 1)
    click.echo(
        f"Error against the simulated truth (relative where |S| > 1): median "
        f"{np.median(relative):.4f}, worst {relative.max():.4f}; "
        f"{np.mean(error <= 2 * result.uncertainty):.0%} of values within 2u.\n"
    )
    finish({}, result.frequency_hz, result.flags)
