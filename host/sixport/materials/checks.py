"""Signs that the lengths are wrong: μ far from 1, ports that disagree, data that do not fit."""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.roots import nearest_root
from sixport.core.units import format_quantity
from sixport.materials.branch import FEWEST_POINTS, JUDGED_POINTS, TURN
from sixport.materials.flags import MaterialFlag
from sixport.materials.holder import Holder
from sixport.materials.inversion import Inversion
from sixport.materials.nrw import interface_and_single_pass
from sixport.materials.sweep import FaceSweep, spread_out

SIGNIFICANT = 3  # standard uncertainties
MUCH = 0.25  # of a sweep: more than its resonances and stray points account for
_MISFIT = 4  # standard uncertainties: one more, as the misfit adds two complex errors
_FAR_FROM_ONE = 0.05  # of μ′: a good calibration and a caliper leave less
_PLAINLY_MAGNETIC = 1.5  # a μ′ that a small error in a length seldom gives
_MAGNETIC_LOSS = 0.1  # μ″ over μ′ − 1: few microwave magnetic materials lose less
_CHANGE_PER_LOSS = 3  # a relaxation moves ε′ by twice its peak ε″; this leaves a margin
_FLAT = 0.02  # of ε′: a change that a calibration's ripple can give
_SMALL_LENGTH_ERROR_RAD = 0.25  # of empty guide: 1.6 mm in WR-90
# An error in the length, in multiples of that, and the share of μ − 1 that it may leave.
# A large error is unlikely, so it has to explain far more.
_EXPLAINS = ((1, 0.5), (4, 0.1))
_FAR_FROM_ESTIMATE = 1.25  # either way: more than anyone who knows the material is out by
_WRONG = "unless the sample is magnetic, the lengths are wrong"


@dataclass(frozen=True)
class Findings:
    """What the checks found."""

    warnings: tuple[str, ...]
    flags: Integer
    holder: Holder  # with its length's uncertainty widened to cover any error that the data show


def check_position(sweep: FaceSweep) -> Findings:
    """Check the sample's position: its two faces must reflect alike."""
    disagree = _ports_disagree(sweep)
    # A wrong position spoils every point, also those at which it happens not to show.
    flags = MaterialFlag.PORTS_DISAGREE.where(disagree | (disagree.mean() > MUCH))
    return Findings((), flags, sweep.holder)


def check_nrw(sweep: FaceSweep, inversion: Inversion, ports: tuple[int, ...]) -> Findings:
    """Check the position by the two ports, and the holder's length by μ."""
    findings, points = check_position(sweep), _judged(inversion)
    seen = _suspect_permeability(sweep, inversion, points) if points.size else None
    if seen is None:
        return findings
    holder, warning = sweep.holder, f"μ′ is {seen:.2f}, far from 1; {_WRONG}"
    length_error_m = _Refit(sweep, inversion, points, sweep.driven or ports).length_error_m()
    if length_error_m is not None:
        warning += f": {_describe_length_error(length_error_m, holder)}"
        holder = _widened(holder, length_error_m) if seen < _PLAINLY_MAGNETIC else holder
    elif seen >= _PLAINLY_MAGNETIC and not findings.flags.any():
        return findings
    return Findings((warning,), findings.flags | MaterialFlag.WRONG_LENGTHS.where(seen < 1), holder)


