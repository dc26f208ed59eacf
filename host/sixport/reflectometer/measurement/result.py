"""A measured reflection, with its uncertainty and what follows from it."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arguments import check_z0
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.covariance import mapped
from sixport.core.flags import Flag, PointFlag
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.sparameters import SParameters, checked_modes
from sixport.core.swept import Columns
from sixport.reflectometer.drift.result import Drift

_ROUNDING = 1e-9  # an exact reactance can come out this far outside the unit circle


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Measurement(SParameters):
    """Γ over a sweep: one-port `SParameters`, with the quantities that follow from it.

    Where the readings give no answer at all, it is NaN and flagged.

    Attributes:
        frequency_hz: (F,).
        gamma: (F,), referred to `z0`.
        covariance: (F, 2, 2), of the real and imaginary parts of Γ.
        flags: (F,), `Flag` bits; zero where the point can be trusted.
        z0: the reference impedance in ohms.
        circles: the centres and the radii, (F, 3) each, of three detectors' circles through Γ.
        shared: (F, 1, 1, K), or None: the errors that the whole sweep shares, as in `SParameters`.
        drift: how far the board was from its calibration, or None if that was not looked for.
    """

    s: Complex = field(init=False)
    unmeasured: tuple[str, ...] = field(init=False, default=())
    covariance: Real
    gamma: Complex
    circles: tuple[Complex, Real] | None
    drift: Drift | None
    flag_kind: ClassVar[type[PointFlag]] = Flag

    def __init__(
        self,
        frequency_hz: Real,
        gamma: Complex,
        covariance: Real,
        flags: Integer,
        z0: float = 50.0,
        circles: tuple[Complex, Real] | None = None,
        *,
        shared: ArrayLike | None = None,
        drift: Drift | None = None,
    ) -> None:
        s = np.asarray(gamma)[..., None, None]
        vars(self).update(frequency_hz=frequency_hz, gamma=gamma, s=s, covariance=covariance)
        vars(self).update(drift=drift)
        vars(self).update(
            flags=flags, z0=z0, circles=circles, shared=checked_modes(shared, s.shape)
        )

    @classmethod
    def of(cls, given: Sweep, name: str = "the input") -> "Measurement":
        """Any one-port, with its errors and flags. A covariance that is not known is NaN.

        Args:
            given: one-port `SParameters` or a scikit-rf network.
            name: what to call it in a message.
        """
        if isinstance(given, Measurement):
            return given
        one = as_sparameters(given, name, ports=1)
        covariance = one.covariance
        if covariance is None:
            covariance = np.full((len(one.s), 2, 2), np.nan)
        flags = Flag.adopt(one.flags, one.flag_kind)
        return cls(one.frequency_hz, one.s[:, 0, 0], covariance, flags, one.z0, shared=one.shared)

    @property
    def uncertainty(self) -> Real:
        """(F,), the standard uncertainty of Γ, √(var re + var im)."""
        return np.sqrt(self.covariance[..., 0, 0] + self.covariance[..., 1, 1])

    @property
    def impedance(self) -> Complex:
        """(F,), Z = Z₀(1 + Γ)/(1 − Γ) in ohms; infinite for a perfect open."""
        return _ratio(self.z0 * (1 + self.gamma), 1 - self.gamma)

    @property
    def impedance_covariance(self) -> Real:
        """(F, 2, 2), of R and X, to first order: it holds while |1 − Γ| is well above u(Γ)."""
        return mapped(self.covariance, _ratio(2 * self.z0, (1 - self.gamma) ** 2))

    @property
    def admittance(self) -> Complex:
        """(F,), Y = 1/Z in siemens; infinite for a perfect short."""
        return _ratio(1 - self.gamma, self.z0 * (1 + self.gamma))

    @property
    def vswr(self) -> Real:
        """(F,), (1 + |Γ|)/|1 − |Γ||: the standing wave's crest over its trough, even with gain."""
        magnitude = np.abs(self.gamma)
        return _ratio(1 + magnitude, np.abs(1 - magnitude)).real

    @property
    def passive_vswr(self) -> Real:
        """`vswr` as it is shown: NaN where |Γ| is above 1 by more than twice its uncertainty."""
        gain = np.abs(self.gamma) - 1 > 2 * np.nan_to_num(self.uncertainty) + _ROUNDING
        return np.where(gain, np.nan, self.vswr)

    @property
    def return_loss_db(self) -> Real:
        """(F,), −20·log₁₀|Γ|; negative for a load with gain."""
        with np.errstate(divide="ignore"):
            return -20 * np.log10(np.abs(self.gamma))

    def renormalised(self, z0: float) -> "Measurement":
        """The same impedances, with Γ referred to `z0` ohms. The circles are left behind."""
        check_z0(z0)
        step = (z0 - self.z0) / (z0 + self.z0)
        below = 1 - step * self.gamma
        slope = _ratio(1 - step**2, below**2)
        with np.errstate(invalid="ignore"):
            shared = None if self.shared is None else self.shared * slope[:, None, None, None]
        return replace(
            self,
            gamma=_ratio(self.gamma - step, below),
            covariance=mapped(self.covariance, slope),
            z0=float(z0),
            circles=self.circles if step == 0 else None,
            shared=shared,
        )

    def _take(self, points: Integer) -> Self:
        circles = self.circles and (self.circles[0][points], self.circles[1][points])
        return replace(super()._take(points), circles=circles)

    def _details(self) -> list[str]:
        told = self.drift and (self.drift.noticeable or self.drift._assumed)
        drift = [str(self.drift)] if told else []
        if self.gamma.size > 1:
            return super()._details() + drift
        z = self.impedance[0]
        u_r, u_x = np.sqrt(self.impedance_covariance[0].diagonal().clip(0))
        return [
            f"Γ = {self.gamma[0]:.4f} ± {self.uncertainty[0]:.2g} in {self.z0:g} ohm",
            f"R = {z.real:.5g} ± {u_r:.2g} ohm, X = {z.imag:.5g} ± {u_x:.2g} ohm",
            *drift,
        ]

    def _columns(self) -> Columns:
        impedance, admittance = self.impedance, self.admittance
        impedance_covariance = self.impedance_covariance
        return {
            "frequency_hz": self.frequency_hz,
            "gamma_re": self.gamma.real,
            "gamma_im": self.gamma.imag,
            "u_gamma": self.uncertainty,
            "r_ohm": impedance.real,
            "x_ohm": impedance.imag,
            "flags": self.flag_words,
            "u_r_ohm": np.sqrt(impedance_covariance[:, 0, 0].clip(0)),
            "u_x_ohm": np.sqrt(impedance_covariance[:, 1, 1].clip(0)),
            "vswr": self.passive_vswr,
            "return_loss_db": self.return_loss_db,
            "g_siemens": admittance.real,
            "b_siemens": admittance.imag,
        }


def _ratio(above: Complex | Real | float, below: Complex | Real) -> Complex:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(below == 0, np.inf, above / below).astype(complex)
