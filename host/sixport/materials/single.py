"""ε alone, for μ = 1, from one S-parameter: reflection on a metal plate, or transmission.

Each equation has a root for every half wave in the sample. All are found at mid-band and followed
to both ends, and the one that looks most like a material is kept.
"""

from collections.abc import Callable

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.materials.branch import FEWEST_POINTS, JUDGED_POINTS, TURN, pick, unlikeliness
from sixport.materials.dispersion import dispersion_cost
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import filling, propagation, wavenumber
from sixport.materials.inversion import Inversion
from sixport.materials.nrw import clear_of_noise
from sixport.materials.slab import Slab
from sixport.materials.sweep import FaceSweep, spread_out

# From x = γd, x₀ = γ₀d and the measured value: g, which is zero at a root, and ∂g/∂(x²).
Equation = Callable[[Complex, Complex, Complex], tuple[Complex, Complex]]

_MOST_HALF_WAVES = 80  # each is a root to follow; a thicker sample needs both S-parameters
_DENSEST, _SPARE_HALF_WAVES = 30, 3  # roots are sought to twice the phase of this ε, and beyond
_FIRST_START_RAD, _START_LOSSES = 0.5, (0.05, 1.5)  # clear of x = 0; nepers, nearly none and much
_OPAQUE_NEPERS = 300  # e^x overflows at about twice this
_LOSSY_NEPERS = 1  # beyond this, |tanh x| stays within a third of 1
_LONGEST_STEP_RAD = 0.7  # short of a quarter of the distance between roots
# Newton's steps from a blind start, from the last point's root, and from the followed course.
_STEPS_BLIND, _STEPS_FOLLOWING, _STEPS_FINAL = 25, 3, 12
_ONE_ROOT_RAD = 1e-3  # ten times what a settled root may still move
_STRAYED_RAD = np.pi / 4  # from the course: a quarter of the way to the next root
_SEEN_SIGMAS = 2  # a change in S of fewer standard uncertainties could be noise
_APART_SIGMAS = 4  # two roots further apart than this are different answers
_ALIASED_ECHO = 0.75 * TURN  # between points: the most that a delay's phase is followed over
_GAIN_NEPERS, _GAIN_TAIL = 0.05, 4  # gain that a calibration's error gives costs a clear margin
_MIDDLE = 5  # points, of which the soundest starts the search
_SAME_RAD, _SAME_SHARE = 0.01, 0.9  # two courses are one if this close at this share of points
_SETTLED_RAD = 1e-4  # convergence is quadratic, so a step this small leaves about its square


def solve_reflection(sweep: FaceSweep, ports: tuple[int, ...], estimate: float | None) -> Inversion:
    """ε of a sample whose far face lies on a metal plate."""
    (port,) = ports
    measured = sweep.s[port, port]
    noise = sweep.noise[port, port]
    # So thin a layer shows only at a resonance, and noise alone would then make one.
    unseen = np.abs(sweep.gamma_empty) * sweep.holder.thickness_m < _SEEN_SIGMAS * noise
    usable = np.isfinite(measured) & (~unseen | unseen.all())
    slab, flags = _solve(sweep, _on_metal, measured, noise, usable, estimate)
    flags |= MaterialFlag.INSENSITIVE.where(unseen)
    # An echo that turns once from point to point looks like the smooth face of an opaque sample.
    echo_steps = 2 * sweep.holder.thickness_m * np.diff(slab.gamma.imag[np.isfinite(slab.gamma)])
    if echo_steps.size and np.median(echo_steps) > _ALIASED_ECHO:
        flags |= MaterialFlag.AMBIGUOUS_BRANCH.where(usable)
    return _inversion(slab, slab.slopes_on_metal(), [(port, port)], flags)


def solve_transmission(
    sweep: FaceSweep, ports: tuple[int, ...], estimate: float | None
) -> Inversion:
    """ε from the transmission alone."""
    measured, clear = sweep.mean(ports)[1], clear_of_noise(sweep, ports)
    noise = sweep.noise[1 - ports[0], ports[0]]
    slab, flags = _solve(sweep, _through, measured, noise, clear, estimate)
    flags |= MaterialFlag.OPAQUE.where(~clear & np.isfinite(measured))
    return _inversion(slab, slab.slopes()[1], [(1 - port, port) for port in ports], flags)


def _inversion(
    slab: Slab, slopes: Complex, used: list[tuple[int, int]], flags: Integer
) -> Inversion:
    by_s = np.zeros((1, 2, 2, flags.size), dtype=complex)
    for row, column in used:
        by_s[0, row, column] = 1 / (slopes[0] * len(used))
    return Inversion(slab, by_s, -slopes[2:] / slopes[0], flags)


