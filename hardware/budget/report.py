"""The budget's results as Markdown tables and plots."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import click
import numpy as np

from hardware.budget.accuracy import AIM, Accuracy
from hardware.budget.filters import bands_hz, deliveries
from hardware.budget.levels import level_budget
from sixport.core.units import format_quantity
from sixport.views.figure import frequency_axis, new_figure, save_figure
from sixport_sim import FilterBoard, SampledLine


def print_verdict(usual: Accuracy) -> None:
    by_frequency, by_board = usual.p95_by_frequency, np.quantile(usual.error, 0.95, axis=(1, 2))
    click.echo(
        f"95% of {usual.error.size:,} simulated measurements are within {usual.p95:.4f}, which "
        f"{'misses' if usual.p95 > AIM else 'meets'} the aim of {AIM:g}.\n"
        f"At the worst frequency, {hz_text(usual.frequency_hz[by_frequency.argmax()])}, that is "
        f"{by_frequency.max():.4f}. On the worst board it is {by_board.max():.4f}."
    )


def print_levels(line: SampledLine, band_hz: tuple[float, float]) -> None:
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
    _table(["Level", *map(hz_text, levels.frequency_hz)], rows)


def print_filters() -> None:
    rows = []
    for number, (band, lane) in enumerate(zip(deliveries(), FilterBoard().lanes, strict=True)):
        end_f, coil_h, inner_f = lane.ladder[:3]
        values = (f"{value:.3g}" for value in (end_f * 1e12, inner_f * 1e12, coil_h * 1e9))
        levels = (f"{x.min():+.1f} to {x.max():+.1f}" for x in (band.level_dbm[0], band.level_dbm))
        harmonics = f"{band.harmonics_dbc[0].max():.0f} ({band.harmonics_dbc.max():.0f})"
        edges = f"{band.low_hz / 1e6:g} to {band.high_hz / 1e6:g}"
        rows.append([str(number), edges, *values, "{} ({})".format(*levels), harmonics])
    ladder = ["Places 1, 9 (pF)", "Places 3, 5, 7 (pF)", "Coils (nH)"]
    _table(["Band", "MHz", *ladder, "Level (dBm)", "Harmonics (dBc)"], rows)


def print_bands(usual: Accuracy, unfiltered: Accuracy) -> None:
    rows = []
    for low_hz, high_hz in bands_hz():
        good, bad = (accuracy.between(low_hz, high_hz) for accuracy in (usual, unfiltered))
        if good.error.size:
            band = f"{hz_text(low_hz)} to {hz_text(high_hz)}"
            rows.append([band, f"{good.p95:.4f}", f"{bad.p95:.2f}"])
    _table(["Band", "95% error", "With no filter"], rows)


def print_cases(title: str, cases: Iterable[tuple[str, Accuracy]]) -> None:
    rows = (
        [
            name,
            f"{np.median(accuracy.error):.4f}",
            f"{accuracy.p95:.4f}",
            f"{1 - accuracy.trusted.mean():.1%}",
            f"{accuracy.covered:.0%}" if accuracy.trusted.any() else "",
        ]
        for name, accuracy in cases
        if accuracy.error.size
    )
    _table([title, "Median error", "95% error", "Flagged", "Unflagged within 2u"], rows)


def draw_errors(usual: Accuracy, unfiltered: Accuracy, path: Path) -> None:
    figure = new_figure(7, 4, "Error of the calibrated board (simulated)")
    axes = figure.subplots()
    x = frequency_axis(axes, usual.frequency_hz, "|ΔΓ|")
    axes.semilogy(x, usual.p95_by_frequency, label="95% of loads")
    axes.semilogy(x, np.median(usual.error, axis=(0, 1)), label="median")
    axes.semilogy(x, unfiltered.p95_by_frequency, label="95%, with no filters")
    axes.axhline(AIM, color="black", ls="--", lw=0.8, label=f"aim, {AIM:g}")
    axes.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    save_figure(figure, path)


def draw_filters(path: Path) -> None:
    figure = new_figure(8, 4.2, "The filter board's gain in each band (simulated)")
    axes = figure.subplots()
    frequency_hz = np.geomspace(0.1e9, 15e9, 1200)
    for band, gain_db in enumerate(FilterBoard().response_db(frequency_hz).T):
        axes.semilogx(frequency_hz / 1e9, gain_db, lw=1, label=str(band))
    ticks = [0.1, 0.2, 0.5, 1, 2, 5, 10]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set(xlabel="Frequency (GHz)", ylabel="Gain (dB)", xlim=(0.1, 15), ylim=(-70, 5))
    axes.grid(alpha=0.3)
    axes.legend(title="Band", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    save_figure(figure, path)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    click.echo(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        click.echo(f"| {' | '.join(row)} |")
    click.echo()


def hz_text(frequency_hz: float) -> str:
    return format_quantity(frequency_hz, "Hz")