def check_nonmagnetic(sweep: FaceSweep, inversion: Inversion, ports: tuple[int, ...]) -> Findings:
    """Two complex numbers were measured for one unknown, so the second checks the first."""
    holder, slab, points = sweep.holder, inversion.slab, _judged(inversion)
    warnings: tuple[str, ...] = ()
    everywhere = gross = False
    if points.size:
        refit = _Refit(sweep, inversion, points, ports)
        length_error_m = refit.length_error_m()
        if (
            length_error_m is not None
            and abs(length_error_m) > SIGNIFICANT * holder.length_uncertainty_m
        ):
            gross = (
                abs(length_error_m) * refit.beta > _SMALL_LENGTH_ERROR_RAD
            )  # too far for an error bar to cover
            cure = "correct them" if gross else "the uncertainty is widened to cover that"
            holder, warnings = (
                _widened(holder, length_error_m),
                (f"{_WRONG}: {_describe_length_error(length_error_m, holder)}; {cure}",),
            )
        elif length_error_m is None and (seen := refit.excess_permeability()) is not None:
            everywhere = True
            warnings = (f"μ′ would be {seen:.2f}; {_WRONG}, most likely the thickness",)
    first, last = ports[0], ports[-1]
    r_squared, t = sweep.s[first, first] * sweep.s[last, last], sweep.mean(ports)[1]
    r = nearest_root(r_squared, slab.reflection)
    misfit = np.hypot(np.abs(r - slab.reflection), np.abs(t - slab.transmission))
    phase = np.abs(slab.gamma_empty) * holder.length_uncertainty_m
    phase = np.hypot(phase, np.abs(slab.gamma_empty) * holder.thickness_uncertainty_m)
    allowed = np.hypot(np.hypot(sweep.noise[first, first], sweep.noise[1 - first, first]), phase)
    flags = MaterialFlag.DOES_NOT_FIT.where((misfit > _MISFIT * allowed) | everywhere)
    return Findings(warnings, flags | MaterialFlag.WRONG_LENGTHS.where(gross), holder)


def check_dispersion(frequency_hz: Real, eps: Complex, u: Real, trusted: Boolean) -> str | None:
    """ε′ cannot change much without loss (Kramers and Kronig). A wrong length makes it seem to."""
    points = spread_out(trusted, JUDGED_POINTS)
    if points.size < FEWEST_POINTS:
        return None
    value, loss, margin = eps[points].real, np.abs(eps[points].imag), SIGNIFICANT * u[points]
    change = np.sort(value - margin)[-2] - np.sort(value + margin)[1]  # less one outlier each way
    octaves = np.log2(frequency_hz[points[-1]] / frequency_hz[points[0]])
    if change < (_CHANGE_PER_LOSS + octaves) * np.sort(loss)[-2] + _FLAT * np.median(np.abs(value)):
        return None
    return (
        f"ε′ runs from {value.min():.3g} to {value.max():.3g}, more than its loss allows; "
        "check the thickness and the empty lengths"
    )


def check_estimate(eps_mu: Complex, trusted: Boolean, estimate: float | None) -> str | None:
    """A sentence if the data have settled on an ε·μ that is far from its estimate."""
    if estimate is None or not trusted.any():
        return None
    found = float(np.median(eps_mu[trusted].real))
    if 1 / _FAR_FROM_ESTIMATE < found / estimate < _FAR_FROM_ESTIMATE:
        return None
    return f"the data give ε′·μ′ = {found:.3g}, and overrule the estimate of {estimate:g}"


def outliers(eps: Complex, u: Real | float = 0.0) -> Boolean:
    """Where one point leaves the course that its neighbours keep, as no material does."""
    found = np.zeros(eps.size, dtype=bool)
    if eps.size >= FEWEST_POINTS:
        steps = np.abs(np.diff(eps))
        away = np.minimum(steps[:-1], steps[1:])
        outer = np.concatenate([[0], steps, [0]])
        usual = np.maximum(np.abs(eps[2:] - eps[:-2]), np.maximum(outer[:-3], outer[3:]))
        found[1:-1] = away > SIGNIFICANT * (np.broadcast_to(u, eps.shape)[1:-1] + usual)
    return found


def _judged(inversion: Inversion) -> Integer:
    eps = inversion.slab.eps
    return spread_out((inversion.flags == 0) & np.isfinite(eps) & ~outliers(eps), JUDGED_POINTS)


