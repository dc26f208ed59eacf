"""The branch of the logarithm: how many whole wavelengths the sample holds."""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.materials.dispersion import dispersion_cost
from sixport.materials.guides import filling, propagation
from sixport.materials.sweep import FaceSweep, spread_out

TURN = 2 * np.pi
JUDGED_POINTS = 48
FEWEST_POINTS = 6
_CLEAR_MARGIN = 4.0  # in −ln likelihood: odds of about fifty to one
_MOST_STRETCHES = 6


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
    window = np.ones(1 if delay.size < 12 else 3 if delay.size < 400 else 7)
    smooth = np.convolve(np.exp(1j * (delay - trend)), window, mode="same")
    course = trend + np.unwrap(np.angle(smooth))
    continuous: Real = delay + TURN * np.round((course - delay) / TURN)
    return continuous


def pick(cost: Real, eps_mu: Complex, estimate: float | None) -> tuple[int, bool]:
    """The best candidate, and whether another is too close a rival. `eps_mu` is (C, M).

    An estimate of ε·μ decides; the choice is then in doubt only if the data speak against it.
    """
    cost = np.nan_to_num(cost, nan=np.inf, posinf=np.inf)
    if estimate is not None:
        best = int(np.abs(np.sqrt(eps_mu).real.mean(axis=1) - np.sqrt(estimate)).argmin())
        return best, bool(cost[best] > cost.min() + _CLEAR_MARGIN)
    best = int(cost.argmin())
    return best, bool(np.count_nonzero(cost <= cost[best] + _CLEAR_MARGIN) > 1)


def unlikeliness(eps_mu: Complex) -> Real:
    """The cost (C,) of what is known beforehand: ε·μ is seldom huge, and seldom below 1."""
    size = np.log(np.median(np.abs(eps_mu), axis=1))
    cost: Real = np.where(size > 0, 0.5 * size, np.minimum(20 * size**2, 8))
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
        return np.asarray(np.abs(np.imag(led)).min(axis=0) > TURN / 4)

    coarse = np.flatnonzero(np.abs(path[:-1]) * np.diff(np.log(frequency_hz)) > TURN / 16)
    lost = coarse[misses(coarse, coarse + 1)]
    earlier, later = np.maximum(lost - 1, 0), np.minimum(lost + 2, points.size - 1)
    return bool(lost.size and np.any(misses(earlier, lost + 1) & misses(lost, later)))


def _stretches(usable: Boolean) -> list[slice]:
    """The longest runs of usable points, longest first. A gap of two points is stepped over."""
    indices = np.flatnonzero(usable)
    runs = np.split(indices, np.flatnonzero(np.diff(indices) > 3) + 1) if indices.size else []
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
    by_delay = (
        np.ptp(path.imag) * frequency_hz[-1] / max(np.ptp(frequency_hz), 0.01 * frequency_hz[-1])
    )
    reach = max(2 * by_delay, 2 * empty.imag.mean() * np.sqrt(max(estimate or 0, 25)))
    lowest = np.ceil((-TURN / 8 - np.median(path.imag)) / TURN)
    turns = lowest + np.arange(min(reach / TURN + 3, 2000))
    paths = path + 1j * TURN * turns[:, None]

    single_pass = np.exp(-path)
    noise = np.fmax(sweep.noise[1, 0, points], sweep.noise[0, 1, points])
    weight = np.abs(single_pass * (1 - interface**2)) / (noise + 1e-3 * np.abs(single_pass))
    eps_mu = filling(guide, frequency_hz, paths / thickness_m)
    mu = paths / empty * (1 + interface) / (1 - interface)
    magnetism = _magnetism(mu, np.abs(1 - single_pass**2) ** 2 + 1e-12, nonmagnetic)
    cost = dispersion_cost(guide, frequency_hz, thickness_m, paths, weight + 1e-9)
    best, uncertain = pick(cost + unlikeliness(eps_mu) + magnetism, eps_mu, estimate)
    # A few points may hide whole turns between them, unless μ = 1 or an estimate bears them out.
    unproven = points.size < FEWEST_POINTS and estimate is None and magnetism[best] > _CLEAR_MARGIN
    return turns[best], bool(uncertain or unproven)


def _magnetism(mu: Complex, weight: Real, nonmagnetic: bool) -> Real:
    """The cost (C,) of a candidate's μ, (C, M). Most samples have μ = 1 at every frequency."""
    distance = np.sqrt(np.abs(np.log(mu)) ** 2 @ weight / weight.sum())
    cost: Real = 3 * np.log1p((distance / 0.02) ** 2)
    return cost if nonmagnetic else np.minimum(cost, 5)