def _waves(x: Complex) -> tuple[Complex, Complex, Complex]:
    """cosh x, sinh(x)/x and the slope of the second by x². The first's slope is half the second."""
    grown = np.exp(x)
    cosh = np.asarray((grown + 1 / grown) / 2, dtype=complex)
    sinhc = (grown - cosh) / x
    return cosh, sinhc, (cosh - sinhc) / (2 * x * x)


def _on_metal(x: Complex, x0: Complex, rho: Complex) -> tuple[Complex, Complex]:
    """(1 + ρ)/(1 − ρ) = x₀·tanh(x)/x, multiplied out so that it has no poles."""
    cosh, sinhc, d_sinhc = _waves(x)
    g = (1 - rho) * x0 * sinhc - (1 + rho) * cosh
    slope = (1 - rho) * x0 * d_sinhc - (1 + rho) * sinhc / 2
    # In a lossy sample tanh has no poles near, and the step for g/cosh reaches further.
    return g, slope - (x.real > _LOSSY_NEPERS) * g * sinhc / (2 * cosh)


def _through(x: Complex, x0: Complex, t: Complex) -> tuple[Complex, Complex]:
    """1/t = cosh x + (x₀/x + x/x₀)·sinh(x)/2."""
    cosh, sinhc, d_sinhc = _waves(x)
    mismatch = (x0 + x * x / x0) / 2
    return t * (cosh + mismatch * sinhc) - 1, t * (sinhc * (1 + 1 / x0) / 2 + mismatch * d_sinhc)


def _newton(
    equation: Equation, x: Complex, x0: Complex, measured: Complex, most_steps: int
) -> tuple[Complex, Boolean]:
    """Roots near `x`, and which settled. Steps are taken in x², as ε is linear in it."""
    for _ in range(most_steps):
        g, slope = equation(x, x0, measured)
        step = g / slope
        radians = np.abs(step) / (2 * np.abs(x) + 1)
        x = np.sqrt(x * x - step / np.fmax(1, radians / _LONGEST_STEP_RAD))
        if not np.any(radians > _SETTLED_RAD):
            break
    return np.where(x.real + x.imag < 0, -x, x), radians <= _SETTLED_RAD


def _solve(
    sweep: FaceSweep,
    equation: Equation,
    measured: Complex,
    noise: Real,
    usable: Boolean,
    estimate: float | None,
) -> tuple[Slab, Integer]:
    guide, thickness_m = sweep.holder.guide, sweep.holder.thickness_m
    frequency_hz, empty = sweep.frequency_hz, sweep.gamma_empty * thickness_m
    points = spread_out(usable & (frequency_hz > 0), JUDGED_POINTS)
    guess, ambiguous = np.full(frequency_hz.size, np.nan, dtype=complex), np.zeros_like(usable)
    if points.size:
        course, uncertain = _best_course(
            sweep, equation, measured[points], noise[points], points, estimate
        )
        ambiguous = np.interp(frequency_hz, frequency_hz[points], uncertain) > 0
        guess = np.asarray(np.interp(frequency_hz, frequency_hz[points], course), dtype=complex)
    start = propagation(guide, frequency_hz, guess) * thickness_m
    path, settled = _newton(equation, start, empty, measured, _STEPS_FINAL)
    gamma = path / thickness_m
    eps = filling(guide, frequency_hz, gamma)
    slab = Slab(
        wavenumber(frequency_hz), sweep.gamma_empty, gamma, eps, np.ones_like(eps), thickness_m
    )
    strayed = np.abs(path - start) > _STRAYED_RAD
    flags = MaterialFlag.AMBIGUOUS_BRANCH.where(ambiguous | strayed)
    return slab, flags | MaterialFlag.NO_SOLUTION.where(~settled)


