"""TRL and multiline TRL from raw readings."""

from collections.abc import Sequence
from numbers import Real as Number
from typing import Any, Literal

import numpy as np

from sixport.core.arrays import Real
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.network.classic.connections import Connection, add_reading
from sixport.network.inputs import Stacker
from sixport.network.tolerances import Tolerances
from sixport.network.trl.calibration import TrlCalibration
from sixport.network.trl.kit import Line, Reflect, TrlStandards

Plane = Literal["middle", "ends"] | float


def calibrate_trl(
    lines: Sequence[Line],
    reflects: Reflect | Sequence[Reflect],
    *,
    eps_eff: float,
    switch_terms: Sequence[Sweep] | None = None,
    cutoff_hz: float = 0.0,
    plane: Plane = "middle",
    line_impedance_ohm: complex | None = None,
    capacitance_f_per_m: float | None = None,
    loss_tangent: float = 0.0,
    z0: float = 50.0,
    tolerances: Tolerances | None = None,
) -> TrlCalibration:
    """Calibrate by TRL (two lines; Engen and Hoer 1979) or multiline TRL (more; Marks 1991).

    A reading is a scikit-rf Network or `SParameters`. Its flags and covariance reach every result.

    Args:
        lines: the thru first. Lines of one length are repeats, and are averaged.
        reflects: one or more.
        eps_eff: the lines' effective permittivity to within 30%; with `cutoff_hz`, the filling's.
        switch_terms: one-ports; a₂/b₂ while port 1 drives, and a₁/b₁ while port 2 drives.
        cutoff_hz: the cut-off of the empty guide, if the lines are waveguide.
        plane: the reference plane. It is the "middle" of the thru, its two "ends", or a distance
            in metres from the middle, negative towards the analyser.
        line_impedance_ohm: the lines' impedance. Results are then renormalised to `z0`. With
            neither this nor the capacitance they are in the lines' own impedance, labelled `z0`.
        capacitance_f_per_m: with `loss_tangent`, gives that impedance as γ/(jωC + G).
        z0: the reference impedance in ohms.
        tolerances: what the uncertainty is computed from. By default, the lines' scatter alone.

    Returns:
        The calibration, on the thru's frequencies.
    """
    reflects = [reflects] if isinstance(reflects, Reflect) else reflects
    if not lines or not all(isinstance(line, Line) for line in lines):
        raise InputError("give the lines as [Line(length_m, reading), ...], the thru first")
    if not all(isinstance(reflect, Reflect) for reflect in reflects):
        raise InputError("give the reflect as Reflect(reading, estimate)")
    frequency_hz = as_sparameters(lines[0].reading, "the thru", ports=2, raw=True).frequency_hz
    stacker = Stacker(frequency_hz)
    for line in lines:
        name = f"the {format_quantity(line.length_m, 'm')} line"
        stacker.add_reading("lines", line.reading, name, 2)
    for reflect in reflects:
        add_reading(stacker, "reflects", Connection(reflect.reading, "reflect"), 2)
    if switch_terms is not None:
        if not isinstance(switch_terms, Sequence) or len(switch_terms) != 2:
            raise InputError("give the switch terms as two one-ports: (forward, reverse)")
        for term in switch_terms:
            stacker.add_reading("switch_terms", term, "a switch term", 1, lambda s: s[:, 0, 0])
    kit = TrlStandards(
        frequency_hz=frequency_hz,
        lines=stacker.stack("lines"),
        lengths_m=np.array([line.length_m for line in lines], dtype=float),
        reflects=stacker.stack("reflects"),
        reflect_estimates=np.array([r.estimate for r in reflects], dtype=complex),
        reflect_offsets_m=np.array([r.offset_m for r in reflects], dtype=float),
        eps_eff=float(np.real(eps_eff)),
        switch_terms=None if switch_terms is None else stacker.stack("switch_terms"),
        cutoff_hz=cutoff_hz,
        plane_m=_plane_position_m(plane, lines[0].length_m),
        line_impedance_ohm=line_impedance_ohm,
        capacitance_f_per_m=capacitance_f_per_m,
        loss_tangent=loss_tangent,
        z0=z0,
        tolerances=tolerances or Tolerances(),
        inputs=stacker.inputs,
    )
    return TrlCalibration(kit)


def check_settings(frequency_hz: Real, *, plane: Plane, **settings: Any) -> None:
    """Refuse what `calibrate_trl` would, before any standard has been read."""
    blank = np.zeros((2, len(frequency_hz), 2, 2), dtype=complex)
    TrlStandards(
        frequency_hz=frequency_hz,
        lines=blank,
        lengths_m=np.arange(2.0),
        reflects=blank,
        reflect_estimates=np.ones(2, dtype=complex),
        reflect_offsets_m=np.zeros(2),
        plane_m=_plane_position_m(plane, 0.0),
        **settings,
    )


def _plane_position_m(plane: Plane, thru_m: float) -> float:
    """The reference plane's distance from the middle of the thru."""
    if isinstance(plane, Number):
        return float(plane)
    if plane not in ("middle", "ends"):
        raise InputError(f"the plane is 'middle', 'ends' or a length in metres, not {plane!r}")
    return -thru_m / 2 if plane == "ends" else 0.0
