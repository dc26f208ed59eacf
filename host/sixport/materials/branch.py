"""The branch of the logarithm: how many whole wavelengths the sample holds."""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.materials.dispersion import dispersion_cost
from sixport.materials.guides import filling, propagation
from sixport.materials.sweep import FaceSweep, spread_out

TURN = 2 * np.pi
JUDGED_POINTS = 48  # of a sweep: several for each parameter of the richest law
FEWEST_POINTS = 6  # fewer can be fitted by a simple law on any branch
_CLEAR_MARGIN = 4.0  # in −ln likelihood: odds of about fifty to one
_MOST_STRETCHES = 6  # each costs a whole search; shorter ones are flagged
_LONGEST_GAP = 2  # points lost in noise, across which the phase can still be followed
# Points in a sweep, and the window that smooths its phase: wide enough to outvote a bad point.
_WINDOWS = ((400, 7), (12, 3), (0, 1))
# The true ε·μ over its estimate, which may be 50% off, with a tenth to spare for dispersion.
_LOWEST_RATIO, _HIGHEST_RATIO = 0.6, 2.2
# What is known beforehand, in −ln likelihood. Each factor of e in ε·μ is a little less likely. A
# value below 1 is a plasma's or an error: 0.6 costs the clear margin, and none over twice that.
_COST_OF_SIZE, _COST_BELOW_ONE, _MOST_BELOW_ONE = 0.5, 20, 2 * _CLEAR_MARGIN
_COARSE_STEP = TURN / 16  # of phase between points; a smaller step cannot hide a turn
_LOST_TURN = TURN / 4  # a miss this large is no dispersion of one step
_NARROWEST_BAND = 0.01  # relative: a narrower one gives a group delay that is mostly noise
_DENSEST = 25  # ε·μ: candidates reach twice the phase of this, or of the estimate
_SPARE_TURNS, _MOST_TURNS = 3, 2000  # candidates beyond that reach, and in all
_BACKWARD = TURN / 8  # an error in the lengths may leave a thin sample's delay this far below zero
_BEST_TRACKING = (
    1e-3  # of T: no calibration is better, so no point outweighs the rest without limit
)
_MU_IS_ONE = 0.02  # |ln μ| that a good calibration leaves in a nonmagnetic sample
_MU_TAIL = 3  # the cost then rises as Student's t with five degrees of freedom
_MAGNETIC = _CLEAR_MARGIN + 1  # the cost of any other μ: just enough for μ = 1 to win by itself
_TINY = 1e-12  # keeps a weight above zero


def phase_delay(
    frequency_hz: Real, wave: Complex, usable: Boolean, expected_steps: Real | float = 0.0
) -> Real:
    """−arg(wave), continuous over the sweep. One bad point does not move the others."""
    delay = -np.nan_to_num(np.angle(wave))
    pairs = usable[1:] & usable[:-1]
    if not pairs.any():
        return np.unwrap(delay)
    # A delay is positive, so a step between points may be up to three quarters of a turn.
    least = np.fmax(expected_steps, TURN / 4) - TURN / 2
    steps = (np.diff(delay) - least) % TURN + least
    trend = np.median((steps / np.diff(frequency_hz))[pairs]) * (frequency_hz - frequency_hz[0])
    window = np.ones(next(width for points, width in _WINDOWS if delay.size >= points))
    smooth = np.convolve(np.exp(1j * (delay - trend)), window, mode="same")
    course = trend + np.unwrap(np.angle(smooth))
    continuous: Real = delay + TURN * np.round((course - delay) / TURN)
    return continuous


def pick(cost: Real, eps_mu: Complex, estimate: float | None, proven: bool) -> tuple[int, bool]:
    """The best of the candidates `eps_mu` (C, M), and whether another is too close a rival.

    The data decide if they can, which takes enough points for the `cost` (C,) to be `proven`. An
    estimate of ε·μ only chooses among the rivals that they leave, if it rules out all but one.
    """
    cost = np.nan_to_num(cost, nan=np.inf, posinf=np.inf)
    rivals = cost <= cost.min() + _CLEAR_MARGIN if proven else np.ones(len(cost), dtype=bool)
    settled = proven and rivals.sum() == 1
    if settled or estimate is None:
        return int(cost.argmin()), not settled
    index = np.sqrt(eps_mu / estimate).real
    mean = index.mean(axis=1, keepdims=True)
    # A few points may not share one count of turns, so each must be settled by itself.
    ratio = (mean if proven else index) ** 2
    within = rivals[:, None] & (ratio > _LOWEST_RATIO) & (ratio < _HIGHEST_RATIO)
    left = within.any(axis=1)
    best = int(np.where(left | ~left.any(), np.abs(mean[:, 0] - 1), np.inf).argmin())
    return best, bool(left.sum() != 1 or not within[best].all())


def unlikeliness(eps_mu: Complex) -> Real:
    """The cost (C,) of what is known beforehand: ε·μ is seldom huge, and seldom below 1."""
    size = np.log(np.median(np.abs(eps_mu), axis=1))
    cost: Real = np.where(
        size > 0, _COST_OF_SIZE * size, np.minimum(_COST_BELOW_ONE * size**2, _MOST_BELOW_ONE)
    )
    return cost


