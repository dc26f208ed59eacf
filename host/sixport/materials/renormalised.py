"""Recognising a waveguide's S-parameters that were renormalised to a fixed impedance.

Field solvers do that by default, to 50 ohm. A guide's own impedance is K·k₀/β₀, where K depends on
the solver's definition of it. The sample then seems to have a μ of K·k₀/(50·β₀), and an ε that
changes across the band with no loss. If undoing the step leaves a sound material, it was the cause.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Real
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.sparameters import SParameters
from sixport.materials.checks import MUCH
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import Waveguide
from sixport.materials.material import Material
from sixport.materials.sweep import spread_out

_FREE_SPACE_OHM = 376.730
# Voltage over current, power over current and voltage over power, as multiples of the wave
# impedance times the guide's height over its width.
_DEFINITIONS = (np.pi / 2, np.pi**2 / 8, 2.0)
_USUAL_HEIGHT = 0.5  # of the width, where it was not given
_SOLVERS_OHM = 50.0
_MOST_POINTS = 201  # enough to follow the phase of any sample that the whole sweep can
_MU_IS_ONE = 0.03  # a solver's mesh leaves less
_LOSSLESS = 0.01  # μ″/μ′: a μ far from 1 with less loss is seldom a real material's
_STEADIER = 5  # times: an impedance that was fitted to the data must explain most of ε's change
_SYMPTOMS = MaterialFlag.WRONG_LENGTHS | MaterialFlag.DOES_NOT_FIT | MaterialFlag.NEGATIVE_LOSS


def with_renormalisation_named(
    material: Material, network: Sweep, solve: Callable[[SParameters], Material]
) -> Material:
    """`material`, flagged throughout if its `network` fits only in another reference impedance."""
    guide = material.holder.guide
    if not isinstance(guide, Waveguide) or not _is_suspect(material):
        return material
    given = as_sparameters(network, raw=True)
    given = given.at(spread_out(np.asarray(np.isfinite(given.s).all(axis=(1, 2))), _MOST_POINTS))
    if not len(given.s):
        return material
    dispersion = _dispersion(guide, given.frequency_hz)
    tried = [
        (solve(_undone(given, ohms * dispersion)), fitted)
        for ohms, fitted in _impedances(material, guide)
    ]
    sound = [other for other, fitted in tried if _is_cured(material, other, fitted)]
    if not sound:
        return material
    eps = np.nanmedian(min(sound, key=_change).permittivity.real)
    said = (
        f"these S-parameters seem renormalised to {_SOLVERS_OHM:g} ohm; in the empty guide's own "
        f"impedance they give ε′ = {eps:.3g}"
    )
    flags = material.flags & ~int(_SYMPTOMS) | int(MaterialFlag.WRONG_REFERENCE_IMPEDANCE)
    return replace(material, flags=flags, doubts=(said,))


def _is_cured(material: Material, other: Material, fitted: bool) -> bool:
    """Whether the `other` solution is sound, and plainly more like a material."""
    if other.doubts or _SYMPTOMS.raised(other.flags).mean() > MUCH or not other.trusted.any():
        return False
    if fitted or material.method != "nrw":
        return _STEADIER * _change(other) < _change(material)
    return bool(np.median(np.abs(other.permeability - 1)) < _MU_IS_ONE)


def _is_suspect(material: Material) -> bool:
    """Whether there is a warning, most points are flagged, or μ is far from 1 with no loss."""
    mu = material.permeability[np.isfinite(material.permeability)]
    if not mu.size:
        return False
    strange = (np.abs(mu - 1) > _MU_IS_ONE) & (np.abs(mu.imag) < _LOSSLESS * np.abs(mu))
    return bool(material.doubts or material.trusted.mean() < 0.5 or strange.mean() > 0.5)


def _dispersion(guide: Waveguide, frequency_hz: Real) -> Real:
    """k₀/β₀."""
    return 1 / np.sqrt(1 - (guide.cutoff_hz / frequency_hz) ** 2)


def _impedances(material: Material, guide: Waveguide) -> Iterator[tuple[float, bool]]:
    """Each K that is worth trying, and whether it was fitted: so that μ would be 1."""
    shape = _USUAL_HEIGHT if guide.height_m is None else guide.height_m / guide.width_m
    for factor in (1.0, *(shape * factor for factor in _DEFINITIONS)):
        yield factor * _FREE_SPACE_OHM, False
    seen = np.nanmedian(material.permeability.real / _dispersion(guide, material.frequency_hz))
    if material.method == "nrw" and seen > 0 and _SYMPTOMS.raised(material.flags).any():
        yield float(_SOLVERS_OHM * seen), True


def _undone(given: SParameters, ohms: Real) -> SParameters:
    """S′ = (I − ρS)⁻¹(S − ρI), from the solver's impedance to `ohms` (F,)."""
    step, one = ((ohms - _SOLVERS_OHM) / (ohms + _SOLVERS_OHM))[:, None, None], np.eye(given.ports)
    s = np.linalg.pinv(one - step * given.s) @ (given.s - step * one)
    return SParameters(given.frequency_hz, s)


def _change(material: Material) -> float:
    """How much ε changes over the sweep: its interquartile range over its median."""
    low, middle, high = np.nanquantile(np.abs(material.permittivity), [0.25, 0.5, 0.75])
    return float((high - low) / middle)
