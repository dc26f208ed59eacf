"""What each method hands on: the slab that it found, and how that depends on what was measured."""

from dataclasses import dataclass

from sixport.core.arrays import Complex, Integer
from sixport.materials.slab import Slab


@dataclass(frozen=True)
class Inversion:
    """ε and μ as the wave sees them, before any air gap is allowed for.

    There are U unknowns: ε and μ, or ε alone.
    """

    slab: Slab
    by_s: Complex  # (U, 2, 2, F): ∂(ε, μ)/∂S_ij, with S at the faces
    by_thickness: Complex  # (U, F): ∂(ε, μ)/∂d, with S at the faces held
    flags: Integer  # (F,)
