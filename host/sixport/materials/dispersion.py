"""Which of several solutions looks most like a material.

Group delay gives the number of wavelengths in a sample only if ε·μ is constant. So each candidate
is fitted by several laws, from a constant up to four causal poles, and costs about −ln of its
likelihood under the best of them, with a charge for each parameter. A wrong branch adds a term in
1/f that no simple law has.
"""

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.materials.guides import Guide, filling, wavenumber

# The degrees of numerator and denominator, and whether the coefficients are real in jω, as they
# are for any sum or product of Debye, Lorentz and conduction terms.
_LAWS = (
    (0, 0, False),
    (1, 0, False),
    (2, 0, False),
    (1, 1, False),
    (3, 3, False),
    (1, 1, True),
    (2, 2, True),
    (3, 3, True),
    (4, 4, True),
)
_POLYNOMIALS = 3  # the first laws above
_MOST_CANDIDATES = 10  # those that drift least are fitted by every law; the rest are no rivals
_NARROW = 0.03  # rms spread of the frequencies, over their mean
_PLAUSIBLE = 1.0  # rms misfit, in standard uncertainties
_FINEST_RAD = 1e-11  # below this, a misfit is rounding
_FEWEST_INDEPENDENT = 6  # numbers that a sweep is worth when its errors are all smooth ripple
_EXACT_RAD = 1e3 * _FINEST_RAD  # a misfit that only simulated data reach
_MOST_FITTED = 1 / 3  # of the real numbers in a sweep: a law with more parameters fits anything
_RIVAL = 1.0  # a cost this far above the best is well within the margin that raises a flag
# The drift of phase that a material may show, for each unit of relative bandwidth: half its loss
# in nepers, as a relaxation gives; 1% of its phase; and 0.1 rad for a calibration's ripple.
_DRIFT_BY_LOSS, _DRIFT_BY_PHASE, _DRIFT_BY_RIPPLE = 0.5, 0.01, 0.1
_FEWEST_FOR_OUTLIERS = 8  # points: one bad one spoils three second differences
_JUMP, _JUMP_RAD = 8, 0.02  # an outlier passes so many usual second differences, and this phase
_RIDGE = 1e-14  # of the largest entry: just above rounding
_NO_FIT_RAD = 1e9  # the misfit of a law that could not be solved
_TINY = 1e-9  # keeps a weight or a divisor above zero


def dispersion_cost(
    guide: Guide, frequency_hz: Real, thickness_m: float, path: Complex, weight: Real
) -> Real:
    """The cost (C,) of candidates `path` = γd, (C, M). `weight` is 1/u(γd)."""
    weight = np.broadcast_to(weight + _TINY, path.shape)
    # A root that the data hardly move looks smooth for no merit of its own.
    stiffness = np.log(_rms(weight))
    weight = _without_outliers(path, weight)
    eps_mu = filling(guide, frequency_hz, path / thickness_m)
    # Misfits are counted in radians, where the noise arises: δ(γd) = −k₀²d²·δ(εμ)/(2γd).
    radians = weight * (wavenumber(frequency_hz) * thickness_m) ** 2 / (2 * np.abs(path) + _TINY)
    drift = _rms(_misfit(_LAWS[0], frequency_hz, eps_mu, radians))
    # A calibration's smooth errors can mimic any law, so they may hide a constant that fits.
    plausible = drift * np.exp(stiffness) < _PLAUSIBLE
    kept = np.argsort(drift)[:_MOST_CANDIDATES]
    path, eps_mu, radians, drift = path[kept], eps_mu[kept], radians[kept], drift[kept]

    most = max(_parameters(_LAWS[0]), _MOST_FITTED * 2 * frequency_hz.size)
    laws = [law for law in _LAWS if _parameters(law) <= most + _TINY]
    misfits = np.array([_misfit(law, frequency_hz, eps_mu, radians) for law in laws])
    errors = np.hypot(np.nan_to_num(_rms(misfits), nan=_NO_FIT_RAD), _FINEST_RAD)  # (laws, C)
    band = frequency_hz.std() / frequency_hz.mean()
    # Simulated data have no ripple to fit by luck. In a narrow band, even ripple fits exactly.
    exact = errors.min() < _EXACT_RAD and band > _NARROW
    best_misfit = misfits[np.unravel_index(errors.argmin(), errors.shape)]
    count = 2 * best_misfit.size if exact else _independent(best_misfit)
    # Dispersion goes with loss (Kramers and Kronig), so a lossy sample is allowed more of it.
    drifts = _DRIFT_BY_LOSS * np.abs(path.real) + _DRIFT_BY_PHASE * np.abs(path.imag)
    allowed = band * (drifts.mean(axis=1) + _DRIFT_BY_RIPPLE) + _TINY
    levels = np.log(errors) + stiffness[kept]
    extra = np.array([_parameters(law) - 2 for law in laws])[:, None]
    fit = np.min((count - 2) * levels + extra * np.log(2 + allowed * np.sqrt(count) / errors), 0)
    # A misfit can be small by luck under one law, but hardly under each polynomial in turn.
    plain = levels[:_POLYNOMIALS].sum(axis=0) + 2 * np.log1p(
        (drift / (allowed + errors.min())) ** 2
    )
    total = fit + plain
    if not exact:  # the plainest candidate stays a rival, however well another fits
        total[plain.argmin()] = min(total[plain.argmin()], total.min() + _RIVAL)
    cost = np.full(len(weight), np.inf)
    cost[kept] = total
    return np.where(plausible, np.fmin(cost, np.nanmin(total) + _RIVAL), cost)


