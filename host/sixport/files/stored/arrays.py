"""Arrays out of a stored document, checked for their shape."""

from typing import Any

import numpy as np

from sixport.core.arrays import Real
from sixport.errors import InputError


def array_in(document: dict[str, Any], key: str, *shape: int, finite: bool = True) -> Real:
    """The entry `key` as floats of this shape. With no shape, it is one number."""
    array = np.asarray(document[key], dtype=float)
    if array.shape != shape:
        raise InputError(f"{key!r} has the shape {array.shape} in place of {shape}")
    if finite and not np.isfinite(array).all():
        raise InputError(f"{key!r} holds something that is not a number")
    return array
