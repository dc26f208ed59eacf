"""Print the tables of docs/hardware-budget.md, and exit 1 if the accuracy misses its aim."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from hardware.budget.accuracy import AIM, Accuracy, Conditions, predict_accuracy
from hardware.budget.filters import LOWEST_HZ, REJECTION_DB, band_filters
from hardware.budget.levels import level_budget
from sixport.cli.options import plot_option
from sixport.core.units import format_quantity
from sixport.errors import SixportError
from sixport.views.figure import frequency_axis, new_figure, save_figure
from sixport_sim import LowPassBank, SampledLine, Source, load_line
from sixport_sim.line_file import PRESET_FOLDER, read_description

NOISE_V = {"reference": 3.8e-6, "weekend": 7.8e-6}  # an ADS131M04 as it starts; an ADS1115


def causes(usual: Conditions) -> dict[str, Conditions]:
    """What is always there, and then that with one more cause at a time."""
    quiet = replace(
        usual, source=Source(harmonics=False), noise_v=1e-8, drift_k=0, gradient_k=0, room_k=0
    )
    return {
        "Tolerances, parasitics, loading, and the diode laws' change with frequency": quiet,
        "with the filtered harmonics": replace(quiet, source=usual.source),
        "with noise and zeroing": replace(quiet, noise_v=usual.noise_v),
        "with the room's change since the diode laws": replace(quiet, room_k=usual.room_k),
        "with the board's drift since calibration": replace(quiet, drift_k=usual.drift_k),
        "with the diodes' drift apart": replace(quiet, gradient_k=usual.gradient_k),
    }


def changes(usual: Conditions) -> dict[str, Conditions]:
    poor_filters = Source(filters=LowPassBank(floor_db=20))
    return {
        "32 samples a point": replace(usual, samples=32),
        "Source at −4 dBm": replace(usual, level_dbm=-4),
        "Drift of 2 K": replace(usual, drift_k=2),
        "Room 10 K from where the laws were taken": replace(usual, room_k=10),
        "Laws from a power meter with 0.5% of scatter": replace(usual, laws="metered"),
        "Laws of the nominal simulated diode": replace(usual, laws="nominal"),
        "Filters that reject only 20 dB": replace(usual, source=poor_filters),
    }


@click.command()
@click.argument("build", type=click.Choice(list(NOISE_V)), default="reference")
@click.option("--line", "path", metavar="FILE", help="Another line, on that build's converter.")
@click.option("--boards", type=click.IntRange(1), default=40, show_default=True)
@click.option("--points", type=click.IntRange(12), default=42, show_default=True)
@click.option("--causes", "in_full", is_flag=True, help="Also each cause, and other conditions.")
@plot_option
def main(
    build: str, path: str | None, boards: int, points: int, in_full: bool, plot: Path | None
) -> None:
    """Work out a build's level budget, and predict its accuracy across its line's band."""
    file = Path(path or PRESET_FOLDER / f"{build}.toml")
    try:
        line, band_hz = load_line(file), _band(file)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--line") from None

    def predict(conditions: Conditions, share: float) -> Accuracy:
        sweep_hz, count = np.linspace(*band_hz, points), max(round(boards * share), 1)
        try:
            return predict_accuracy(line, sweep_hz, conditions, boards=count, loads=20)
        except SixportError as error:
            raise click.ClickException(f"a simulated board cannot be calibrated: {error}") from None

    _print_levels(line, band_hz)
    _print_filters()
    conditions = Conditions(noise_v=NOISE_V[build])
    usual = predict(conditions, 1)
    unfiltered = predict(replace(conditions, source=Source(filters=None), laws="nominal"), 0.1)
    _print_bands(usual, unfiltered)
    _print_cases("Case", [("The usual conditions", usual), ("No filters", unfiltered)])
    if in_full:
        for title, cases in ("Cause", causes(conditions)), ("Change", changes(conditions)):
            _print_cases(title, ((name, predict(case, 0.25)) for name, case in cases.items()))
    if plot:
        _draw(usual, unfiltered, plot)
    _print_verdict(usual)
    sys.exit(usual.p95 > AIM)


def _band(file: Path) -> tuple[float, float]:
    """The part of the line's band that the source and its filters cover."""
    lowest, highest = LOWEST_HZ, LowPassBank().edges_hz[-1]
    match read_description(file).get("band_hz", [lowest, highest]):
        case [int() | float() as low, int() | float() as high]:
            if max(low, lowest) < min(high, highest):
                return max(low, lowest), min(high, highest)
    raise ValueError(f"band_hz must be two numbers that overlap {_hz(lowest)} to {_hz(highest)}")