def find_path(
    sweep: FaceSweep,
    interface: Complex,
    single_pass: Complex,
    clear: Boolean,
    *,
    nonmagnetic: bool,
    estimate: float | None,
) -> tuple[Complex, Boolean]:
    """γd = ln(1/T) + j2πn from Γ and T, and where n is in doubt.

    The phase cannot be followed through a band that is not `clear` of the noise, so each stretch
    between such bands is judged by itself.
    """
    finite = (
        np.isfinite(single_pass)
        & (single_pass != 0)
        & np.isfinite(interface)
        & (sweep.frequency_hz > 0)
    )
    usable = finite & clear if (finite & clear).any() else finite
    expected = 0.0 if estimate is None else np.diff(_path_of(sweep, slice(None), estimate).imag)
    delay = phase_delay(sweep.frequency_hz, single_pass, usable, expected)
    path = -np.log(np.abs(single_pass)) + 1j * delay
    turns, ambiguous = np.zeros(path.size), usable.copy()
    for order, stretch in enumerate(_stretches(usable)):
        points = stretch.start + spread_out(usable[stretch], JUDGED_POINTS)
        whole, uncertain = _whole_turns(
            sweep, points, interface[points], path[points], nonmagnetic, estimate
        )
        turns[stretch if order else slice(None)] = whole
        each = stretch.start + np.flatnonzero(usable[stretch])
        ambiguous[stretch] = uncertain or _loses_count(sweep, each, path[each] + 1j * TURN * whole)
    return path + 1j * TURN * turns, ambiguous


def _path_of(sweep: FaceSweep, points: Integer | slice, eps_mu: Complex | float) -> Complex:
    holder = sweep.holder
    return propagation(holder.guide, sweep.frequency_hz[points], eps_mu) * holder.thickness_m


def _loses_count(sweep: FaceSweep, points: Integer, path: Complex) -> bool:
    """Whether a long step of the sweep ends far from where the material before it leads.

    A lost turn stays lost, so it also shows from one point earlier and at one point later. A bad
    point does not.
    """
    holder, frequency_hz = sweep.holder, sweep.frequency_hz[points]

    def misses(start: Integer, end: Integer) -> Boolean:
        eps_mu = filling(holder.guide, frequency_hz[start], path[start] / holder.thickness_m)
        conducting = eps_mu - 1j * eps_mu.imag * (1 - frequency_hz[start] / frequency_hz[end])
        led = [_path_of(sweep, points[end], law) - path[end] for law in (eps_mu, conducting)]
        return np.asarray(np.abs(np.imag(led)).min(axis=0) > _LOST_TURN)

    coarse = np.flatnonzero(np.abs(path[:-1]) * np.diff(np.log(frequency_hz)) > _COARSE_STEP)
    lost = coarse[misses(coarse, coarse + 1)]
    earlier, later = np.maximum(lost - 1, 0), np.minimum(lost + 2, points.size - 1)
    return bool(lost.size and np.any(misses(earlier, lost + 1) & misses(lost, later)))


def _stretches(usable: Boolean) -> list[slice]:
    """The longest runs of usable points, longest first. A short gap is stepped over."""
    indices = np.flatnonzero(usable)
    runs = (
        np.split(indices, np.flatnonzero(np.diff(indices) > _LONGEST_GAP + 1) + 1)
        if indices.size
        else []
    )
    longest = sorted(runs, key=len, reverse=True)[:_MOST_STRETCHES]
    return [slice(int(run[0]), int(run[-1]) + 1) for run in longest]


def _whole_turns(
    sweep: FaceSweep,
    points: Integer,
    interface: Complex,
    path: Complex,
    nonmagnetic: bool,
    estimate: float | None,
) -> tuple[float, bool]:
    guide, thickness_m = sweep.holder.guide, sweep.holder.thickness_m
    frequency_hz, empty = sweep.frequency_hz[points], sweep.gamma_empty[points] * thickness_m
    # Candidates reach past ε·μ = 100, the estimate, and twice the phase that group delay implies.
    band_hz = max(np.ptp(frequency_hz), _NARROWEST_BAND * frequency_hz[-1])
    by_delay = np.ptp(path.imag) * frequency_hz[-1] / band_hz
    reach = 2 * max(by_delay, empty.imag.mean() * np.sqrt(max(estimate or 0, _DENSEST)))
    lowest = np.ceil((-_BACKWARD - np.median(path.imag)) / TURN)
    turns = lowest + np.arange(min(reach / TURN + _SPARE_TURNS, _MOST_TURNS))
    paths = path + 1j * TURN * turns[:, None]

    single_pass = np.exp(-path)
    noise = np.fmax(sweep.noise[1, 0, points], sweep.noise[0, 1, points])
    weight = np.abs(single_pass * (1 - interface**2)) / (
        noise + _BEST_TRACKING * np.abs(single_pass)
    )
    eps_mu = filling(guide, frequency_hz, paths / thickness_m)
    mu = paths / empty * (1 + interface) / (1 - interface)
    magnetism = _magnetism(mu, np.abs(1 - single_pass**2) ** 2 + _TINY, nonmagnetic)
    cost = dispersion_cost(guide, frequency_hz, thickness_m, paths, weight)
    cost += unlikeliness(eps_mu) + magnetism
    # A few points may hide whole turns between them, unless μ = 1 bears them out.
    plain = magnetism[np.nan_to_num(cost, nan=np.inf).argmin()] <= _CLEAR_MARGIN
    best, uncertain = pick(cost, eps_mu, estimate, points.size >= FEWEST_POINTS or plain)
    return turns[best], uncertain


def _magnetism(mu: Complex, weight: Real, nonmagnetic: bool) -> Real:
    """The cost (C,) of a candidate's μ, (C, M). Most samples have μ = 1 at every frequency."""
    distance = np.sqrt(np.abs(np.log(mu)) ** 2 @ weight / weight.sum())
    cost: Real = _MU_TAIL * np.log1p((distance / _MU_IS_ONE) ** 2)
    return cost if nonmagnetic else np.minimum(cost, _MAGNETIC)
