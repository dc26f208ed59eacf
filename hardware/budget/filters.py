"""The low-pass filter of each band: what it must do, and a ladder that does it."""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Real
from sixport.core.e24 import nearest_e24
from sixport_sim import LowPassBank
from sixport_sim.arrays import Z0_OHM

LOWEST_HZ = 300e6
REJECTION_DB = 30.0  # from twice a band's lowest frequency upwards


@dataclass(frozen=True, eq=False)
class BandFilter:
    """`ladder` is shunt C, series L, shunt C and so on, in farads and henries."""

    low_hz: float
    high_hz: float
    ladder: Real

    def in_stock_values(self) -> "BandFilter":
        return replace(self, ladder=nearest_e24(self.ladder))

    def loss_db(self, frequency_hz: Real) -> Real:
        """The insertion loss between 50 Ω ends, with ideal parts."""
        s = 2j * np.pi * frequency_hz
        volts, amps = np.ones_like(s), np.ones_like(s) / Z0_OHM  # in the load
        for k, value in enumerate(self.ladder):
            if k % 2:
                volts = volts + s * value * amps
            else:
                amps = amps + s * value * volts
        return np.asarray(20 * np.log10(np.abs(volts + Z0_OHM * amps) / 2))


def band_filters(bank: LowPassBank) -> list[BandFilter]:
    """The filters of `bank`, in the order of their numbers on the select lines."""
    g = _chebyshev_prototype(bank.order, bank.ripple_db)
    per_radian = np.where(np.arange(bank.order) % 2, g * Z0_OHM, g / Z0_OHM)
    lows = (LOWEST_HZ, *bank.edges_hz[:-1])
    return [
        BandFilter(low, high, per_radian / (2 * np.pi * high))
        for low, high in zip(lows, bank.edges_hz, strict=True)
    ]


def _chebyshev_prototype(order: int, ripple_db: float) -> Real:
    """The element values g₁ to gₙ between 1 Ω ends, for a cut-off of 1 rad/s and an odd order."""
    gamma = np.sinh(np.arcsinh((10 ** (ripple_db / 10) - 1) ** -0.5) / order)
    k = np.arange(1, order + 1)
    a, b = np.sin((2 * k - 1) * np.pi / (2 * order)), gamma**2 + np.sin(k * np.pi / order) ** 2
    g = [2 * a[0] / gamma]
    for i in range(1, order):
        g.append(4 * a[i - 1] * a[i] / (b[i - 1] * g[-1]))
    return np.array(g)
