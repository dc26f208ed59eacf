"""`refresh`: a calibration renewed from one standard, or moved to the end of a cable by three."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core import junction
from sixport.core.arguments import expect
from sixport.core.flags import Flag, NetworkFlag
from sixport.core.least_squares import blocks
from sixport.errors import CalibrationError, InputError
from sixport.reflectometer.calibration.dead import with_dead_rows
from sixport.reflectometer.calibration.evidence import spread_over
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.calibration.weighing import aligned
from sixport.reflectometer.drift import line as lines
from sixport.reflectometer.drift import model as numbers
from sixport.reflectometer.drift.bend import Bend
from sixport.reflectometer.drift.mixture import Mixture
from sixport.reflectometer.drift.result import describe, numbered
from sixport.reflectometer.drift.tracking import DriftEvidence, Tracked, track
from sixport.reflectometer.measurement.drifted import left_by_refresh, to_fit
from sixport.reflectometer.measurement.measuring import check_detectors, measure
from sixport.reflectometer.measurement.points import placed, weighed
from sixport.reflectometer.moving import moved_to_plane
from sixport.standards.kit import Definition, Tabulated
from sixport.standards.presets import PRESETS
from sixport.standards.standard import Standard

_SAMPLED = 400  # points of each standard to which the drift is fitted
_NEARLY = 0.25  # in Γ: an open that is 4 ps out at 4.4 GHz, and far less than any adapter


def refresh(calibration: Calibration, standards: Sequence[Standard]) -> Calibration:
    """Renew a calibration from fewer standards than it took.

    Args:
        calibration: made by least squares, on the same board.
        standards: known ones, read within the calibrated band. One or two, at the same port, take
            out the drift; the open port will do. Three or more, such as an open, a short and a
            load, also move the reference plane to where they were connected, and the result
            then has their frequencies.

    Returns:
        The new calibration. Its `drift` is what was taken out, and it keeps all raw readings.
        CalibrationError means that the readings differ from the old ones by more than drift.
    """
    check_refreshable(calibration)
    if isinstance(standards, Standard) or not len(standards):
        raise InputError("a refresh needs a list of standards: the open, or open, short and load")
    for standard in standards:
        expect(standard, Standard, "Standard")
        check_standard(calibration, standard)
    standards = [aligned(standard, standards[0].readings.sweep_hz) for standard in standards]
    live, count = calibration._live, calibration.matrix.shape[1]
    alive = [replace(s, readings=s.readings.of_detectors(live)) for s in standards]
    renewed = _refreshed(calibration._of_detectors(live), alive)

    moved = len(standards) >= 3
    kit = standards if moved else list(calibration.standards)
    return replace(
        with_dead_rows(renewed, np.isin(np.arange(count), live), kit, calibration.detector),
        drift=numbered(renewed.drift, live),
        refreshed_from=() if moved else tuple(standards),
        earlier=calibration.earlier + calibration.standards * moved + calibration.refreshed_from,
    )


def check_refreshable(calibration: Calibration) -> None:
    """Refuse what is no calibration, or one by a closed form."""
    expect(calibration, Calibration, "load_calibration")
    if calibration.method != "refined":
        raise InputError("only a calibration by the method 'refined' can be refreshed")


def own_definition(calibration: Calibration, name: str) -> Definition:
    """The calibration's known standard `name`; or, failing that, an ideal open, short or match."""
    ideal = PRESETS["sol"].standards[:3]
    plain = next((replace(d, z0=calibration.z0) for d in ideal if d.name == name), None)
    own = next((s for s in calibration.standards if s.known and s.name == name), None)
    if own is None:
        if plain is None:
            raise InputError(f"the calibration has no standard called {name!r}")
        return plain
    hertz, stated = own.readings.sweep_hz, float(np.median(own.uncertainty))
    if plain and np.array_equal(own.gamma, plain.reflection(hertz)):
        return replace(plain, uncertainty=stated)
    covariance = own.uncertainty[:, None, None] ** 2 * np.eye(2) / 2
    flags = NetworkFlag.adopt(own.flags, Flag)
    return Definition(name, Tabulated(hertz, own.gamma, covariance, flags), z0=calibration.z0)


