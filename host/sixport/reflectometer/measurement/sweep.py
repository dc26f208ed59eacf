"""One sweep with live detectors: its drift, then each point, then what the points share."""

from dataclasses import replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.flags import Flag
from sixport.core.least_squares import blocks
from sixport.core.readings import Readings
from sixport.core.statistics import DECISIVE, as_rare, pooled_excess
from sixport.reflectometer.calibration.evidence import spread_over
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.drift.mixture import Mixture
from sixport.reflectometer.drift.result import Drift, describe
from sixport.reflectometer.drift.tracking import track
from sixport.reflectometer.measurement import shared
from sixport.reflectometer.measurement.drifted import (
    Tracking,
    expected_drift,
    hidden_drift,
    left_by_refresh,
    to_fit,
)
from sixport.reflectometer.measurement.points import Part, Points, Solved, placed, solve, weighed
from sixport.reflectometer.measurement.result import Measurement

_SLIGHT_MISFIT = 0.003  # a misfit worth less than this in Γ only widens the error bar
_PLAIN_GAIN = 1.1  # more than drift makes of a short
_PLAIN_SIGMAS = 5.0  # by which |Γ| must pass that, since one point decides for the whole sweep
_OWN_WIDENING = 9.0  # a χ² three deviations above the sweep's widens its point's error bar
_MISFIT = int(Flag.DOES_NOT_FIT_CALIBRATION)
_BLOCK = 1024  # points worked on at a time; a longer sweep's drift is fitted to so many of them


def measure_sweep(
    calibration: Calibration, readings: Readings, active: bool, drift: Tracking
) -> Measurement:
    """`measure`, for a calibration and readings of the same live detectors."""
    centre, prior = expected_drift(calibration, drift)
    sweep = _Sweep(calibration, weighed(calibration, readings), active)
    found, amounts, root = None, centre, left_by_refresh(calibration)
    if prior is not None:
        tracked = track(to_fit(calibration, [sweep.sample], active=active), centre, prior)
        amounts, root = tracked.fit.mean, tracked.fit.root
        found = describe(calibration._drift_model.line, amounts, root, confirmed=tracked.confirmed)
        if tracked.narrow and isinstance(drift, bool | np.bool_):
            kelvin, hidden = hidden_drift(calibration, tracked.fit)
            root, doubt = np.hstack([root, hidden]), float(np.hypot(found.uncertainty_k, kelvin))
            found = replace(found, uncertainty_k=doubt, _narrow=True)
    solved, pooled = _allow_for_misfit(sweep.solved(amounts), sweep.dof)
    if found and not found.confirmed and sweep.dof:
        # A fault may have passed for drift, so the correction is no surer than its own size.
        root = np.column_stack([root, amounts - centre])
        steady = _steady(sweep, centre)
        misfit = _allow_for_misfit(sweep.solved(steady), sweep.dof)[0].flags & _MISFIT
        solved = replace(solved, flags=solved.flags | misfit)
        vouched = isinstance(drift, Drift) and drift.confirmed and not misfit.any()
        found = replace(found, confirmed=vouched)

    modes, more = sweep.shared(solved, (amounts, root), pooled)
    result = Measurement(
        sweep.points.frequency_hz,
        solved.gamma,
        solved.covariance + more,
        solved.flags,
        calibration.z0,
        (solved.centres, solved.radii),
        shared=modes[:, None, None],
        drift=found,
    )
    gain = np.abs(result.gamma) - _PLAIN_SIGMAS * result.uncertainty
    if np.any(result.trusted & (gain > _PLAIN_GAIN)) and not active:
        return measure_sweep(calibration, readings, True, drift)
    return result


class _Sweep:
    """A sweep, worked on in blocks so that time and memory grow only in step with it."""

    def __init__(self, calibration: Calibration, points: Points, active: bool) -> None:
        self.calibration, self.points, self.active = calibration, points, active
        self.count, self.dof = len(points.power), points.power.shape[1] - 3
        self.long = self.count > _BLOCK
        self.sampled = spread_over(self.count, _BLOCK)
        self.sample = placed(calibration, points[self.sampled])

    def solved(self, amounts: Real) -> Solved:
        """Every point, for this drift."""
        parts = map(self._part, blocks(self.count, _BLOCK))
        closed_form = self.calibration.method != "refined"
        return Solved.joined(
            [solve(part, amounts, active=self.active, closed_form=closed_form) for part in parts]
        )

    def shared(
        self, solved: Solved, drift: tuple[Real, Real], widening: float
    ) -> tuple[Complex, Real]:
        """The shared errors (F, K), and the covariance (F, 2, 2) that they add."""
        kit = shared.kit_errors(self.calibration, self.points.frequency_hz)

        def errors(part: Part, answer: Solved) -> tuple[Complex, Real]:
            return shared.shared_errors(self.calibration, kit, part, answer, drift, widening)

        few = solved[self.sampled]
        modes, more = errors(self.sample, few)
        basis = shared.fewest(modes, np.einsum("fii->f", few.covariance + more), self.count)
        if not self.long:
            return modes @ basis, more
        kept, more = np.empty((self.count, basis.shape[1]), complex), np.empty((self.count, 2, 2))
        for at in blocks(self.count, _BLOCK):
            modes, more[at] = errors(self._part(at), solved[at])
            kept[at] = modes @ basis
        return kept, more

    def _part(self, at: slice) -> Part:
        return placed(self.calibration, self.points[at]) if self.long else self.sample


def _steady(sweep: _Sweep, centre: Real) -> Real:
    """The drift's numbers if nothing has drifted: `centre`, within what a refresh has left open."""
    left = left_by_refresh(sweep.calibration)
    if not left.size:
        return centre
    evidence = to_fit(sweep.calibration, [sweep.sample], active=sweep.active)
    tracked = track(evidence, centre, Mixture(left[None], np.ones(1)))
    return tracked.fit.mean if tracked.explains else centre


def _allow_for_misfit(solved: Solved, dof: int) -> tuple[Solved, float]:
    """The readings fix three unknowns, and the `dof` that are left over test the calibration.

    Three detectors leave none. Their χ² is above zero only where the circles fail to meet.
    Returns the points with their wider error bars and flags, and the factor that widens them all.
    """
    sound, chi2, dof = solved.flags == 0, solved.chi2, max(dof, 1)
    pooled, ratio = pooled_excess(chi2[sound], dof), chi2 / dof
    widening = np.where(chi2 > as_rare(_OWN_WIDENING, dof) * pooled, ratio, pooled)
    serious = np.einsum("fii->f", solved.covariance) * ratio > _SLIGHT_MISFIT**2
    misfit: Boolean = (chi2 > as_rare(DECISIVE, dof)) & serious
    # A fault that shows at most frequencies is there at the others too, where it happens to hide.
    if misfit[sound].sum() > sound.sum() / 2:
        misfit = misfit | sound
    flags = solved.flags | Flag.DOES_NOT_FIT_CALIBRATION.where(misfit)
    covariance = solved.covariance * widening[:, None, None]
    return replace(solved, covariance=covariance, flags=flags), pooled
