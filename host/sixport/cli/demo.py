"""`sixport demo`: the whole chain on a simulated board."""

import importlib
from pathlib import Path

import click
import numpy as np

from sixport.cli.options import warn
from sixport.cli.progress import sweep_progress
from sixport.core.flags import summarise
from sixport.errors import InputError
from sixport.files.ledger import stored_kind
from sixport.files.measurement import save_measurement
from sixport.files.readings import save_readings
from sixport.files.stored.calibration import save_calibration
from sixport.files.stored.detector import save_detector
from sixport.files.stored.kit import load_kit
from sixport.files.text.table import write_csv
from sixport.instrument import connect
from sixport.reflectometer import Measurement, calibrate, fit_detector, measure
from sixport.reflectometer.flags import ADVICE
from sixport.views.figure import save_figure
from sixport.views.impedance_table import impedance_table
from sixport.views.smith import smith_chart

_SWEEP_HZ = np.linspace(2.0e9, 3.0e9, 101)
_SAMPLES = 8
_WARMING_K = 10
_STORED = {False: ("cal.json", "detector.json"), True: ("pair.json",)}  # by --two-port


@click.command()
@click.option(
    "--out",
    "-o",
    type=click.Path(path_type=Path, file_okay=False),
    default="demo",
    show_default=True,
    help="The folder for the files.",
)
@click.option(
    "--two-port", is_flag=True, help="Two boards and TRL measure a filter and a transistor."
)
@click.option("--material", is_flag=True, help="Two boards and TRL find the permittivity of PTFE.")
def command(out: Path, two_port: bool, material: bool) -> None:
    """Start a simulated board, calibrate it, warm it by 10 K, and sweep an antenna."""
    if two_port and material:
        raise InputError("choose one demo: --two-port or --material")
    if not material:
        _refuse_replacing(out, "kit.png" if two_port else "antenna.png", _STORED[two_port])
    out.mkdir(parents=True, exist_ok=True)
    if two_port or material:
        importlib.import_module(f"sixport.cli.demo_{'two_port' if two_port else 'material'}").run(
            out
        )
    else:
        run(out)


def _refuse_replacing(out: Path, picture: str, names: tuple[str, ...]) -> None:
    """A demo replaces what an earlier one left beside its `picture`, and no real calibration."""
    for path in (out / name for name in names):
        if stored_kind(path) and not (out / picture).exists():
            raise InputError(f"{path} is not from a demo, and is kept; choose another --out")


def run(out: Path) -> None:
    """The one-port demo. It leaves every file of the chain in `out`, to practise on."""
    (out / "readings").mkdir(exist_ok=True)
    kit = load_kit("default")
    with connect("sim") as instrument:
        bench = instrument.bench
        assert bench is not None
        click.echo(f"Simulated board: firmware {instrument.identity.firmware}. Calibrating with:")
        power_w, volts = bench.diode_table()
        loads = {standard.name: standard.reflection for standard in kit.standards}
        readings = {}
        for name, load in (loads | {"antenna": "antenna"}).items():
            if name in loads:
                click.echo(f"  {name}")
            else:
                bench.warm(_WARMING_K)
                click.echo(f"The board now warms by {_WARMING_K} K. Sweeping an antenna.")
            bench.connect(load)
            with sweep_progress(name) as progress:
                readings[name] = instrument.sweep(_SWEEP_HZ, samples=_SAMPLES, progress=progress)
            save_readings(out / "readings" / f"{name}.csv", readings[name])

    detector = fit_detector(power_w, volts)
    calibration = calibrate([s.measured(readings[s.name]) for s in kit.standards], detector)
    result = measure(calibration, readings["antenna"])
    truth = bench.true_reflection(result.frequency_hz)

    write_csv(
        out / "diodes.csv", {"power_w": power_w} | {f"v{i + 1}": volts[:, i] for i in range(4)}
    )
    save_detector(out / "detector.json", detector)
    save_calibration(out / "cal.json", calibration)
    save_measurement(out / "antenna.csv", result)
    save_measurement(out / "antenna.s1p", result)
    save_figure(smith_chart(result, truth, "Antenna on a simulated six-port"), out / "antenna.png")

    exact = Measurement(result.frequency_hz, truth, 0 * result.covariance, 0 * result.flags)
    click.echo(f"\n{impedance_table(result, most_rows=11, truth_ohm=exact.impedance)}\n")
    error = np.abs(result.gamma - truth)
    click.echo(
        f"Error in Γ against the simulated truth: median {np.median(error):.5f}, worst "
        f"{error.max():.5f}; {np.mean(error <= 2 * result.uncertainty):.0%} of points within 2u."
    )
    untracked = np.abs(measure(calibration, readings["antenna"], drift=False).gamma - truth)
    click.echo(f"From the readings alone, {result.drift}.")
    click.echo(f"With that drift left in, the median error would be {np.median(untracked):.3f}.")
    click.echo(f"Wrote {out / 'antenna.s1p'} and the Smith chart {out / 'antenna.png'}.")
    click.echo(f"The readings, diode laws and calibration are in {out} too.")
    warn(*summarise(result.frequency_hz, result.flags, ADVICE))