def _suspect_permeability(sweep: FaceSweep, inversion: Inversion, points: Integer) -> float | None:
    """The median μ′, if it is far from 1 without the loss that a magnetic sample would have."""
    mu = inversion.slab.mu[points]
    seen, loss = float(np.median(mu.real)), float(np.median(-mu.imag))
    errors = np.abs(inversion.by_s[1][..., points] * sweep.noise[..., points])
    far = abs(seen - 1) > max(_FAR_FROM_ONE, np.median(np.sqrt(np.sum(errors**2, axis=(0, 1)))))
    return seen if far and loss < (1 - seen if seen < 1 else _MAGNETIC_LOSS * (seen - 1)) else None


def _widened(holder: Holder, length_error_m: float) -> Holder:
    return replace(
        holder, length_uncertainty_m=max(abs(length_error_m), holder.length_uncertainty_m)
    )


def _describe_length_error(length_error_m: float, holder: Holder) -> str:
    way = "longer" if length_error_m > 0 else "shorter"
    return (
        f"μ = 1 fits a holder of {format_quantity(holder.length_m + length_error_m, 'm', 5)}, "
        f"{abs(length_error_m) * 1e3:.2f} mm {way} than stated"
    )


def _ports_disagree(sweep: FaceSweep) -> Boolean:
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
        self, sweep: FaceSweep, inversion: Inversion, points: Integer, ports: tuple[int, ...]
    ) -> None:
        slab, s = inversion.slab, sweep.s[..., points]
        self.holder, self.empty = sweep.holder, sweep.gamma_empty[points]
        self.beta = float(np.abs(self.empty).mean())
        self.path = slab.gamma[points] * self.holder.thickness_m
        r_squared = s[ports[0], ports[0]] * s[ports[-1], ports[-1]]
        self.r = nearest_root(r_squared, slab.reflection[points])
        self.t = sweep.mean(ports)[1][points]
        self.weight = np.abs((1 - np.exp(-2 * self.path)) * self.t)
        self.noise = sweep.noise[ports[0], ports[0], points]

    def misfit(self, length_error_m: float) -> Complex:
        """μ − 1, weighted by how well it is seen."""
        turn = np.exp(self.empty * length_error_m)
        interface, single_pass = interface_and_single_pass(self.r * turn, self.t * turn)
        path = -np.log(single_pass)
        path += 1j * TURN * np.round((self.path - path).imag / TURN)
        mu = path / (self.empty * self.holder.thickness_m) * (1 + interface) / (1 - interface)
        return np.asarray(np.nan_to_num(self.weight * (mu - 1)))

    def length_error_m(self) -> float | None:
        """The addition to the holder's length that makes μ = 1, or None if there is none."""
        length_error_m, step_m = 0.0, 1e-4 / self.beta
        for _ in range(5):
            here = self.misfit(length_error_m)
            slope = (self.misfit(length_error_m + step_m) - here) / step_m
            length_error_m -= float(np.vdot(slope, here).real / np.vdot(slope, slope).real)
        left = np.linalg.norm(self.misfit(length_error_m)) / np.linalg.norm(self.misfit(0.0))
        size = abs(length_error_m) * self.beta / _SMALL_LENGTH_ERROR_RAD
        explains = any(size < largest and left < most for largest, most in _EXPLAINS)
        return length_error_m if explains else None

    def excess_permeability(self) -> float | None:
        """The mean μ′, if it is further from 1 than noise and the thickness's error allow."""
        excess = float(self.weight @ self.misfit(0.0).real / (self.weight @ self.weight))
        by_noise = 2 * np.median(self.noise) / np.sqrt(np.mean(self.weight**2))
        by_thickness = self.holder.thickness_uncertainty_m / self.holder.thickness_m
        far = abs(excess) > max(_FAR_FROM_ONE, by_noise, SIGNIFICANT * by_thickness)
        return 1 + excess if far else None
