"""The filter board of hardware/filters, whose layout and parts list are drawn from these values.

    pad → amplifier → SP8T switch → one of eight LC ladders → SP8T switch

docs/filter-board.md says which of the figures are the makers' and which are estimates.
"""

from dataclasses import dataclass

import numpy as np

from sixport_sim.arrays import ORDERS, Z0_OHM, Real
from sixport_sim.ladder import Strays, transmission

LOWEST_HZ = 140e6
PAD_SERIES_OHM, PAD_SHUNT_OHM = 51.0, 120.0  # keeps the amplifier 4 dB or more below compression


@dataclass(frozen=True)
class Lane:
    """One band's path.

    Attributes:
        top_hz: the highest frequency that it serves.
        ladder: shunt C, series L, shunt C and so on, in farads and henries.
        line_m: all the microstrip from one jack to the other.
    """

    top_hz: float
    ladder: tuple[float, ...]
    line_m: float


def _lane(top_mhz: int, end_pf: float, coil_nh: float, inner_pf: float, line_mm: int) -> Lane:
    end, coil, inner = end_pf / 1e12, coil_nh / 1e9, inner_pf / 1e12
    return Lane(top_mhz * 1e6, (end, coil, *(inner, coil) * 3, end), line_mm / 1e3)


# Stock values, chosen for the least harmonics and loss with the strays and tolerances included.
LANES = (
    _lane(215, 16, 47, 33, 88),
    _lane(335, 10, 33, 20, 72),
    _lane(520, 6.8, 20, 13, 58),
    _lane(800, 4.3, 12, 8.2, 48),
    _lane(1230, 3.0, 6.8, 5.6, 48),
    _lane(1920, 1.8, 4.3, 3.0, 58),
    _lane(3000, 0.9, 2.7, 1.6, 72),
    _lane(4400, 0.3, 1.5, 0.9, 88),
)

# Each table is (GHz, dB). Straight lines join its points, and its ends hold.
_AMPLIFIER_DB = (0.1, 1, 2, 3, 4.4, 6, 7, 8), (12.7, 12.3, 11.9, 11.6, 11.6, 10.7, 9.0, 6.1)
_SWITCH_DB = (0.1, 2, 4.4), (0.8, 1.0, 1.5)
_LINE_DB_PER_M = (0.2, 1, 4.4, 13), (1.9, 5.7, 18.7, 47.8)
_LEAKAGE_HZ = 5e9  # where leakage is stated. It is capacitive, and so grows with frequency
# The amplifier's own harmonics, taken as −25 dBc and in phase with the source's, raise those by
# about this much.
_DISTORTION_DB = np.array([0.0, 4.0, 2.0, 2.0])


@dataclass(frozen=True)
class FilterBoard:
    """The switched filter board, for `Source(filters=FilterBoard())`.

    Attributes:
        lanes: in the order of their numbers on the select lines.
        strays: of the ladders' parts and lands.
        gain_error_db: of this amplifier, from the typical one.
        loss_factor: the switches' and the lines' loss in decibels, as a multiple of the typical.
        isolation_db: of one switch at 5 GHz, from its common port to each port that is off.
        bypass_db: at 5 GHz, of all that leaks over the board from one switch to the other.
    """

    lanes: tuple[Lane, ...] = LANES
    strays: Strays = Strays()  # noqa: RUF009  (frozen)
    gain_error_db: float = 0.0
    loss_factor: float = 1.0
    isolation_db: float = 32.0
    bypass_db: float = 50.0

    @property
    def edges_hz(self) -> tuple[float, ...]:
        """The top of each band."""
        return tuple(lane.top_hz for lane in self.lanes)

    def response_db(self, frequency_hz: Real) -> Real:
        """(..., bands), the small-signal gain from jack to jack with each band selected.

        Every leak is taken to arrive in phase with the selected path, which is the worst case.
        """
        hz = np.asarray(frequency_hz, dtype=float)[..., None]
        amplifier_db, switch_db, line_db_per_m = (
            np.interp(hz / 1e9, *table) for table in (_AMPLIFIER_DB, _SWITCH_DB, _LINE_DB_PER_M)
        )
        lines_db = line_db_per_m * [lane.line_m for lane in self.lanes]
        ladders = np.array([lane.ladder for lane in self.lanes])
        filtered = np.abs(transmission(ladders, self.strays, hz))
        selected = filtered * _amplitude(-self.loss_factor * (2 * switch_db + lines_db))
        off = _amplitude(-self.isolation_db) * hz / _LEAKAGE_HZ
        through_others = off**2 * (filtered.sum(axis=-1, keepdims=True) - filtered)
        bypass = _amplitude(-self.bypass_db) * hz / _LEAKAGE_HZ
        passed = _pad_transmission() * (selected + through_others + bypass)
        return np.asarray(20 * np.log10(passed) + amplifier_db + self.gain_error_db)

    def gain(self, frequency_hz: Real, band: int | None = None) -> Real:
        """(..., tones), the power gain at each of the source's tones. No `band` is the right one.

        A band that the board does not have is a plain cable.
        """
        fundamental = np.asarray(frequency_hz, dtype=float)[..., None]
        tones_hz = fundamental * ORDERS
        if band is None:
            chosen = np.searchsorted(self.edges_hz[:-1], fundamental)
        elif 0 <= band < len(self.lanes):
            chosen = np.full(fundamental.shape, band)
        else:
            return np.ones(tones_hz.shape)
        gain_db = np.take_along_axis(self.response_db(tones_hz), chosen[..., None], axis=-1)[..., 0]
        return np.asarray(10 ** ((gain_db + _DISTORTION_DB) / 10))


def _amplitude(level_db: Real | float) -> Real:
    return np.asarray(10 ** (level_db / 20))


def _pad_transmission() -> float:
    volts = 1 + PAD_SERIES_OHM * (1 / Z0_OHM + 1 / PAD_SHUNT_OHM)  # at its input, for 1 V out
    amps = 1 / Z0_OHM + (1 + volts) / PAD_SHUNT_OHM
    return 2 / (volts + Z0_OHM * amps)
