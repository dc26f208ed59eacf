"""`sixport design detector`."""

from dataclasses import asdict
from pathlib import Path

import click
import numpy as np

from sixport.cli import options
from sixport.cli.design.report import print_json
from sixport.cli.tables import print_table
from sixport.core.arrays import Real
from sixport.core.units import format_quantity
from sixport.design.checks import HIGHEST_HZ, LOWEST_HZ, check_range
from sixport.design.detector import DetectorDesign, design_detector
from sixport_sim import DIODES, DetectorCircuit

_POWER_DBM = np.arange(-40.0, 6.0)  # higher, the small diodes near their breakdown
_SQUARE_LAW_DBM = -80.0


@click.command()
@click.option(
    "--frequency", type=options.FREQUENCY, default="300MHz", show_default=True, help="The lowest."
)
@click.option("--sample-rate", type=options.FREQUENCY, default="5kHz", show_default=True)
@click.option("--ripple", type=options.NUMBER, default="0.05%", show_default=True)
@click.option(
    "--capacitor",
    type=options.quantity("farads", "F", positive=True),
    default="100pF",
    show_default=True,
    help="The hold capacitor.",
)
@click.option("--load", type=options.IMPEDANCE, help="The load, if you have chosen one.")
@click.option("--diode", type=click.Choice(list(DIODES), case_sensitive=False), default="SMS7630")
@click.option("--tap", type=options.IMPEDANCE, help="Hang it on a line through this resistor.")
@click.option(
    "--return", "return_ohm", type=options.IMPEDANCE, help="The DC return.  [default: 50]"
)
@click.option("--at", type=options.FREQUENCY, help="The curve's frequency.  [default: the lowest]")
@click.option(
    "--temperature",
    type=options.NUMBER,
    multiple=True,
    default=("5", "20", "35"),
    help="Of a curve, in °C; repeat it for more.  [default: 5, 20, 35]",
)
@options.plot_option
@options.json_option
def command(
    frequency: float,
    sample_rate: float,
    ripple: float,
    capacitor: float,
    load: float | None,
    diode: str,
    tap: float | None,
    return_ohm: float | None,
    at: float | None,
    temperature: tuple[float, ...],
    plot: Path | None,
    as_json: bool,
) -> None:
    """Bound a diode detector's R and C, and predict its curve at each temperature.

    The detector ends a 50 Ω line, or with --tap hangs on one. The default diode is the SMS7630.

    \b
    sixport design detector --frequency 300MHz --sample-rate 5000 --capacitor 285pF
    sixport design detector --tap 560 --return 100 --load 330k --at 2GHz --plot curve.png
    """
    design = design_detector(frequency, sample_rate, ripple=ripple, hold_f=capacitor, load_ohm=load)
    curve_hz = at or frequency
    check_range("the curve's frequency", curve_hz, LOWEST_HZ, HIGHEST_HZ, "Hz")
    for celsius in temperature:
        check_range("the temperature in °C", celsius, -40, 85)
    circuit = DetectorCircuit(
        diode=DIODES[diode],
        tap_ohm=tap or 0.0,
        return_ohm=return_ohm or 50.0,
        hold_f=design.hold_f,
        load_ohm=design.load_ohm,
        feed_ohm=25.0 if tap else 50.0,
    )
    volts = np.array([circuit.volts(_POWER_DBM, curve_hz, celsius) for celsius in temperature])
    faint = np.array([circuit.volts([_SQUARE_LAW_DBM], curve_hz, c) for c in temperature])
    departure = volts / (faint * 10 ** ((_POWER_DBM - _SQUARE_LAW_DBM) / 10)) - 1
    title = f"{diode} at {format_quantity(curve_hz, 'Hz')}, {_ohms(design.load_ohm)} load"
    if plot:
        from sixport.views.detector_curve import detector_curve_figure
        from sixport.views.figure import save_figure

        save_figure(detector_curve_figure(_POWER_DBM, temperature, volts, departure, title), plot)
    video_ohm = [circuit.diode.video_ohm(celsius) for celsius in temperature]
    if hot := [f"{c:g} °C" for c in temperature if not circuit.is_accurate_at(c)]:
        options.warn(
            f"at {' and '.join(hot)} the diode loads its source heavily, "
            "and the curve may be more than 1% out"
        )
    if as_json:
        derived = "time_constant_s", "min_load_ohm", "max_load_ohm", "ripple"
        curves = {"power_dbm": _POWER_DBM, "volts": volts, "square_law_departure": departure}
        setting = {"diode": diode, "curve_hz": curve_hz, "temperature_c": temperature}
        numbers = asdict(design) | {name: getattr(design, name) for name in derived}
        print_json(numbers | setting | {"video_ohm": video_ohm} | curves)
        return
    _print_bounds(design, ripple)
    click.echo(f"{title} (simulated). In brackets: the departure from square law.")
    _print_curves(temperature, volts, departure, video_ohm)


def _print_bounds(design: DetectorDesign, ripple: float) -> None:
    shortest, chosen, longest = (
        format_quantity(time_s, "s", 3)
        for time_s in (
            design.min_time_constant_s,
            design.time_constant_s,
            design.max_time_constant_s,
        )
    )
    loads = f"{_ohms(design.min_load_ohm)} to {_ohms(design.max_load_ohm)}"
    lowest = format_quantity(design.lowest_hz, "Hz")
    rows = [
        ["RC at least", f"{shortest}, for a ripple of {100 * ripple:g}% at {lowest}"],
        ["RC at most", f"{longest}, for {design.sample_rate_hz:g} samples/s"],
        ["Load", f"{loads} with {format_quantity(design.hold_f, 'F')}"],
        ["Chosen", f"{_ohms(design.load_ohm)}: RC {chosen}, ripple {100 * design.ripple:.2g}%"],
    ]
    print_table(rows, numbers=False)


def _print_curves(
    temperature_c: tuple[float, ...], volts: Real, departure: Real, video_ohm: list[float]
) -> None:
    rows = [["Power", *(f"{celsius:g} °C" for celsius in temperature_c)]]
    for k in range(0, len(_POWER_DBM), 5):
        cells = (
            f"{format_quantity(v, 'V', 3)} {f'({share:+z.0%})':>7}"
            for v, share in zip(volts[:, k], departure[:, k], strict=True)
        )
        rows.append([f"{_POWER_DBM[k]:+3.0f} dBm", *cells])
    print_table([*rows, ["Video R", *map(_ohms, video_ohm)]])


def _ohms(ohm: float) -> str:
    return format_quantity(ohm, "Ω", 3)
