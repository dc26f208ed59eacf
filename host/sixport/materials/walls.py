"""The loss in the holder's own walls, which would otherwise be taken for the sample's.

It is stated for the empty guide at one frequency. Skin effect gives it at the others, and the
fields of the filled guide give it along the sample.
"""

import math

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.units import DB_PER_NEPER
from sixport.materials.guides import Coax, Guide, propagation, wavenumber

_BRASS_OHM_M = 6.4e-8
_FREE_SPACE_OHM = 376.73
_USUAL_DIAMETERS_M = (3.04e-3, 7e-3)


def reference_hz(guide: Guide) -> float:
    """Where a wall loss is stated: 1 GHz in coax, and 1.5 times a waveguide's cut-off."""
    return 1.5 * guide.cutoff_hz or 1e9


def attenuation(
    guide: Guide, frequency_hz: Real, gamma: Complex, mu: Complex | float = 1.0
) -> Complex:
    """Nepers a metre in a guide whose wave has this γ, for each dB/m of stated wall loss."""
    at_hz = np.array([reference_hz(guide)])
    reference = _shape(guide, at_hz, propagation(guide, at_hz), 1.0).real
    return _shape(guide, frequency_hz, gamma, mu) / (DB_PER_NEPER * reference)


def brass_loss_db_per_m(guide: Guide) -> float:
    """The wall loss of a smooth brass guide. A coax without diameters counts as a 7 mm line."""
    at_hz = np.array([reference_hz(guide)])
    if isinstance(guide, Coax):
        inner = guide.inner_diameter_m or _USUAL_DIAMETERS_M[0]
        outer = guide.outer_diameter_m or _USUAL_DIAMETERS_M[1]
        per_m = (1 / inner + 1 / outer) / math.log(outer / inner)
    else:
        per_m = 1 / (guide.height_m or guide.width_m / 2)
    # α = R_s·shape/(η₀·size), and R_s = √(k₀η₀ρ/2), whose √k₀ is part of the shape.
    shape = _shape(guide, at_hz, propagation(guide, at_hz), 1.0).real.item()
    return float(DB_PER_NEPER * math.sqrt(_BRASS_OHM_M / (2 * _FREE_SPACE_OHM)) * per_m * shape)


def _shape(guide: Guide, frequency_hz: Real, gamma: Complex, mu: Complex | float) -> Complex:
    """(k₀²εμ + 2k_c²·b/a)/(√k₀·μβ), to which α is proportional."""
    k0, cutoff = wavenumber(frequency_hz), wavenumber(guide.cutoff_hz)
    across = cutoff**2
    if not isinstance(guide, Coax) and guide.height_m:
        across *= 2 * guide.height_m / guide.width_m
    return np.asarray(1j * (cutoff**2 - gamma**2 + across) / (np.sqrt(k0) * mu * gamma))
