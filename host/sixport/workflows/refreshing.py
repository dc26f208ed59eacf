"""Keeping a calibration good at a board: refreshing it, and verifying it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arguments import expect
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.instrument.correcting import check_suits, in_units_of, laws_for
from sixport.instrument.driver import DEFAULT_SAMPLES, Instrument
from sixport.reflectometer import Calibration, Detector, Standard, Verification
from sixport.reflectometer.calibration.interpolation import check_covers
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.reflectometer.on_board import for_board
from sixport.reflectometer.refreshing import check_refreshable, own_definition, refresh
from sixport.reflectometer.verifying import compare
from sixport.standards.kit import Definition, Kit
from sixport.workflows.guided import GuidedCalibration
from sixport.workflows.measuring import measure_at_board
from sixport.workflows.operating import UNATTENDED, Operator

_LIKE_A_BARE_PORT = 1e-3  # |Γ − 1|: an open that is further off cannot be left away


def guided_refresh(
    instrument: Instrument,
    calibration: Calibration,
    out: PathLike,
    *,
    cable: bool = False,
    kit: Kit | None = None,
    frequency_hz: ArrayLike | None = None,
    samples: int = DEFAULT_SAMPLES,
) -> GuidedCalibration:
    """The steps of a `refresh` at a board. They are driven just as those of a calibration are.

    Args:
        instrument: the board that `calibration` was made on.
        calibration: the one to be renewed.
        out: where `save` writes the new one.
        cable: move it to the end of a new cable, with an open, a short and a match. Otherwise only
            the open is asked for.
        kit: defines those standards. By default they are as in `calibration`, or else ideal.
        frequency_hz: (F,), within the calibration; by default its own frequencies. A long cable
            needs them closer together.
        samples: readings at each frequency.
    """
    check_refreshable(calibration)
    sweep_hz = calibration.frequency_hz if frequency_hz is None else np.ravel(frequency_hz)
    check_covers(calibration, sweep_hz)
    check_suits(instrument, calibration)
    names = ("open", "short", "match") if cable else ("open",)
    wanted = [kit[name] if kit else own_definition(calibration, name) for name in names]
    if wanted[0].z0 != calibration.z0:
        raise InputError(f"the kit is not for the calibration's {calibration.z0:g} ohm")
    note = "at the end of the new cable"
    if not cable:
        bare = np.abs(wanted[0].reflection(sweep_hz) - 1).max() < _LIKE_A_BARE_PORT
        note = "or just the bare port" if bare else "this very standard, and not the bare port"

    def solve(standards: list[Standard], _: Detector | None) -> Calibration:
        read = [
            replace(s, readings=in_units_of(instrument, calibration, s.readings)) for s in standards
        ]
        return refresh(for_board(calibration), read)

    return GuidedCalibration(
        instrument,
        Kit(
            "new cable" if cable else "refresh",
            tuple(replace(definition, note=note) for definition in wanted),
        ),
        sweep_hz,
        out,
        samples=samples,
        detector=laws_for(instrument, calibration),
        solve=solve,
    )


def verify_at_board(
    instrument: Instrument,
    calibration: Calibration,
    definition: Definition,
    frequency_hz: ArrayLike | None = None,
    *,
    samples: int = DEFAULT_SAMPLES,
    drift: Tracking = True,
    operator: Operator = UNATTENDED,
) -> Verification:
    """Sweep the known load that is connected, and judge it as `verify` does.

    Args:
        instrument: the board. It and the arguments not listed are as for `measure_at_board`.
        definition: of the load, such as `load_kit("default")["match"]`.
    """
    expect(calibration, Calibration, "load_calibration")
    expect(definition, Definition, "load_kit")
    if definition.z0 != calibration.z0:
        raise InputError(f"{definition.name!r} is not for the calibration's {calibration.z0:g} ohm")
    done = measure_at_board(
        instrument, calibration, frequency_hz, samples=samples, drift=drift, operator=operator
    )
    if done.fault:
        raise done.fault
    return compare(calibration, definition.measured(done.readings), done.result)
