"""Print the tables of docs/hardware-budget.md, and exit 1 if the accuracy misses its aim."""

import sys
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from hardware.budget import report
from hardware.budget.accuracy import AIM, Accuracy, Conditions, predict_accuracy
from hardware.budget.report import hz_text
from sixport.cli.options import plot_option
from sixport.core.arrays import Real
from sixport.errors import SixportError
from sixport_sim import FilterBoard, LowPassBank, Source, load_line
from sixport_sim.filter_board import LOWEST_HZ
from sixport_sim.line_file import PRESET_FOLDER, read_description

NOISE_V = {"reference": 3.8e-6, "weekend": 7.8e-6}  # an ADS131M04 as it starts; an ADS1115
_SHARE = 0.15  # of the boards, for each of the many other cases


def causes(usual: Conditions) -> dict[str, Conditions]:
    """What is always there, and then that with one more cause at a time."""
    pure = replace(usual.source, harmonics=False)
    quiet = replace(usual, source=pure, noise_v=1e-8, drift_k=0, gradient_k=0, room_k=0)
    return {
        "Tolerances, parasitics, loading, and the diode laws' change with frequency": quiet,
        "with the filtered harmonics": replace(quiet, source=usual.source),
        "with noise and zeroing": replace(quiet, noise_v=usual.noise_v),
        "with the room's change since the diode laws": replace(quiet, room_k=usual.room_k),
        "with the board's drift since calibration": replace(quiet, drift_k=usual.drift_k),
        "with the diodes' drift apart": replace(quiet, gradient_k=usual.gradient_k),
    }


def changes(usual: Conditions) -> dict[str, Conditions]:
    """The usual conditions, with one of them changed at a time."""
    hand = replace(usual, drift_k=0, hand_k=1)
    leaky = FilterBoard(isolation_db=19.5, bypass_db=25)  # harmonics of −30 dBc from 1 GHz up
    return {
        "No drift": replace(usual, drift_k=0),
        "Drift of ±3 K": replace(usual, drift_k=3),
        "The drift is not fitted": replace(usual, fit_drift=False),
        "Only detector 1 warms, by 1 K": hand,
        "Only detector 1 warms, and that is not fitted": replace(hand, fit_drift=False),
        "Detector 1 another 1 K warmer": replace(usual, hand_k=1),
        "Detector 1 another 3 K warmer": replace(usual, hand_k=3),
        "32 samples a point": replace(usual, samples=32),
        "Source at −4 dBm": replace(usual, level_dbm=-4),
        "Room 10 K from where the laws were taken": replace(usual, room_k=10),
        "Laws from a power meter with 0.5% of scatter": replace(usual, laws="metered"),
        "Laws of the nominal simulated diode": replace(usual, laws="nominal"),
        "A filter board that leaks 25 dB more": replace(usual, source=Source(filters=leaky)),
    }


def sweeps(usual: Conditions) -> dict[str, tuple[Real, Conditions]]:
    """Sweeps of other widths, which say less about the drift, and filters fitted by hand."""
    by_hand = replace(usual, source=Source(filters=LowPassBank(floor_db=30)))
    return {
        "1.8 to 2.8 GHz, 41 points": (np.linspace(1.8e9, 2.8e9, 41), usual),
        "2.4 to 2.5 GHz, 21 points": (np.linspace(2.4e9, 2.5e9, 21), usual),
        "144 to 148 MHz, 21 points": (np.linspace(144e6, 148e6, 21), usual),
        "0.3 to 4.4 GHz, with filters by hand that reject 30 dB": (
            np.linspace(0.3e9, 4.4e9, 42),
            by_hand,
        ),
    }


@click.command()
@click.argument("build", type=click.Choice(list(NOISE_V)), default="reference")
@click.option("--line", "path", metavar="FILE", help="Another line, on that build's converter.")
@click.option("--boards", type=click.IntRange(1), default=40, show_default=True)
@click.option("--points", type=click.IntRange(12), default=64, show_default=True)
@click.option("--causes", "in_full", is_flag=True, help="Also each cause, and other conditions.")
@plot_option
@click.option("--filter-plot", type=Path, metavar="FILE", help="Draw the filter board's gain.")
def main(
    build: str,
    path: str | None,
    boards: int,
    points: int,
    in_full: bool,
    plot: Path | None,
    filter_plot: Path | None,
) -> None:
    """Work out a build's level budget, and predict its accuracy across its line's band."""
    file = Path(path or PRESET_FOLDER / f"{build}.toml")
    try:
        line, band_hz = load_line(file), _band(file)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--line") from None

    whole_hz = np.linspace(*band_hz, points)

    def predict(conditions: Conditions, share: float, sweep_hz: Real = whole_hz) -> Accuracy:
        count = max(round(boards * share), 1)
        try:
            return predict_accuracy(line, sweep_hz, conditions, boards=count, loads=20)
        except SixportError as error:
            raise click.ClickException(f"a simulated board cannot be calibrated: {error}") from None

    report.print_levels(line, band_hz)
    report.print_filters()
    conditions = Conditions(noise_v=NOISE_V[build], law_band_hz=band_hz)
    usual = predict(conditions, 1)
    unfiltered = predict(replace(conditions, source=Source(filters=None), laws="nominal"), 0.1)
    report.print_bands(usual, unfiltered)
    above = usual.between(300e6, np.inf)
    results = {"The usual conditions": usual, "The same, from 300 MHz up": above}
    report.print_cases("Case", [*results.items(), ("No filters", unfiltered)])
    if in_full:
        for title, cases in ("Cause", causes(conditions)), ("Change", changes(conditions)):
            report.print_cases(
                title, ((name, predict(case, _SHARE)) for name, case in cases.items())
            )
        others = sweeps(conditions).items()
        report.print_cases("Sweep", ((name, predict(c, _SHARE, hz)) for name, (hz, c) in others))
    if plot:
        report.draw_errors(usual, unfiltered, plot)
    if filter_plot:
        report.draw_filters(filter_plot)
    report.print_verdict(usual)
    sys.exit(usual.p95 > AIM)


def _band(file: Path) -> tuple[float, float]:
    """The part of the line's band that the source and its filters cover."""
    lowest, highest = LOWEST_HZ, FilterBoard().edges_hz[-1]
    match read_description(file).get("band_hz", [lowest, highest]):
        case [int() | float() as low, int() | float() as high]:
            if max(low, lowest) < min(high, highest):
                return max(low, lowest), min(high, highest)
    raise ValueError(
        f"band_hz must be two numbers that overlap {hz_text(lowest)} to {hz_text(highest)}"
    )


if __name__ == "__main__":
    main()
