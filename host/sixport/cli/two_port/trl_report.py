"""What the commands print and write of a TRL calibration."""

import click
import numpy as np

from sixport.cli.tables import print_table
from sixport.cli.two_port.options import Options
from sixport.cli.two_port.results import a_few, headline, polar
from sixport.core.arrays import Integer, Real
from sixport.core.units import format_quantity
from sixport.files.stored.trl import save_propagation
from sixport.network.trl.calibration import TrlCalibration
from sixport.network.trl.kit import TrlStandards


def describe_reference(kit: TrlStandards) -> list[str]:
    """Where the reference plane is, and what the reference impedance is."""
    thru = format_quantity(kit.lengths_m[0], "m")
    middle = f"the middle of the {thru} thru" if kit.lengths_m[0] else "where the ports meet"
    if kit.plane_m == 0:
        plane = middle + (" (--plane ends moves it)" if kit.lengths_m[0] else "")
    elif kit.plane_m == -kit.lengths_m[0] / 2:
        plane = f"the ends of the {thru} thru"
    else:
        way = "towards the analyser" if kit.plane_m < 0 else "towards the device"
        plane = f"{format_quantity(abs(kit.plane_m), 'm')} {way} from {middle}"
    own = kit.line_impedance_ohm is None and kit.capacitance_f_per_m is None
    impedance = f"the lines' own, written as {kit.z0:g} ohm" if own else f"{kit.z0:g} ohm"
    return [f"Reference plane: {plane}", f"Reference impedance: {impedance}"]


def report_calibration(calibration: TrlCalibration, flags: Integer) -> None:
    """Print the reference, the scatter, and what was found at a few trusted frequencies."""
    kit, trusted = calibration.kit, np.flatnonzero(flags == 0)
    method = "TRL" if len(kit.lines) == 2 else f"Multiline TRL with {len(kit.lines)} lines"
    click.echo(headline(method, kit.frequency_hz, flags))
    click.echo("\n".join(describe_reference(kit)))
    if not len(trusted):
        click.echo()
        return
    click.echo(_describe_scatter(calibration))
    rows = [["Frequency", "eps_eff", "Loss (dB/m)", "Merit", "Reflect"]]
    eps_eff, loss, reflect = calibration.eps_eff, calibration.loss_db_per_m, calibration.reflects[0]
    for i in a_few(trusted):
        rows.append(
            [
                format_quantity(kit.frequency_hz[i], "Hz"),
                f"{eps_eff[i].real:.4f}",
                f"{loss[i]:.2f}",
                f"{calibration.merit[i]:.2f}",
                polar(reflect[i], 1),
            ]
        )
    print_table(rows)


def write_kit(calibration: TrlCalibration, options: Options) -> None:
    """Write `--propagation` and `--plot-kit`."""
    if options["propagation"]:
        save_propagation(options["propagation"], calibration)
    if options["plot_kit"]:
        from sixport.views.figure import save_figure
        from sixport.views.trl import plot_trl

        save_figure(plot_trl(calibration, title="The TRL kit"), options["plot_kit"])


def _describe_scatter(calibration: TrlCalibration) -> str:
    def typical(sizes: Real) -> float:
        return float(np.sqrt(np.mean(sizes[calibration.flags == 0] ** 2)))

    scatter = calibration.scatter
    parts = [f"noise {noise:.2g}"] if (noise := typical(scatter.noise)) else []
    if connection := typical(scatter.repeatability):
        parts.append(f"repeatability {connection:.2g} ({20 * np.log10(connection):.0f} dB)")
    if length_m := typical(scatter.line_length_m):
        parts.append(f"lengths {format_quantity(length_m, 'm', 2)}")
    return f"Scatter: {', '.join(parts)}\n" if parts else ""
