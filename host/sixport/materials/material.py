"""A measured material, and all that follows from its ε and μ."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import NetworkFlag, PointFlag
from sixport.core.sparameters import SParameters
from sixport.core.swept import Columns, Swept
from sixport.errors import InputError
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import Coax
from sixport.materials.holder import Holder, describe_holder
from sixport.materials.slab import Slab, wall_stretch_m, with_gap
from sixport.materials.sweep import check_cutoff, shift_to_faces

if TYPE_CHECKING:
    import skrf

Method = Literal["nrw", "nonmagnetic", "reflection", "transmission"]
METHODS: dict[Method, str] = {
    "nrw": "Nicolson-Ross-Weir",
    "nonmagnetic": "μ = 1",
    "reflection": "reflection on metal, μ = 1",
    "transmission": "transmission alone, μ = 1",
}
PARTS = ("eps_re", "eps_im", "mu_re", "mu_im")  # headings, in the covariance's order


@dataclass(frozen=True, repr=False)
class Material(Swept):
    """Relative ε = ε′ − jε″ and μ = μ′ − jμ″ over a sweep. Uncertainties are standard ones.

    Attributes:
        frequency_hz: (F,).
        permittivity: (F,), complex.
        permeability: (F,), complex.
        covariance: (F, 4, 4) of ε′, ε″, μ′ and μ″.
        flags: (F,), `MaterialFlag`s, with the causes of any flags on the S-parameters.
        s: (F, 2, 2) at the sample's faces; NaN where it was not measured.
        holder: the guide, and the sample's place in it.
        method: the one that `extract` used.
        doubts: warnings about the measurement as a whole.
        assumed_s_uncertainty: what was assumed of a reflection coefficient because the
            S-parameters came with no uncertainty; None if nothing was.
    """

    frequency_hz: Real
    permittivity: Complex
    permeability: Complex
    covariance: Real
    flags: Integer
    s: Complex
    holder: Holder
    method: Method
    doubts: tuple[str, ...] = ()
    assumed_s_uncertainty: float | None = None
    _s_covariance: Real | None = None  # (F, 8, 8) at the ports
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
        """Theory: a sample of known ε and μ, with the S-parameters that it would give.

        Args:
            holder: the guide, and the sample's place in it.
            frequency_hz: (F,), rising, and above the guide's cut-off.
            permittivity: relative ε′ − jε″, a number or (F,).
            permeability: relative μ′ − jμ″, a number or (F,).
            on_metal: the sample's far face lies on a metal plate.
        """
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
        """(F,), the electric loss tangent, ε″/ε′."""
        return _tangent(self.permittivity, self.covariance[:, :2, :2])[0]

    @property
    def tan_delta_uncertainty(self) -> Real:
        """(F,), the standard uncertainty of `tan_delta`."""
        return _tangent(self.permittivity, self.covariance[:, :2, :2])[1]

    @property
    def tan_delta_mu(self) -> Real:
        """(F,), the magnetic loss tangent, μ″/μ′."""
        return _tangent(self.permeability, self.covariance[:, 2:, 2:])[0]

    @property
    def tan_delta_mu_uncertainty(self) -> Real:
        """(F,), the standard uncertainty of `tan_delta_mu`."""
        return _tangent(self.permeability, self.covariance[:, 2:, 2:])[1]

    @property
    def refractive_index(self) -> Complex:
        """(F,), n = √ε·√μ = n′ − jn″."""
        return np.sqrt(self.permittivity) * np.sqrt(self.permeability)

    @property
    def interface_reflection(self) -> Complex:
        """(F,), Γ: the reflection of one face alone, in this guide."""
        with np.errstate(all="ignore"):
            return self._slab().interface

    @property
    def single_pass(self) -> Complex:
        """(F,), T = e^(−γd): the transmission of one pass through the material."""
        with np.errstate(all="ignore"):
            return self._slab().single_pass

    @property
    def impedance(self) -> Complex:
        """(F,), (1 + Γ)/(1 − Γ): the filled guide's wave impedance over the empty guide's."""
        interface = self.interface_reflection
        with np.errstate(all="ignore"):
            return (1 + interface) / (1 - interface)

    @property
    def wavelengths(self) -> Real:
        """(F,), the thickness in guide wavelengths. Its whole part is the logarithm's branch."""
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
        """The reflection of a layer of this material on metal.

        Args:
            thickness_m: one thickness or several (T,); by default the sample's.
            free_space: the layer meets a plane wave head on, and does not fill the holder's guide.

        Returns:
            20·log₁₀|ρ|: (F,), or (T, F).
        """
        layer_m = np.asarray(self.holder.thickness_m if thickness_m is None else thickness_m, float)
        if not np.all((layer_m >= 0) & np.isfinite(layer_m)):
            raise InputError("a layer's thickness must be zero or more")
        guide = Coax() if free_space else self.holder.guide
        eps, mu = self.permittivity, self.permeability
        with np.errstate(all="ignore"):
            slab = Slab.of(guide, self.frequency_hz, eps, mu, layer_m[..., None])
            return 20 * np.log10(np.abs(slab.on_metal))

    def to_network(self) -> "skrf.Network":
        """The S-parameters at the holder's ports, as a scikit-rf network.

        The flags and the measurement's covariance come back if it is handed to sixport unchanged.
        """
        with np.errstate(all="ignore"):
            shift = shift_to_faces(self.holder, self.frequency_hz, self._slab().gamma_empty)
        s = np.nan_to_num(self.s) / shift.transpose(2, 0, 1)
        ports = 1 if np.isnan(self.s[:, :, 1]).all() and self.method == "reflection" else 2
        known, size = self._s_covariance, 2 * ports**2
        return SParameters(
            self.frequency_hz,
            s[:, :ports, :ports],
            covariance=None if known is None else known[:, :size, :size],
            flags=NetworkFlag.adopt(self.flags, MaterialFlag),
        ).to_network()

    def _details(self) -> list[str]:
        lines = [f"{describe_holder(self.holder)}; {METHODS[self.method]}"]
        shown = self._shown
        if shown.size:
            medians = (
                f"{name} {np.median(values[shown]):z.4f} ± {np.median(u[shown]):.4f}"
                for name, (values, u) in self._quantities().items()
                if name != "tan δ"
            )
            lines.append(f"median {', '.join(medians)}")
        if self.assumed_s_uncertainty is not None:
            lines.append(
                f"the S-parameters' uncertainty is assumed: {self.assumed_s_uncertainty:g}"
            )
        return [*lines, *self.doubts]

    @property
    def _shown(self) -> Integer:
        """The points that a summary speaks of: the trusted ones, or all if none is."""
        return np.flatnonzero((self.trusted | ~self.trusted.any()) & np.isfinite(self.permittivity))

    def _quantities(self) -> dict[str, tuple[Real, Real]]:
        """What was measured, by its symbol: the values and their uncertainties."""
        eps, mu, u = self.permittivity, self.permeability, self.uncertainty.T
        electric = {"ε′": (eps.real, u[0]), "ε″": (-eps.imag, u[1])}
        electric["tan δ"] = self.tan_delta, self.tan_delta_uncertainty
        magnetic = {"μ′": (mu.real, u[2]), "μ″": (-mu.imag, u[3])}
        return electric | (magnetic if self.method == "nrw" else {})

    def _columns(self) -> Columns:
        eps, mu = self.permittivity, self.permeability
        values = eps.real, 0.0 - eps.imag, mu.real, 0.0 - mu.imag
        return {
            "frequency_hz": self.frequency_hz,
            **dict(zip(PARTS, values, strict=True)),
            "tan_delta": self.tan_delta,
            "flags": self.flag_words,
            **{f"u_{name}": u for name, u in zip(PARTS, self.uncertainty.T, strict=True)},
            "u_tan_delta": self.tan_delta_uncertainty,
            "tan_delta_mu": self.tan_delta_mu,
            "u_tan_delta_mu": self.tan_delta_mu_uncertainty,
            "wavelengths": self.wavelengths,
        }

    def _slab(self) -> Slab:
        eps, mu = self.permittivity, self.permeability
        return Slab.of(self.holder.guide, self.frequency_hz, eps, mu, self.holder.thickness_m)


def _tangent(value: Complex, covariance: Real) -> tuple[Real, Real]:
    """x″/x′ and its uncertainty, from the covariance (F, 2, 2) of x′ and x″."""
    with np.errstate(all="ignore"):
        tangent = -value.imag / value.real + 0.0
        slope = np.stack([-tangent, np.ones_like(tangent)], axis=-1) / value.real[:, None]
        return tangent, np.sqrt(np.abs(np.einsum("fi,fij,fj->f", slope, covariance, slope)))
