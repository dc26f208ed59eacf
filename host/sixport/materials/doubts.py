"""Signs that the lengths are wrong: μ far from 1, ports that disagree, data that do not fit."""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.units import format_quantity
from sixport.materials.branch import FEWEST_POINTS, JUDGED_POINTS, TURN
from sixport.materials.flags import MaterialFlag
from sixport.materials.holder import Holder
from sixport.materials.nrw import face_and_passage
from sixport.materials.solution import Solution
from sixport.materials.sweep import Sweep, spread_out

SIGNIFICANT = 3  # standard uncertainties
MUCH = 0.25  # of a sweep
_FAR_FROM_ONE = 0.05
_PLAINLY_MAGNETIC = 1.5
_SMALL_SLIP_RAD = 0.25  # of empty guide: 1.6 mm in WR-90. A larger one has to explain far more.
_WRONG = "unless the sample is magnetic, the lengths are wrong"


@dataclass(frozen=True)
class Doubts:
    """What the checks found."""

    sentences: tuple[str, ...]
    flags: Integer
    holder: Holder  # with its length's uncertainty widened to cover any error that the data show


def doubt_position(sweep: Sweep) -> Doubts:
    """Check the sample's position: its two faces must reflect alike."""
    disagree = _ports_disagree(sweep)
    # A wrong position spoils every point, also those at which it happens not to show.
    flags = MaterialFlag.PORTS_DISAGREE.where(disagree | (disagree.mean() > MUCH))
    return Doubts((), flags, sweep.holder)


def doubt_nrw(sweep: Sweep, solution: Solution, ports: tuple[int, ...]) -> Doubts:
    """Check the position by the two ports, and the holder's length by μ."""
    doubts, points = doubt_position(sweep), _judged(solution)
    seen = _suspect_permeability(sweep, solution, points) if points.size else None
    if seen is None:
        return doubts
    holder, sentence = sweep.holder, f"μ′ is {seen:.2f}, far from 1; {_WRONG}"
    slip_m = _Refit(sweep, solution, points, sweep.driven or ports).slip_m()
    if slip_m is not None:
        sentence += f": {_slip(slip_m, holder)}"
        holder = _widened(holder, slip_m) if seen < _PLAINLY_MAGNETIC else holder
    elif seen >= _PLAINLY_MAGNETIC and not doubts.flags.any():
        return doubts
    return Doubts((sentence,), doubts.flags | MaterialFlag.WRONG_LENGTHS.where(seen < 1), holder)


def doubt_nonmagnetic(sweep: Sweep, solution: Solution, ports: tuple[int, ...]) -> Doubts:
    """Two complex numbers were measured for one unknown, so the second checks the first."""
    holder, slab, points = sweep.holder, solution.slab, _judged(solution)
    sentences: tuple[str, ...] = ()
    everywhere = gross = False
    if points.size:
        refit = _Refit(sweep, solution, points, ports)
        slip_m = refit.slip_m()
        if slip_m is not None and abs(slip_m) > SIGNIFICANT * holder.length_uncertainty_m:
            gross = abs(slip_m) * refit.beta > _SMALL_SLIP_RAD  # too far for an error bar to cover
            cure = "correct them" if gross else "the uncertainty is widened to cover that"
            holder, sentences = (
                _widened(holder, slip_m),
                (f"{_WRONG}: {_slip(slip_m, holder)}; {cure}",),
            )
        elif slip_m is None and (seen := refit.excess_permeability()) is not None:
            everywhere = True
            sentences = (f"μ′ would be {seen:.2f}; {_WRONG}, most likely the thickness",)
    first, last = ports[0], ports[-1]
    r_squared, t = sweep.s[first, first] * sweep.s[last, last], sweep.mean(ports)[1]
    r = _root_near(r_squared, slab.reflection)
    misfit = np.hypot(np.abs(r - slab.reflection), np.abs(t - slab.transmission))
    phase = np.abs(slab.gamma_empty) * holder.length_uncertainty_m
    phase = np.hypot(phase, np.abs(slab.gamma_empty) * holder.thickness_uncertainty_m)
    allowed = np.hypot(np.hypot(sweep.noise[first, first], sweep.noise[1 - first, first]), phase)
    flags = MaterialFlag.DOES_NOT_FIT.where((misfit > 4 * allowed) | everywhere)
    return Doubts(sentences, flags | MaterialFlag.WRONG_LENGTHS.where(gross), holder)


def doubt_dispersion(frequency_hz: Real, eps: Complex, u: Real, trusted: Boolean) -> str | None:
    """ε′ cannot change much without loss (Kramers and Kronig). A wrong length makes it seem to."""
    points = spread_out(trusted, JUDGED_POINTS)
    if points.size < FEWEST_POINTS:
        return None
    value, loss, margin = eps[points].real, np.abs(eps[points].imag), SIGNIFICANT * u[points]
    change = np.sort(value - margin)[-2] - np.sort(value + margin)[1]  # less one outlier each way
    octaves = np.log2(frequency_hz[points[-1]] / frequency_hz[points[0]])
    if change < (3 + octaves) * np.sort(loss)[-2] + 0.02 * np.median(np.abs(value)):
        return None
    return (
        f"ε′ runs from {value.min():.3g} to {value.max():.3g}, more than its loss allows; "
        "check the thickness and the empty lengths"
    )


