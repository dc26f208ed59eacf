"""Every L-network that matches a load (Pozar, "Microwave Engineering", section 5.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Answer, Quantity
from sixport.analysis.bands import Band
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Complex, Real
from sixport.core.e24 import nearest_e24
from sixport.core.units import format_quantity

NEGLIGIBLE = 1e-4  # a normalised reactance or susceptance that moves Γ by half as much


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Element(Answer):
    """One part of a network.

    Attributes:
        kind: "series_l", "series_c", "shunt_l" or "shunt_c".
        value: the exact value in henries or farads, with the uncertainty that the load's gives it.
        e24: the nearest value of the E24 series.
    """

    kind: str
    value: Quantity
    e24: float

    @property
    def unit(self) -> str:
        """ "H" or "F"."""
        return "H" if self.kind.endswith("l") else "F"

    def _sentence(self) -> str:
        place, part = self.kind.split("_")
        nearest = format_quantity(self.e24, self.unit)
        return f"{place} {part.upper()} {self.value.text(self.unit)} (E24: {nearest})"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class LNetwork(Answer):
    """A matching network, and what it does when built from lossy E24 parts.

    Attributes:
        elements: listed from the load.
        vswr: at the matched frequency.
        loss_db: the share of the power going in that the parts absorb.
        band: around that frequency, where the VSWR is under the limit; None if there is none.
        path: Γ on the way from the load to the centre, (elements, 33), with exact values.
        gamma: Γ (F,) with the E24 parts, at the sweep's frequencies.
    """

    elements: tuple[Element, ...]
    vswr: Quantity | None
    loss_db: Quantity
    band: Band | None
    path: Complex = field(repr=False)
    gamma: Complex = field(repr=False)

    def _sentence(self) -> str:
        parts = ", then ".join(element.summary() for element in self.elements)
        vswr = f"VSWR {self.vswr.text()}" if self.vswr else "no usable match"
        band = f"; band {self.band.summary()}" if self.band else "."
        return f"{parts}. With E24 parts: {vswr}, loss {self.loss_db.text('dB')}{band}"


def solutions(load: Uncertain, at_hz: float, z0: float) -> list[tuple[Element, ...]]:
    """The elements of each network for the load whose Γ has these real and imaginary parts."""
    found: dict[tuple[str, ...], list[tuple[Element, ...]]] = {}
    for places, dual in ((("series", "shunt"), 1), (("shunt", "series"), -1)):
        # −Γ is to the admittance as Γ is to the impedance, so one formula serves both orders.
        w = load.map(lambda p, s=dual: [(w := 2 / (1 - s * (p[0] + 1j * p[1])) - 1).real, w.imag])  # type: ignore[misc]
        if w.value[0] > 1 + NEGLIGIBLE**2:
            continue
        for sign in (1, -1):
            steps = _steps(w, sign).estimates()
            elements = tuple(
                _element(place, step, at_hz, z0)
                for place, step in zip(places, steps, strict=True)
                if abs(step) > NEGLIGIBLE
            )
            alike = found.setdefault(tuple(element.kind for element in elements), [])
            if elements and not any(_same(elements, other) for other in alike):
                alike.append(elements)
    return [elements for alike in found.values() for elements in alike]


def _steps(w: Uncertain, sign: int) -> Uncertain:
    """What to add to w = r + jx to reach the circle Re(1/w) = 1, and then to 1/w to reach 1."""
    r, u_r = min(w.value[0], 1.0), np.nan_to_num(w.uncertainty[0])
    # √(1 − r) has no slope at r = 1, so its slope is taken no nearer to there than r is known.
    root = np.sqrt(1 - r)
    slope = -0.5 / max(root, np.sqrt(u_r) / 2, NEGLIGIBLE)

    def steps(p: Real) -> list[ArrayLike]:
        rest = sign * (root + slope * (p[0] - p[0, 0]))
        return [rest * np.sqrt(p[0]) - p[1], rest / np.sqrt(p[0])]

    return w.map(steps)


def _element(place: str, step: Quantity, at_hz: float, z0: float) -> Element:
    """The part whose normalised reactance (in series) or susceptance (in shunt) is `step`."""
    omega, size = 2 * np.pi * at_hz, abs(step) * (z0 if place == "series" else 1 / z0)
    value = size / omega if step > 0 else 1 / (size * omega)
    kind = f"{place}_{'l' if (step > 0) == (place == 'series') else 'c'}"
    exact = Quantity(value, value * step.uncertainty / abs(step))
    return Element(kind=kind, value=exact, e24=float(nearest_e24(value)))


def _same(one: Sequence[Element], other: Sequence[Element]) -> bool:
    return all(
        abs(a.value / b.value - 1) < 10 * NEGLIGIBLE for a, b in zip(one, other, strict=True)
    )


def immittance(
    element: Element, value: float, frequency_hz: ArrayLike, z0: float, q: float
) -> Complex:
    """A part's impedance over Z₀ if it is in series, or its admittance times Z₀ if in shunt."""
    omega = 2 * np.pi * np.asarray(frequency_hz)
    ohms = omega * value * (1j + 1 / q) if element.unit == "H" else (1 / q - 1j) / (omega * value)
    return np.asarray(ohms / z0 if element.kind.startswith("series") else z0 / ohms)


def through(gamma: Complex, element: Element, added: Complex) -> tuple[Complex, Complex]:
    """Γ before a part of this `immittance`, and the wave that leaves it for each that enters."""
    side = 1 if element.kind.startswith("series") else -1
    s11, s21 = side * added / (2 + added), 2 / (2 + added)
    onward = s21 / (1 - s11 * gamma)
    return s11 + s21 * gamma * onward, onward