def _parameters(law: tuple[int, int, bool]) -> int:
    above, below, causal = law
    return (above + below + 1) * (1 if causal else 2)


def _rms(values: Complex | Real) -> Real:
    rms: Real = np.sqrt(np.mean(np.abs(values) ** 2, axis=-1))
    return rms


def _without_outliers(path: Complex, weight: Real) -> Real:
    """Weights of rms 1, lowered where a point jumps away from its neighbours."""
    if path.shape[1] >= _FEWEST_FOR_OUTLIERS:
        jump = np.abs(np.pad(np.diff(path, 2), [(0, 0), (1, 1)], mode="edge")) * weight
        usual = _JUMP * np.median(jump, axis=1, keepdims=True) + _JUMP_RAD * weight
        weight = weight / (1 + (jump / usual) ** 4)
    return weight / _rms(weight)[:, None]


def _independent(misfit: Complex) -> float:
    """How many independent real numbers a misfit holds, from its correlation between neighbours."""
    alike = np.vdot(misfit[1:], misfit[:-1]).real / (np.vdot(misfit, misfit).real + 1e-30)
    share = np.clip((1 - alike) / (1 + alike + _TINY), 0, 1)
    return float(min(max(misfit.size * share, _FEWEST_INDEPENDENT), 2 * misfit.size))


def _misfit(law: tuple[int, int, bool], frequency_hz: Real, y: Complex, weight: Real) -> Complex:
    """The weighted misfit (C, M) of y = P/Q, by the linear equations y·Q − P = 0 (Levy)."""
    above, below, causal = law
    ratio = frequency_hz / frequency_hz.mean()
    # A causal law has no pole at the first variable's zero, so Q's first coefficient can be 1.
    variable = (1 - 1j * ratio) / (1 + 1j * ratio) if causal else ratio - 1 + 0j
    powers = variable[:, None] ** np.arange(above + 1)
    numerator = np.broadcast_to(powers, (*y.shape, above + 1))
    columns = np.concatenate(
        [numerator, -y[..., None] * powers[:, 1 : below + 1], y[..., None]], -1
    )
    denominator = np.ones_like(y)
    for _ in range(2 if below else 1):  # again with weights 1/|Q| (Sanathanan and Koerner)
        rows = columns * (weight / (np.abs(denominator) + 1e-12))[..., None]
        terms = _least_squares(np.concatenate([rows.real, rows.imag], 1) if causal else rows)
        denominator = 1 + terms[:, above + 1 :] @ powers[:, 1 : below + 1].T
    misfit: Complex = weight * (y - terms[:, : above + 1] @ powers.T / denominator)
    return misfit


def _least_squares(rows: Complex | Real) -> Complex:
    """Solve [A | b] for each candidate. A faint ridge settles the terms that are not needed."""
    size = rows.shape[-1] - 1
    ridge = (_RIDGE * np.abs(rows).max(axis=(1, 2), keepdims=True) + 1e-300) * np.eye(
        size, size + 1
    )
    upper = np.asarray(np.linalg.qr(np.concatenate([rows, ridge], axis=1), mode="r"), complex)
    return np.asarray(np.linalg.solve(upper[:, :size, :size], upper[:, :size, size:])[..., 0])
