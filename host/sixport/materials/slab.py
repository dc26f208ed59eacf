"""The forward model: what a slab that fills a guide reflects and transmits at its own faces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.materials.guides import Guide, propagation, wavenumber
from sixport.materials.holder import Holder
from sixport.materials.walls import attenuation


@dataclass(frozen=True)
class Slab:
    """A filled length of guide. Arrays run over frequency on their last axis."""

    k0: Real
    gamma_empty: Complex
    gamma: Complex
    eps: Complex
    mu: Complex
    thickness_m: Real | Complex | float

    @classmethod
    def of(
        cls, guide: Guide, frequency_hz: Real, eps: Complex, mu: Complex, thickness_m: Real | float
    ) -> "Slab":
        """The slab of a stated material."""
        gamma = propagation(guide, frequency_hz, eps * mu)
        empty = propagation(guide, frequency_hz)
        return cls(wavenumber(frequency_hz), empty, gamma, eps, mu, thickness_m)

    @cached_property
    def interface(self) -> Complex:
        """Γ = (μγ₀ − γ)/(μγ₀ + γ): the reflection of one face alone."""
        return (self.mu * self.gamma_empty - self.gamma) / (self.mu * self.gamma_empty + self.gamma)

    @cached_property
    def single_pass(self) -> Complex:
        """T = e^(−γd): one pass through the material."""
        return np.exp(-self.gamma * self.thickness_m)

    @cached_property
    def _multiple_reflections(self) -> Complex:
        return 1 / (1 - (self.interface * self.single_pass) ** 2)

    @property
    def reflection(self) -> Complex:
        """r = Γ(1 − T²)/(1 − Γ²T²)."""
        return self.interface * (1 - self.single_pass**2) * self._multiple_reflections

    @property
    def transmission(self) -> Complex:
        """t = T(1 − Γ²)/(1 − Γ²T²)."""
        return self.single_pass * (1 - self.interface**2) * self._multiple_reflections

    @property
    def on_metal(self) -> Complex:
        """ρ = (Γ − T²)/(1 − ΓT²), which is (z − 1)/(z + 1) for z = (μγ₀/γ)·tanh γd."""
        return (self.interface - self.single_pass**2) / (1 - self.interface * self.single_pass**2)

    @cached_property
    def _slopes(self) -> tuple[Complex, Complex]:
        """∂Γ and ∂T by ε, μ and d, (3, F) each."""
        spread = -(self.k0**2) / (2 * self.gamma)  # ∂γ/∂(εμ)
        by_eps, by_mu = spread * self.mu, spread * self.eps
        contrast = [-by_eps / self.gamma, 1 / self.mu - by_mu / self.gamma, np.zeros_like(by_eps)]
        path = [by_eps * self.thickness_m, by_mu * self.thickness_m, self.gamma]
        return (1 - self.interface**2) / 2 * np.array(contrast), -self.single_pass * np.array(path)

    def slopes(self) -> tuple[Complex, Complex]:
        """∂r and ∂t by ε, μ and d, (3, F) each."""
        interface, single_pass = self.interface, self.single_pass
        d_interface, d_single_pass = self._slopes
        own = (1 + (interface * single_pass) ** 2) * self._multiple_reflections**2
        cross = -2 * interface * single_pass * self._multiple_reflections**2
        d_interface, d_single_pass = (
            (1 - single_pass**2) * d_interface,
            (1 - interface**2) * d_single_pass,
        )
        return own * d_interface + cross * d_single_pass, cross * d_interface + own * d_single_pass

    def slopes_on_metal(self) -> Complex:
        """∂ρ by ε, μ and d, (3, F)."""
        interface, single_pass = self.interface, self.single_pass
        d_interface, d_single_pass = self._slopes
        change = (1 - single_pass**4) * d_interface - 2 * single_pass * (
            1 - interface**2
        ) * d_single_pass
        return change / (1 - interface * single_pass**2) ** 2


def wall_stretch_m(holder: Holder, frequency_hz: Real, slab: Slab) -> Complex:
    """αd/γ: the complex thickness that adds to γd what each dB/m of wall loss does."""
    alpha = attenuation(holder.guide, frequency_hz, slab.gamma, slab.mu)
    return alpha * holder.thickness_m / slab.gamma


def with_gap(holder: Holder, eps: Complex, mu: Complex) -> tuple[Complex, Complex]:
    """The ε and μ that the wave sees: the sample's capacitance is in series with the gap's."""
    fill = holder.fill
    return eps / (fill + (1 - fill) * eps), fill * mu + (1 - fill)


def without_gap(holder: Holder, eps: Complex, mu: Complex) -> tuple[Complex, Complex]:
    """The sample's own ε and μ, from those that the wave sees."""
    fill = holder.fill
    return fill * eps / (1 - (1 - fill) * eps), 1 + (mu - 1) / fill
