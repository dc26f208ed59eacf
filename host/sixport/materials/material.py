"""A measured material, and all that follows from its ε and μ."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import PointFlag
from sixport.core.swept import Swept
from sixport.errors import InputError
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import Coax
from sixport.materials.holder import Holder
from sixport.materials.slab import Slab, wall_stretch_m, with_gap
from sixport.materials.sweep import check_cutoff, shift_to_faces

Method = Literal["nrw", "nonmagnetic", "reflection", "transmission"]


@dataclass(frozen=True, repr=False)
class Material(Swept):
    """Relative ε = ε′ − jε″ and μ = μ′ − jμ″ over a sweep. Uncertainties are standard ones."""

    frequency_hz: Real  # (F,)
    permittivity: Complex  # (F,)
    permeability: Complex  # (F,)
    covariance: Real  # (F, 4, 4) of ε′, ε″, μ′ and μ″
    flags: Integer  # (F,) of MaterialFlag
    s: Complex  # (F, 2, 2) at the sample's faces; NaN where it was not measured
    holder: Holder
    method: Method
    doubts: tuple[str, ...] = ()  # sentences about the measurement as a whole
    flag_kind: ClassVar[type[PointFlag]] = MaterialFlag

    @classmethod
    def stated(
        cls,
        holder: Holder,
        frequency_hz: ArrayLike,
        permittivity: ArrayLike,
        permeability: ArrayLike = 1.0,
        *,
        on_metal: bool = False,
    ) -> "Material":
        """Theory: a sample of known ε and μ (numbers, or arrays over the sweep) in `holder`."""
        frequencies = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
        check_cutoff(frequencies, holder.guide)
        try:
            eps, mu = (
                np.broadcast_to(value, frequencies.shape).astype(complex)
                for value in (permittivity, permeability)
            )
        except ValueError:
            raise InputError("ε and μ must be numbers, or one number for each frequency") from None
        slab = Slab.of(holder.guide, frequencies, *with_gap(holder, eps, mu), holder.thickness_m)
        s = np.full((frequencies.size, 2, 2), np.nan, dtype=complex)
        with np.errstate(all="ignore"):
            if loss := holder.wall_loss_db_per_m:
                stretch_m = loss * wall_stretch_m(holder, frequencies, slab)
                slab = replace(slab, thickness_m=holder.thickness_m + stretch_m)
            s[:, 0, 0] = slab.on_metal if on_metal else slab.reflection
            if not on_metal:
                s[:, 1, 1], s[:, 0, 1], s[:, 1, 0] = s[:, 0, 0], *[slab.transmission] * 2
        covariance, flags = np.zeros((frequencies.size, 4, 4)), np.zeros(frequencies.size, np.int64)
        return cls(
            frequencies, eps, mu, covariance, flags, s, holder, "reflection" if on_metal else "nrw"
        )

    @property
    def uncertainty(self) -> Real:
        """(F, 4): the standard uncertainties of ε′, ε″, μ′ and μ″."""
        return np.sqrt(np.abs(np.diagonal(self.covariance, axis1=1, axis2=2)))

    @property
    def tan_delta(self) -> Real:
        """The electric loss tangent, ε″/ε′."""
        return _tangent(self.permittivity, self.covariance[:, :2, :2])[0]

    @property
    def tan_delta_uncertainty(self) -> Real:
        """The standard uncertainty of `tan_delta`."""
        return _tangent(self.permittivity, self.covariance[:, :2, :2])[1]

    @property
    def tan_delta_mu(self) -> Real:
        """The magnetic loss tangent, μ″/μ′."""
        return _tangent(self.permeability, self.covariance[:, 2:, 2:])[0]

    @property
    def tan_delta_mu_uncertainty(self) -> Real:
        """The standard uncertainty of `tan_delta_mu`."""
        return _tangent(self.permeability, self.covariance[:, 2:, 2:])[1]

    @property
    def refractive_index(self) -> Complex:
        """n = √ε·√μ = n′ − jn″."""
        return np.sqrt(self.permittivity) * np.sqrt(self.permeability)

    @property
    def interface_reflection(self) -> Complex:
        """Γ: the reflection of one face alone, in this guide."""
        with np.errstate(all="ignore"):
            return self._slab().interface

    @property
    def single_pass(self) -> Complex:
        """T = e^(−γd): the transmission of one pass through the material."""
        with np.errstate(all="ignore"):
            return self._slab().passage

    @property
    def impedance(self) -> Complex:
        """(1 + Γ)/(1 − Γ): the filled guide's wave impedance, relative to the empty guide's."""
        face = self.interface_reflection
        with np.errstate(all="ignore"):
            return (1 + face) / (1 - face)

    @property
    def wavelengths(self) -> Real:
        """The sample's thickness in guide wavelengths. Its whole part is the logarithm's branch."""
        return self._slab().gamma.imag * self.holder.thickness_m / (2 * np.pi)

    @property
    def reflectance(self) -> Real:
        """(F, 2): |S11|² and |S22|², the power reflected with port 1 or port 2 driven."""
        return np.abs(self.s[:, [0, 1], [0, 1]]) ** 2

    @property
    def transmittance(self) -> Real:
        """(F, 2): |S21|² and |S12|². Nothing passes a metal plate."""
        if self.method == "reflection":
            return 0 * self.reflectance
        return np.abs(self.s[:, [1, 0], [0, 1]]) ** 2

    @property
    def absorbance(self) -> Real:
        """(F, 2): the share of the power that is neither reflected nor transmitted."""
        return 1 - self.reflectance - self.transmittance

    def reflectivity_db(
        self, thickness_m: ArrayLike | None = None, *, free_space: bool = False
    ) -> Real:
        """20·log₁₀|ρ| of a layer of this material on metal: (F,), or (T, F) for T thicknesses.

        The layer fills the holder's guide or, with `free_space`, meets a plane wave head on.
        """
        layer_m = np.asarray(self.holder.thickness_m if thickness_m is None else thickness_m, float)
        if not np.all((layer_m >= 0) & np.isfinite(layer_m)):
            raise InputError("a layer's thickness must be zero or more")
        guide = Coax() if free_space else self.holder.guide
        eps, mu = self.permittivity, self.permeability
        with np.errstate(all="ignore"):
            slab = Slab.of(guide, self.frequency_hz, eps, mu, layer_m[..., None])
            return 20 * np.log10(np.abs(slab.on_metal))

    def to_network(self) -> Any:
        """The S-parameters at the holder's ports, as a scikit-rf Network."""
        import skrf

        with np.errstate(all="ignore"):
            shift = shift_to_faces(self.holder, self.frequency_hz, self._slab().gamma_empty)
        s = np.nan_to_num(self.s) / shift.transpose(2, 0, 1)
        ports = 1 if np.isnan(self.s[:, :, 1]).all() and self.method == "reflection" else 2
        return skrf.Network(f=self.frequency_hz, f_unit="Hz", s=s[:, :ports, :ports])

    def _slab(self) -> Slab:
        eps, mu = self.permittivity, self.permeability
        return Slab.of(self.holder.guide, self.frequency_hz, eps, mu, self.holder.thickness_m)


def _tangent(value: Complex, covariance: Real) -> tuple[Real, Real]:
    """x″/x′ and its uncertainty, from the covariance (F, 2, 2) of x′ and x″."""
    with np.errstate(all="ignore"):
        tangent = -value.imag / value.real + 0.0
        slope = np.stack([-tangent, np.ones_like(tangent)], axis=-1) / value.real[:, None]
        return tangent, np.sqrt(np.abs(np.einsum("fi,fij,fj->f", slope, covariance, slope)))
