"""Names for the array types and the physical constants that the packages share."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
Integer = NDArray[np.int64]
Boolean = NDArray[np.bool_]

SPEED_OF_LIGHT = 299_792_458.0  # m/s