def _best_course(
    sweep: FaceSweep,
    equation: Equation,
    measured: Complex,
    noise: Real,
    points: Integer,
    estimate: float | None,
) -> tuple[Complex, Boolean]:
    """ε at `points` along the likeliest root, and where that choice is in doubt."""
    guide, thickness_m = sweep.holder.guide, sweep.holder.thickness_m
    frequency_hz, empty = sweep.frequency_hz[points], sweep.gamma_empty[points] * thickness_m
    middle = _sound_middle(measured)
    roots = _all_roots(equation, empty[middle], measured[middle], estimate)
    scale = (wavenumber(frequency_hz) * thickness_m) ** 2  # x² = x₀² − (ε − 1)·scale
    paths = np.empty((roots.size, points.size), dtype=complex)
    for way in (range(middle, points.size), range(middle, -1, -1)):
        recent = [(empty[middle] ** 2 - roots**2) / scale[middle]] * 3
        for i in way:  # each start is the median of the last three, so a bad point is passed over
            start = np.sqrt(empty[i] ** 2 - np.sort(recent[-3:], axis=0)[1] * scale[i])
            paths[:, i] = _newton(equation, start, empty[i], measured[i], _STEPS_FOLLOWING)[0]
            recent.append((empty[i] ** 2 - paths[:, i] ** 2) / scale[i])
    paths = _distinct(paths[np.isfinite(paths).all(axis=1)])
    if not paths.size:
        return np.full(points.size, np.nan, dtype=complex), np.zeros(points.size, dtype=bool)

    eps = filling(guide, frequency_hz, np.divide(paths, thickness_m))
    weight = np.abs(_misfit(equation, paths, empty, measured)[1]) / noise
    gain = np.clip(-np.median(paths.real + 1 / weight, axis=1), 0, None)
    cost = dispersion_cost(guide, frequency_hz, thickness_m, paths, weight) + unlikeliness(eps)
    cost += _GAIN_TAIL * np.log1p((gain / _GAIN_NEPERS) ** 2)
    best, uncertain = pick(cost, eps, estimate, points.size >= FEWEST_POINTS)
    # Where two roots pass close by, noise can lead the course from one to the other.
    usual = np.median(eps[best].real) + 1j * np.median(eps[best].imag)
    rival = propagation(guide, frequency_hz, usual) * thickness_m
    fits = np.abs(_misfit(equation, rival, empty, measured)[0]) < _SEEN_SIGMAS * noise
    astray = fits & (np.abs(rival - paths[best]) * weight[best] > _APART_SIGMAS)
    return _median_of_three(eps[best]), astray | uncertain


def _distinct(paths: Complex) -> Complex:
    """Two roots may fall into one course, and are then no rivals. The smoother one is kept."""
    paths = paths[np.argsort(np.abs(np.diff(paths, 2)).sum(axis=1), kind="stable")]
    same = (np.abs(paths[:, None] - paths) < _SAME_RAD).mean(axis=-1) >= _SAME_SHARE
    distinct: Complex = paths[~np.tril(same, -1).any(axis=1)]
    return distinct


def _misfit(
    equation: Equation, x: Complex, x0: Complex, measured: Complex
) -> tuple[Complex, Complex]:
    """How far the S that `x` gives is from the one measured, and the slope of that by x."""
    (g, slope), (moved, _) = equation(x, x0, measured), equation(x, x0, measured + 1)
    return g / (moved - g), 2 * x * slope / (moved - g)  # g is linear in S


def _sound_middle(measured: Complex) -> int:
    """A point at mid-band: of the middle few, the one best in line with its neighbours."""
    if measured.size < _MIDDLE + 2:
        return measured.size // 2
    first = measured.size // 2 - _MIDDLE // 2
    return first + int(np.abs(np.diff(measured[first - 1 : first + _MIDDLE + 1], 2)).argmin())


def _all_roots(equation: Equation, x0: Complex, value: Complex, estimate: float | None) -> Complex:
    """The distinct roots at one frequency, from lossy and lossless starts a quarter wave apart."""
    reach = _SPARE_HALF_WAVES * np.pi + 2 * abs(x0) * np.sqrt(max(estimate or 0, _DENSEST))
    phases = 1j * np.arange(
        _FIRST_START_RAD, min(float(reach), _MOST_HALF_WAVES * np.pi), np.pi / 2
    )
    opaque = x0 * (1 - value) / (1 + value)  # the root if the plate is not seen at all
    starts = np.concatenate([*(phases + loss for loss in _START_LOSSES), [opaque]])
    roots, settled = _newton(equation, starts, x0, value, _STEPS_BLIND)
    roots = roots[settled & (np.abs(roots.real) < _OPAQUE_NEPERS)]
    repeated = np.tril(np.abs(roots[:, None] - roots) < _ONE_ROOT_RAD, -1).any(axis=1)
    distinct: Complex = roots[~repeated]
    return distinct


def _median_of_three(values: Complex) -> Complex:
    padded = np.pad(values, 1, mode="edge")
    median: Complex = np.sort([padded[:-2], padded[1:-1], padded[2:]], axis=0)[1]
    return median
