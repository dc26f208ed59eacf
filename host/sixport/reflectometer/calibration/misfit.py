"""What to make of standards that fit the model worse than their noise allows.

Real benches have errors that repeats cannot show: connectors, harmonics, imperfect standards.
Their size, the excess, is found from the residuals. A small one widens the error bars, and a
large one is flagged.
"""

from collections.abc import Sequence

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag, describe_spans
from sixport.core.statistics import OUTLIER_SIGMAS, chi2_quantile, pooled_excess
from sixport.reflectometer.calibration.evidence import SAMPLED, Evidence, Fit
from sixport.reflectometer.calibration.solve import solve
from sixport.reflectometer.calibration.suspects import find_suspects
from sixport.reflectometer.noise import Noise, excess_variance

# A relative misfit up to this is only added to the error bars. More is borne where a spare standard
# shows that no one of them is to blame, and where, with no repeats, it holds all the noise too.
_TOLERATED, _TOLERATED_WITH_SPARE, _TOLERATED_UNREPEATED = 0.003, 0.01, 0.015
SUSPICIOUS = 0.001  # above this a culprit is looked for
_TOO_FEW = 8  # with fewer frequencies, one false minimum could move the median
# Residuals give the size of the noise, but not how it is shared between weak and strong readings.
_UNKNOWN_SHAPE = 1.25


def solve_with_excess(evidence: Evidence, noise_known: bool) -> tuple[Fit, Real]:
    """The fit, and the relative excess (F,) of error that it takes to explain its residuals."""
    dof = evidence.dof
    common, sampled = common_excess(evidence, noise_known)
    excess = np.full(len(evidence), common)
    fit = solve(evidence.widened(excess), sampled=sampled)
    odd = fit.chi2 > chi2_quantile(dof, OUTLIER_SIGMAS)
    if odd.any():
        excess[odd] = _explaining(evidence[odd], fit[odd], excess[0], dof)
        fit[odd] = solve(evidence[odd].widened(excess[odd]))
    return fit, excess


def common_excess(evidence: Evidence, noise_known: bool) -> tuple[float, Fit | None]:
    """The excess that is typical of a sample of the sweep, and the sample's fit if that is zero."""
    few = evidence.sample(SAMPLED)
    excess = 0.0 if noise_known else SUSPICIOUS
    fit = solve(few.widened(np.full(len(few), excess)), thorough=len(few) < _TOO_FEW)
    if noise_known and pooled_excess(fit.chi2, few.dof) == 1:
        return 0.0, fit
    # Few residuals may be small by luck, so aim at a χ² that is low for their number.
    target = float(chi2_quantile(few.dof, -2 / np.sqrt(len(few))))
    excess = float(np.median(_explaining(few, fit, excess, target)))
    fit = solve(few.widened(np.full(len(few), excess)), thorough=len(few) < _TOO_FEW)
    excess = float(np.median(_explaining(few, fit, excess, target)))
    return (excess if noise_known else _UNKNOWN_SHAPE * excess), None


def disagreement(
    evidence: Evidence, names: Sequence[str], frequency_hz: Real, excess: Real, noise: Noise
) -> tuple[Integer, tuple[str, ...]]:
    """Where the standards contradict each other, and who is to blame."""
    # An excess that is smaller than the noise may be chance, and proves nothing.
    noise_share = evidence.variance.sum(axis=(1, 2)) / excess_variance(evidence.power, 1.0).sum(
        axis=(1, 2)
    )
    excess = np.where(excess**2 > noise_share, excess, 0.0)
    suspicious = excess > SUSPICIOUS
    culprit = None
    if suspicious.any():
        where = "" if suspicious.mean() > 0.5 else f" at {describe_spans(frequency_hz, suspicious)}"
        culprit = find_suspects(evidence[suspicious], names, excess[suspicious], where)
    most = _TOLERATED_WITH_SPARE if evidence.known.sum() > 5 else _TOLERATED
    tolerated = np.clip(
        3 * np.median(excess), _TOLERATED, most if noise.measured else _TOLERATED_UNREPEATED
    )
    wrong = suspicious if culprit else excess > tolerated
    # A fault that shows at most frequencies is there at the others too, where it happens to hide.
    wrong = wrong | (wrong.mean() > 0.5)
    return Flag.STANDARDS_DISAGREE.where(wrong), (culprit,) if culprit else ()


def _explaining(evidence: Evidence, fit: Fit, assumed: float, target: float) -> Real:
    """(F,): the least excess that brings χ² down to `target`, for a fit that `assumed` one."""
    squares, unit = fit.residual**2, excess_variance(evidence.power, 1.0)

    def of_readings(excess: Real | float) -> Real:
        variance = evidence.variance + np.reshape(excess, (-1, 1, 1)) ** 2 * unit
        return np.asarray(np.sum(squares / variance, axis=(1, 2)))

    # The standards' own offsets make up the rest of χ², and shrink in step with the readings'.
    allowed = target * of_readings(assumed) / np.maximum(fit.chi2, 1e-30)
    low, high = np.full(len(evidence), 1e-9), np.ones(len(evidence))
    for _ in range(12):
        middle = np.sqrt(low * high)
        enough = of_readings(middle) <= allowed
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high
