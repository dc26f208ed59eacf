"""`sixport demo --material`: two simulated boards and TRL find the permittivity of PTFE."""

from pathlib import Path

import click
import numpy as np

from sixport.cli.material_report import report_material
from sixport.core.arrays import Complex
from sixport.files.corrected import save_sparameters
from sixport.files.material import save_material
from sixport.instrument.dual_simulated import BAND_HZ
from sixport.materials import (
    Coax,
    Holder,
    Material,
    extract,
    find_length,
    find_position,
    find_wall_loss,
)
from sixport.views.figure import save_figure
from sixport.views.material import material_figure
from sixport.workflows.simulated import SimulatedSession
from sixport_sim.arrays import Z0_OHM
from sixport_sim.dual import Fixture, chain
from sixport_sim.dual.two_ports import TwoPort, series, shunt

_PTFE = 2.04 * (1 - 0.0003j)
_COAX = Coax(3.04e-3, 7e-3)
_HOLDER_M, _BEFORE_M, _THICKNESS_M = 50e-3, 10e-3, 25e-3
_AIR_LINE = Fixture(eps_eff=1.0, loss_db_per_m=0.2)
_LENGTHS_M = (0.0, 37.5e-3)  # the line, like the sample, is a quarter wave at 2 GHz
_SWEEP_HZ = np.linspace(*BAND_HZ, 21)
_SAMPLES = 16


def run(out: Path) -> None:
    """Calibrate a simulated pair at a coaxial holder, measure PTFE, and leave files in `out`."""
    click.echo("Two simulated boards, and a holder of 7 mm air line. Connecting:")
    session = SimulatedSession(
        _SWEEP_HZ, _AIR_LINE, samples=_SAMPLES, announce=lambda what: click.echo(f"  {what}")
    )
    with session.pair:
        calibration = session.calibrate(_LENGTHS_M)
        empty = calibration.apply(session.read("empty holder", _AIR_LINE.line(_HOLDER_M)))
        loaded = calibration.apply(session.read("holder with PTFE", _loaded_holder()))
    # As at a real bench, the only length that is given is the sample's own.
    length_m, loss = find_length(empty, _COAX), find_wall_loss(empty, _COAX)
    holder = Holder.of_length(_COAX, _THICKNESS_M, length_m, wall_loss_db_per_m=loss)
    holder = find_position(loaded, holder)
    material = extract(loaded, holder, method="nonmagnetic")
    theory = Material.stated(holder, material.frequency_hz, _PTFE)

    save_sparameters(out / "empty.s2p", empty, ["Simulated: an empty coaxial holder"])
    save_sparameters(out / "ptfe.s2p", loaded, ["Simulated: PTFE in a coaxial holder"])
    save_material(out / "ptfe.csv", material, theory=theory)
    title = "PTFE on a simulated dual six-port"
    save_figure(material_figure(material, theory=theory, title=title), out / "ptfe.png")

    click.echo()
    report_material(material)
    error = np.abs(material.permittivity.real - _PTFE.real)
    click.echo(
        f"\nError in ε′ against the simulated truth, {_PTFE.real:g}: median "
        f"{np.median(error) / _PTFE.real:.2%}, worst {error.max() / _PTFE.real:.2%}; "
        f"{np.mean(error <= 2 * material.uncertainty[:, 0]):.0%} of points within 2u."
    )
    click.echo(f"Wrote empty.s2p and ptfe.s2p, .csv and .png in {out}. To find μ too, run there:")
    click.echo("  sixport material ptfe.s2p --coax --thickness 25mm --empty empty.s2p")


def _loaded_holder() -> TwoPort:
    """The filled line as its exact tee of impedances, which owes nothing to the solver's model."""
    index = np.sqrt(_PTFE)

    def path(jw: Complex) -> Complex:
        air = _AIR_LINE.line(_THICKNESS_M)(jw.imag / (2 * np.pi))[..., 1, 0]  # under half a turn
        return np.asarray(-index * np.log(air))

    arm = series(lambda jw: Z0_OHM / index * np.tanh(path(jw) / 2))
    leg = shunt(lambda jw: index / Z0_OHM * np.sinh(path(jw)))
    after_m = _HOLDER_M - _BEFORE_M - _THICKNESS_M
    return chain(_AIR_LINE.line(_BEFORE_M), arm, leg, arm, _AIR_LINE.line(after_m))
