"""The windows of the time domain, in the periodic form that scikit-rf and SciPy use."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sixport.core.arrays import Real
from sixport.errors import InputError

# From the sharpest, whose sidelobes are at −13 dB, to the cleanest, at −58 dB.
WINDOWS: dict[str, Callable[[int], Real]] = {
    "none": np.ones,
    "hamming": np.hamming,
    "hann": np.hanning,
    "kaiser": partial(np.kaiser, beta=6.0),
    "blackman": np.blackman,
}


def window_of(name: str, count: int, low_pass: bool = False) -> Real:
    """(count,) weights. For `low_pass` they are the falling half of a window centred on DC."""
    if name not in WINDOWS:
        raise InputError(f"there is no window {name!r}; choose from {', '.join(WINDOWS)}")
    return WINDOWS[name](2 * count + 1)[count:-1] if low_pass else WINDOWS[name](count + 1)[:-1]
