"""The E24 series: the resistor and capacitor values that every supplier stocks."""

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real

E24 = (
    10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
    33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91,
)  # fmt: skip

VALUES = np.array([float(f"{digits}e{power}") for power in range(-15, 9) for digits in E24])
_BORDERS = np.sqrt(VALUES[:-1] * VALUES[1:])


def nearest_e24(value: ArrayLike) -> Real:
    """The E24 value that is nearest in ratio to each `value`, in its shape."""
    return np.asarray(VALUES[np.searchsorted(_BORDERS, np.asarray(value, dtype=float))])