def leaps(eps: Complex, u: Real | float = 0.0) -> Boolean:
    """Where one point leaves the course that its neighbours keep, as no material does."""
    found = np.zeros(eps.size, dtype=bool)
    if eps.size >= FEWEST_POINTS:
        steps = np.abs(np.diff(eps))
        away = np.minimum(steps[:-1], steps[1:])
        outer = np.concatenate([[0], steps, [0]])
        usual = np.maximum(np.abs(eps[2:] - eps[:-2]), np.maximum(outer[:-3], outer[3:]))
        found[1:-1] = away > SIGNIFICANT * (np.broadcast_to(u, eps.shape)[1:-1] + usual)
    return found


def _judged(solution: Solution) -> Integer:
    eps = solution.slab.eps
    return spread_out((solution.flags == 0) & np.isfinite(eps) & ~leaps(eps), JUDGED_POINTS)


def _suspect_permeability(sweep: Sweep, solution: Solution, points: Integer) -> float | None:
    """The median μ′, if it is far from 1 without the loss that a magnetic sample would have."""
    mu = solution.slab.mu[points]
    seen, loss = float(np.median(mu.real)), float(np.median(-mu.imag))
    errors = np.abs(solution.by_s[1][..., points] * sweep.noise[..., points])
    far = abs(seen - 1) > max(_FAR_FROM_ONE, np.median(np.sqrt(np.sum(errors**2, axis=(0, 1)))))
    return seen if far and loss < (1 - seen if seen < 1 else 0.1 * (seen - 1)) else None


def _widened(holder: Holder, slip_m: float) -> Holder:
    return replace(holder, length_uncertainty_m=max(abs(slip_m), holder.length_uncertainty_m))


def _slip(slip_m: float, holder: Holder) -> str:
    way = "longer" if slip_m > 0 else "shorter"
    return (
        f"μ = 1 fits a holder of {format_quantity(holder.length_m + slip_m, 'm', 5)}, "
        f"{abs(slip_m) * 1e3:.2f} mm {way} than stated"
    )


def _root_near(square: Complex, near: Complex) -> Complex:
    root = np.sqrt(square)
    return np.where((root * near.conj()).real < 0, -root, root)


def _ports_disagree(sweep: Sweep) -> Boolean:
    """Where the two faces' reflections differ by more than the uncertainties allow."""
    if len(sweep.driven) < 2:
        return np.zeros(sweep.frequency_hz.size, dtype=bool)
    holder, one, two = sweep.holder, sweep.s[0, 0], sweep.s[1, 1]
    # δ(L₁ − L₂) = 2·δposition − δlength + δthickness, and the wave goes there and back.
    length_m = np.hypot(np.sqrt(5) * holder.length_uncertainty_m, holder.thickness_uncertainty_m)
    turned = 2 * np.abs(sweep.gamma_empty * one) * length_m
    allowed = np.sqrt(sweep.noise[0, 0] ** 2 + sweep.noise[1, 1] ** 2 + turned**2)
    disagree: Boolean = np.abs(one - two) > SIGNIFICANT * allowed
    return disagree


class _Refit:
    """Nicolson-Ross-Weir's μ at a few points, for a holder of a slightly different length."""

    def __init__(
        self, sweep: Sweep, solution: Solution, points: Integer, ports: tuple[int, ...]
    ) -> None:
        slab, s = solution.slab, sweep.s[..., points]
        self.holder, self.empty = sweep.holder, sweep.gamma_empty[points]
        self.beta = float(np.abs(self.empty).mean())
        self.path = slab.gamma[points] * self.holder.thickness_m
        r_squared = s[ports[0], ports[0]] * s[ports[-1], ports[-1]]
        self.r = _root_near(r_squared, slab.reflection[points])
        self.t = sweep.mean(ports)[1][points]
        self.weight = np.abs((1 - np.exp(-2 * self.path)) * self.t)
        self.noise = sweep.noise[ports[0], ports[0], points]

    def misfit(self, slip_m: float) -> Complex:
        """μ − 1, weighted by how well it is seen."""
        turn = np.exp(self.empty * slip_m)
        face, passage = face_and_passage(self.r * turn, self.t * turn)
        path = -np.log(passage)
        path += 1j * TURN * np.round((self.path - path).imag / TURN)
        mu = path / (self.empty * self.holder.thickness_m) * (1 + face) / (1 - face)
        return np.asarray(np.nan_to_num(self.weight * (mu - 1)))

    def slip_m(self) -> float | None:
        """The addition to the holder's length that makes μ = 1, or None if there is none."""
        slip_m, nudge_m = 0.0, 1e-4 / self.beta
        for _ in range(5):
            here = self.misfit(slip_m)
            slope = (self.misfit(slip_m + nudge_m) - here) / nudge_m
            slip_m -= float(np.vdot(slope, here).real / np.vdot(slope, slope).real)
        left = np.linalg.norm(self.misfit(slip_m)) / np.linalg.norm(self.misfit(0.0))
        size = abs(slip_m) * self.beta / _SMALL_SLIP_RAD
        return slip_m if (size < 1 and left < 0.5) or (size < 4 and left < 0.1) else None

    def excess_permeability(self) -> float | None:
        """The mean μ′, if it is further from 1 than noise and the thickness's error allow."""
        excess = float(self.weight @ self.misfit(0.0).real / (self.weight @ self.weight))
        by_noise = 2 * np.median(self.noise) / np.sqrt(np.mean(self.weight**2))
        by_thickness = self.holder.thickness_uncertainty_m / self.holder.thickness_m
        far = abs(excess) > max(_FAR_FROM_ONE, by_noise, SIGNIFICANT * by_thickness)
        return 1 + excess if far else None
