"""Common 50 Ω coaxial cables, by name."""

from typing import NamedTuple

import numpy as np

from sixport.core.arrays import Real
from sixport.errors import InputError

# Standard uncertainties, relative, for the spread among makers and batches of one type.
SPEED_SPREAD = 0.01
LOSS_SPREAD = 0.15


class CableType(NamedTuple):
    """Typical catalogue figures: the velocity factor, and dB/m at 100 MHz and at 1 GHz."""

    velocity_factor: float
    db_at_100_mhz: float
    db_at_1_ghz: float

    def loss_db_per_m(self, frequency_hz: Real) -> Real:
        """a·√f + b·f through the two figures: the conductors' loss and the dielectric's."""
        terms = np.array([[np.sqrt(0.1), 0.1], [1, 1]])
        a, b = np.linalg.solve(terms, [self.db_at_100_mhz, self.db_at_1_ghz])
        return np.asarray(a * np.sqrt(frequency_hz / 1e9) + b * frequency_hz / 1e9)


CABLES = {
    "RG58": CableType(0.66, 0.16, 0.70),
    "RG174": CableType(0.66, 0.28, 1.05),
    "RG213": CableType(0.66, 0.065, 0.265),
    "RG316": CableType(0.695, 0.27, 0.93),
    "RG402": CableType(0.695, 0.11, 0.39),
    "RG405": CableType(0.695, 0.21, 0.72),
    "LMR240": CableType(0.84, 0.081, 0.262),
    "LMR400": CableType(0.85, 0.041, 0.135),
}


def coax_named(name: str) -> CableType:
    """The cable called `name`, in any case and with or without its hyphen."""
    key = name.upper().replace("-", "").replace(" ", "").removesuffix("/U")
    if key not in CABLES:
        raise InputError(f"there is no cable {name!r}; the known ones are {', '.join(CABLES)}")
    return CABLES[key]


def check_velocity_factor(velocity_factor: float) -> None:
    """Refuse a speed that no cable has."""
    if not 0 < velocity_factor <= 1:
        raise InputError(
            f"a velocity factor is above 0 and at most 1, such as 0.66, not {velocity_factor:g}"
        )