def check_standard(calibration: Calibration, standard: Standard) -> None:
    """Refuse a standard that cannot be compared with what `calibration` measures."""
    check_detectors(calibration, standard.readings)
    if not standard.known:
        raise InputError(f"the reflection of {standard.name!r} must be known")
    if standard.z0 not in (None, calibration.z0):
        raise InputError(
            f"{standard.name!r} is defined in {standard.z0:g} ohm, and the calibration is in "
            f"{calibration.z0:g} ohm; renormalise its definition"
        )


def _refreshed(calibration: Calibration, standards: list[Standard]) -> Calibration:
    tracked = _drift_of(calibration, standards, same_port=len(standards) < 3)
    if not tracked.explains and len(standards) < 3 and _nearly_as_defined(calibration, standards):
        # A bare port is not quite the kit's open, but its misfit alone still shows the drift.
        unknown = _drift_of(calibration, standards, same_port=False)
        tracked = unknown if unknown.confirmed else tracked
    if not tracked.explains:
        names = " and ".join(repr(standard.name) for standard in standards)
        raise CalibrationError(
            f"the readings of {names} differ from the calibration by more than drift; check what "
            "is connected, and the source's filter. A new cable needs an open, a short and a load, "
            "and a board that has changed needs a full calibration"
        )
    renewed = _undrifted(calibration, tracked)
    if len(standards) < 3:
        return renewed
    # The box has made the standards read true, and so has taken up what they show of the doubt.
    moved, left = moved_to_plane(renewed, standards), Mixture(tracked.fit.root[None], np.ones(1))
    root = track(_evidence(moved, standards, defined=True), 0 * tracked.fit.mean, left).fit.root
    assert moved.drift
    return replace(moved, drift=replace(moved.drift, _root=root))


def _nearly_as_defined(calibration: Calibration, standards: list[Standard]) -> bool:
    gaps = [np.abs(measure(calibration, s.readings).gamma - s.gamma) for s in standards]
    return bool(np.mean(np.concatenate(gaps) < _NEARLY) > 0.9)


def _drift_of(calibration: Calibration, standards: list[Standard], *, same_port: bool) -> Tracked:
    """The drift. Behind a new cable the standards' Γ is not known, and only their misfit tells."""
    evidence, left = (
        _evidence(calibration, standards, defined=same_port),
        left_by_refresh(calibration),
    )
    if not evidence.gamma.size:
        flags = measure(calibration, standards[0].readings, drift=False).flags
        causes = Flag(int(np.bitwise_or.reduce(flags))).text
        raise CalibrationError(f"no reading of {standards[0].name!r} can be trusted: {causes}")
    odds = (numbers.ANY_K, numbers.UNEVEN_K) if evidence.dof else (numbers.EVEN_K,) * 2
    prior = numbers.prior(calibration._drift_model.line, *odds).plus(left)
    return track(evidence, np.zeros(len(left)), prior)


def _evidence(
    calibration: Calibration, standards: list[Standard], *, defined: bool
) -> DriftEvidence:
    """A sample of the standards' points, as those of `defined` loads or of unknown ones."""
    pairs = [(standard, spread_over(standard.gamma.size, _SAMPLED)) for standard in standards]
    parts = [placed(calibration, weighed(calibration, s.readings)[at]) for s, at in pairs]
    gamma = np.concatenate([s.gamma[at] for s, at in pairs])
    stated = np.concatenate([np.where(s.flags, 1.0, s.uncertainty)[at] for s, at in pairs])
    return to_fit(calibration, parts, (gamma, stated) if defined else None)


def _undrifted(calibration: Calibration, tracked: Tracked) -> Calibration:
    """The calibration as it would be now: the junction takes the gains, and the bend the rest."""
    model, hertz, amounts = calibration._drift_model, calibration.frequency_hz, tracked.fit.mean
    gain, knee = model.gain_and_knee(hertz, amounts)
    vectors = calibration._junction.vectors.copy()
    for at in blocks(hertz.size):
        modes = model.line.modes(hertz[at], vectors[at])
        vectors[at] = model.line.moved(hertz[at], vectors[at], modes, amounts[: lines.MODES])
    vectors *= np.exp(gain)[..., None]
    bend = calibration.bend or Bend.none(model.band_hz, model.typical_w)
    return replace(
        calibration,
        matrix=junction.matrix_of(vectors),
        excess=np.hypot(calibration.excess, numbers.missed(amounts)),
        bend=bend.with_knee(hertz, -knee),
        drift=describe(model.line, amounts, tracked.fit.root, confirmed=True),
        _junction=replace(calibration._junction, vectors=vectors),
    )
