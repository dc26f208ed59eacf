"""Choosing between the two square roots of a complex number."""

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex


def nearest_root(square: ArrayLike, near: ArrayLike) -> Complex:
    """The square root of `square` that lies within 90° of `near`. The two broadcast together."""
    root = np.sqrt(np.asarray(square, dtype=complex))
    return np.asarray(np.where((root * np.conj(near)).real < 0, -root, root))
