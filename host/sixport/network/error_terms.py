"""The seven-term model: an error box on each side of a two-port, and the analyser's switch.

S-parameters have the shape (..., F, 2, 2) and each term (..., F). Leading axes broadcast.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Integer
from sixport.core.brief import Brief


def entries(s: Complex) -> tuple[Complex, Complex, Complex, Complex]:
    """S11, S12, S21 and S22."""
    return s[..., 0, 0], s[..., 0, 1], s[..., 1, 0], s[..., 1, 1]


def two_port(s11: ArrayLike, s12: ArrayLike, s21: ArrayLike, s22: ArrayLike) -> Complex:
    """(..., 2, 2) from its four entries."""
    s = np.empty((*np.broadcast(s11, s12, s21, s22).shape, 2, 2), dtype=complex)
    s[..., 0, 0], s[..., 0, 1], s[..., 1, 0], s[..., 1, 1] = s11, s12, s21, s22
    return s


def remove_switch_terms(raw: Complex, forward: Complex, reverse: Complex) -> Complex:
    """What an analyser would read if its idle port were matched.

    `forward` is a₂/b₂ while port 1 drives, and `reverse` is a₁/b₁ while port 2 drives.
    """
    m11, m12, m21, m22 = entries(raw)
    loop = m12 * m21
    scale = 1 / (1 - loop * forward * reverse)
    return two_port(
        (m11 - loop * forward) * scale,
        m12 * (1 - m11 * reverse) * scale,
        m21 * (1 - m22 * forward) * scale,
        (m22 - loop * reverse) * scale,
    )


@dataclass(frozen=True, eq=False, repr=False)
class ErrorBox(Brief):
    """One port's errors: it reads M = directivity + tracking·Γ/(1 − match·Γ)."""

    directivity: Complex
    match: Complex
    tracking: Complex


@dataclass(frozen=True, eq=False)
class Adapter:
    """A reciprocal two-port. `near` is its reflection towards the analyser."""

    through: Complex | complex
    near: Complex | complex = 0.0
    far: Complex | complex = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class ErrorTerms(Brief):
    """Both error boxes, and the transmission tracking e10·e32 from port 1 to port 2."""

    port1: ErrorBox
    port2: ErrorBox
    forward: Complex

    @property
    def reverse(self) -> Complex:
        """The transmission tracking e23·e01 from port 2 to port 1."""
        return self.port1.tracking * self.port2.tracking / self.forward

    def at(self, points: Integer) -> Self:
        """The terms at some of their frequencies."""
        port1, port2 = (
            ErrorBox(*(term[..., points] for term in vars(box).values()))
            for box in (self.port1, self.port2)
        )
        return type(self)(port1, port2, self.forward[..., points])

    def embed(self, s: Complex) -> Complex:
        """What the analyser reads of the device `s`, apart from its switch terms."""
        x11, x12, x21, x22 = _loaded(*entries(s), self.port1.match, self.port2.match)
        return two_port(
            self.port1.directivity + self.port1.tracking * x11,
            self.reverse * x12,
            self.forward * x21,
            self.port2.directivity + self.port2.tracking * x22,
        )

    def correct(self, measured: Complex) -> Complex:
        """The device behind a reading whose switch terms are removed. It need not transmit."""
        m11, m12, m21, m22 = entries(measured)
        x11 = (m11 - self.port1.directivity) / self.port1.tracking
        x22 = (m22 - self.port2.directivity) / self.port2.tracking
        x12, x21 = m12 / self.reverse, m21 / self.forward
        return two_port(*_loaded(x11, x12, x21, x22, -self.port1.match, -self.port2.match))

    def extended(self, first: Adapter, second: Adapter) -> Self:
        """The terms with an adapter added on the device's side of each box."""
        port1, gain1 = _cascade(self.port1, first)
        port2, gain2 = _cascade(self.port2, second)
        return type(self)(port1, port2, self.forward * gain1 * gain2)

    def shifted(self, gamma: Complex, length_m: float) -> Self:
        """The terms with both planes moved `length_m` along the line, away from the analyser."""
        if length_m == 0:
            return self
        line = Adapter(np.exp(-gamma * length_m))
        return self.extended(line, line)

    def renormalised(self, old_ohm: Complex | complex, new_ohm: float) -> Self:
        """The terms for results in `new_ohm`, by pseudo-waves, where they were in `old_ohm`."""
        step = (new_ohm - old_ohm) / (new_ohm + old_ohm)
        junction = Adapter(np.sqrt(1 - step**2 + 0j), step, -step)
        return self.extended(junction, junction)


def _loaded(
    s11: Complex, s12: Complex, s21: Complex, s22: Complex, match1: Complex, match2: Complex
) -> tuple[Complex, Complex, Complex, Complex]:
    """S·(I − E·S)⁻¹ with E = diag(match1, match2). Negating E undoes it."""
    determinant = s11 * s22 - s12 * s21
    scale = 1 / (1 - match1 * s11 - match2 * s22 + match1 * match2 * determinant)
    return (
        (s11 - match2 * determinant) * scale,
        s12 * scale,
        s21 * scale,
        (s22 - match1 * determinant) * scale,
    )


def _cascade(box: ErrorBox, adapter: Adapter) -> tuple[ErrorBox, Complex]:
    """The box followed by the adapter, and the factor by which its one-way transmission changes."""
    echoes = 1 / (1 - box.match * adapter.near)
    gain = adapter.through * echoes
    joined = ErrorBox(
        directivity=box.directivity + box.tracking * adapter.near * echoes,
        match=adapter.far + box.match * adapter.through * gain,
        tracking=box.tracking * gain**2,
    )
    return joined, gain