def _print_verdict(usual: Accuracy) -> None:
    by_frequency, by_board = usual.p95_by_frequency, np.quantile(usual.error, 0.95, axis=(1, 2))
    click.echo(
        f"95% of {usual.error.size:,} simulated measurements are within {usual.p95:.4f}, which "
        f"{'misses' if usual.p95 > AIM else 'meets'} the aim of {AIM:g}.\n"
        f"At the worst frequency, {_hz(usual.frequency_hz[by_frequency.argmax()])}, that is "
        f"{by_frequency.max():.4f}. On the worst board it is {by_board.max():.4f}."
    )


def _print_levels(line: SampledLine, band_hz: tuple[float, float]) -> None:
    levels = level_budget(line, np.unique(np.clip([*band_hz, 1e9, 2.45e9], *band_hz)))
    powers = {
        "Into the board": levels.source_port_dbm,
        **{f"Tap {k + 1}": levels.tap_dbm[:, k] for k in (3, 2, 1, 0)},
        "Into the load": levels.test_port_dbm,
    }
    rows = [[f"{name} (dBm)", *(f"{x:+.1f}" for x in dbm)] for name, dbm in powers.items()]
    for k in range(4):
        columns = (1e3 * v[:, k] for v in (levels.matched_v, levels.least_v, levels.most_v))
        cells = [
            f"{v:.1f} ({low:.1f} to {high:.0f})" for v, low, high in zip(*columns, strict=True)
        ]
        rows.append([f"v{k + 1} (mV)", *cells])
    _table(["Level", *map(_hz, levels.frequency_hz)], rows)


def _print_filters() -> None:
    rows = []
    for number, exact in enumerate(band_filters(LowPassBank())):
        band = exact.in_stock_values()
        parts = (value * (1e9 if k % 2 else 1e12) for k, value in enumerate(band.ladder[:5]))
        edges = [f"{_hz(band.low_hz)} to {_hz(band.high_hz)}", _hz(2 * band.low_hz)]
        passed = band.loss_db(np.linspace(band.low_hz, band.high_hz, 50)).max()
        losses = f"{passed:.1f}, {band.loss_db(np.array(2 * band.low_hz)):.0f}"
        rows.append([str(number), *edges, *(f"{value:.3g}" for value in parts), losses])
    ladder = ["C1, C9 (pF)", "L2, L8 (nH)", "C3, C7 (pF)", "L4, L6 (nH)", "C5 (pF)"]
    stops = f"Rejects {REJECTION_DB:g} dB from"
    _table(["Band", "Passes", stops, *ladder, "Loss, rejection (dB)"], rows)


def _print_bands(usual: Accuracy, unfiltered: Accuracy) -> None:
    rows = []
    for band in band_filters(LowPassBank()):
        inside = (usual.frequency_hz >= band.low_hz) & (usual.frequency_hz <= band.high_hz)
        if inside.any():
            good, bad = (np.quantile(a.error[..., inside], 0.95) for a in (usual, unfiltered))
            rows.append([f"{_hz(band.low_hz)} to {_hz(band.high_hz)}", f"{good:.4f}", f"{bad:.2f}"])
    _table(["Band", "95% error", "With no filter"], rows)


def _print_cases(title: str, cases: Iterable[tuple[str, Accuracy]]) -> None:
    rows = (
        [
            name,
            f"{np.median(accuracy.error):.4f}",
            f"{accuracy.p95:.4f}",
            f"{1 - accuracy.trusted.mean():.1%}",
            f"{accuracy.covered:.0%}" if accuracy.trusted.any() else "",
        ]
        for name, accuracy in cases
    )
    _table([title, "Median error", "95% error", "Flagged", "Unflagged within 2u"], rows)


def _draw(usual: Accuracy, unfiltered: Accuracy, path: Path) -> None:
    figure = new_figure(7, 4, "Error of the calibrated board (simulated)")
    axes = figure.subplots()
    x = frequency_axis(axes, usual.frequency_hz, "|ΔΓ|")
    axes.semilogy(x, usual.p95_by_frequency, label="95% of loads")
    axes.semilogy(x, np.median(usual.error, axis=(0, 1)), label="median")
    axes.semilogy(x, unfiltered.p95_by_frequency, label="95%, with no filters")
    axes.axhline(AIM, color="black", ls="--", lw=0.8, label=f"aim, {AIM:g}")
    axes.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    save_figure(figure, path)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    click.echo(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        click.echo(f"| {' | '.join(row)} |")
    click.echo()


def _hz(frequency_hz: float) -> str:
    return format_quantity(frequency_hz, "Hz")


if __name__ == "__main__":
    main()
