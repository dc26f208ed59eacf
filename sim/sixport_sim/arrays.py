"""The array types and constants of the simulator, which shares no code with the solver."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]

LIGHT_M_PER_S = 299_792_458.0
Z0_OHM = 50.0  # every wave and reflection in the simulator is referred to this
ROOM_C = 27.0  # the temperature at which SPICE parameters are given
ORDERS = np.array([1.0, 2.0, 3.0, 5.0])  # the source's tones, as multiples of the first


def watts(level_dbm: float | Real) -> Real:
    """The power of `level_dbm`, in watts."""
    return np.asarray(1e-3 * 10 ** (np.asarray(level_dbm, dtype=float) / 10))
